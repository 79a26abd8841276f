"""Each formula is tried against the numerical engine at many random values. A check returns only what passed."""
