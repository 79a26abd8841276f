"""Internal. The edits that read or write users' files and tables, and the thread that slow work runs on.

It has no Qt. It may import `files` and what lies below that.
"""
