"""Internal. Each page turns a document into plots and passages. `registry` lists them, and each loads when first shown.

It has no Qt. It may import `workspace`, `plot` and what lies below those.
"""
