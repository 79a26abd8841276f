"""Internal. Equilibria: finding them, their linearisation, and the verdict on each."""
