"""The reading of measurements, and the fitting of models to them."""
