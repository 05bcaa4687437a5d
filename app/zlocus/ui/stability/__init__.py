"""The parts of the Stability workspace."""
