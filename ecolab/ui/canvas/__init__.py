"""Internal. The one way that plots are painted, panned, zoomed, picked and exported."""
