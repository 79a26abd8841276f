"""Internal. Plots as plain data, and the sampling of results for the screen.

It has no Qt. It may import `document` and what lies below that.
"""
