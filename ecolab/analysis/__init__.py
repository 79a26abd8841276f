"""Internal. Questions about a model, answered as numbers and records, with one folder for each subject.

Nothing here knows of pixels or documents. It may import `explain.sentences`, `kinds`, `engine` and `model`.
"""
