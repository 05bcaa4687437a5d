"""The Stability workspace."""
