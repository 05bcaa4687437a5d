"""Bounds on the control."""

import math

# The lowest and the highest control. Either may be infinite.
Saturation = tuple[float, float]
NO_LIMITS = (-math.inf, math.inf)
