"""From text to a model and back: the parser, pasted code, formulas and units."""
