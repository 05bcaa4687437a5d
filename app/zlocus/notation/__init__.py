"""Conversions between text and models: the parser, pasted code, formulas and units."""
