"""Internal. Random events: ensembles of runs, the master equation and waiting times."""
