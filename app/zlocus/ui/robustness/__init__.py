"""The Robustness workspace."""
