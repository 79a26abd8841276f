"""Internal. The geometry of one or two variables: nullclines, basins, the phase line and symmetry."""
