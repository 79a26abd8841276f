"""Internal. Runs a model's equations: compiled kernels, and the solvers built on them. It may import only `model`."""
