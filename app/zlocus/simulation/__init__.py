"""The sampled loop in time."""
