"""The parts of the Robustness workspace."""
