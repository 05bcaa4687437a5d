"""A controller written out, one module per target."""
