"""Reading measurements, and fitting models to them."""
