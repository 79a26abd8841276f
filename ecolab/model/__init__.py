"""Internal. What a model is: its text, its expressions and the immutable `Model`. It imports no other package."""
