"""Internal. Teaching labs: a student's way through one, and the judging of answers.

It has no Qt. It may import the list of pages and what lies below that.
"""
