"""Internal. Results put into words. `sentences` lies below `analysis`, and so may not import it."""
