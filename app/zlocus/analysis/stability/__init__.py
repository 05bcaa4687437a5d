"""Algebraic tests of stability, and the values of parameters that pass them."""
