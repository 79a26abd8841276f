"""The gallery that a first launch opens: its buttons, its grid of pictures, and its place in the window."""
