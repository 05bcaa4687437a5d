"""A ControlLaw as the arithmetic of one sample."""
