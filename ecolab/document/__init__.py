"""Internal. The document as one immutable value, with its stored format and the edits made to it.

It touches no disk. It may import `analysis` and what lies below that.
"""
