"""Bounds on the control."""

import math

# Either end may be infinite.
Saturation = tuple[float, float]
NO_LIMITS = (-math.inf, math.inf)
