"""The pages of the Sampling workspace."""
