"""Internal. The pages for a matrix model."""
