"""Internal. The window, and the painting of figures. Only this package imports Qt, and it holds no mathematics."""
