"""Internal. The pages for three variables or more, and for communities."""
