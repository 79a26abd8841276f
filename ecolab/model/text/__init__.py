"""Internal. Model text, read into a `System` and written out again as text or LaTeX."""
