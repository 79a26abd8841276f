"""Internal. The pages for random events."""
