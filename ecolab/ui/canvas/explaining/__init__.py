"""Internal. What the canvas says of the things on its plots, and of those out of view."""
