"""The Sampling workspace."""
