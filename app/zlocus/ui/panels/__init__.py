"""The sidebar's editors and the strip of figures."""
