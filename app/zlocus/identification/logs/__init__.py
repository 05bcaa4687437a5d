"""Reading measurement files."""
