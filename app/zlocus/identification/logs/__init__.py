"""The reading of measurement files."""
