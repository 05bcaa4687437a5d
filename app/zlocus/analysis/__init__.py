"""What a sampled loop's poles and frequency response say about it."""
