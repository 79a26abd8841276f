"""Internal. Tables as people save them. `reader` gives cells, and the other modules find what the cells hold."""
