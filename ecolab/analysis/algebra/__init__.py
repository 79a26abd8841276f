"""Answers in letters, as model text. `symbolic` derives them; here they are checked, evaluated and compared.

Nothing here imports sympy, so a slider can evaluate a formula in every frame.
"""
