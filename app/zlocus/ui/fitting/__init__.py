"""The dialog that fits a plant to a log."""
