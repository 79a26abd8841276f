"""Internal. What is said about a result. The analyses use `sentences`, and `reasoning` uses the analyses."""
