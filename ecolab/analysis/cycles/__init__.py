"""Internal. What goes on for ever: limit cycles, cycles of maps, forced solutions and chaos."""
