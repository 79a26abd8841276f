"""Internal. Expressions as a shared graph, with their calculus and algebra. This imports nothing else of EcoLab."""
