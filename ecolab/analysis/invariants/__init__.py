"""Internal. Functions that orbits keep or lower: totals, conserved quantities and Lyapunov functions."""
