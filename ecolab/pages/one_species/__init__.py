"""Internal. The pages for a model of one variable."""
