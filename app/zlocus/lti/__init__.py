"""Linear time-invariant models: zeros, poles and gain, roots, and state space."""
