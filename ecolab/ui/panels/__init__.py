"""Internal. The panels and bars round the plots."""
