"""Internal. One solver for each kind of model, and the parts they share. The arithmetic of a step is in `kernels`."""
