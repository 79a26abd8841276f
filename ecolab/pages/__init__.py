"""Internal. The pages of the window. `registry` lists them, and each builds its plots in a module or folder of its own.

No Qt, and no files. It may import `plot`, `explain`, `document` and what lies below them.
"""
