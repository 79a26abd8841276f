"""Internal. The phase plane of two variables. `page` is the way in."""
