"""Projection matrices, as tables hold them."""
