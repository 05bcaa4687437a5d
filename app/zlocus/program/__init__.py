"""The arithmetic of one sample, which is both simulated and exported."""
