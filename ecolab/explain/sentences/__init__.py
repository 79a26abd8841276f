"""The sentences that results carry, one subject a module: named constants, and small functions of plain values.

`analysis` decides what is true and picks the sentence. These import only `formatting` and `model.text.characters`.
"""
