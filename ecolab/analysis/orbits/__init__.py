"""Internal. Orbits from given starts, and how each ended."""
