"""Internal. What is said of each thing on a plot when it is pointed at."""
