"""Internal. Reading and writing users' files: documents, the catalogue, tables, XPPAUT files and scripts.

It may import `document` and what lies below that.
"""
