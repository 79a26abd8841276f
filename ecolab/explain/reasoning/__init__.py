"""Internal. Longer passages about results: worked steps, and what a portrait means. They may import `analysis`."""
