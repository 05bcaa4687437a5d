"""The holds that rebuild a signal from the samples so far."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from zlocus.arrays import Complexes, Reals

HOLD_TITLES = {"zero": "Zero-order", "first": "First-order", "fractional": "Fractional-order", "slewing": "Slewing"}

# In degrees. A phase that is zero but for rounding must not come out as a whole turn.
_PHASE_ROUNDING = 1e-9


class Hold(NamedTuple):
    """A hold whose output within a period is x(k) + (`start` + `slope`·t/h)·(x(k) − x(k−1))."""

    start: float
    slope: float

    def rebuild(self, samples: Reals, fractions: Reals) -> Reals:
        """Return a row for each sample but the first, with the output at these fractions of the period after it."""
        return samples[1:, None] + np.outer(np.diff(samples), self.start + self.slope * fractions)

    def response(self, angles: Reals) -> Complexes:
        """Return the frequency response at the angles θ = ω·h, relative to the gain at zero frequency."""
        delay = np.exp(-1j * angles)
        flat = np.sinc(angles / (2 * math.pi)) * np.exp(-0.5j * angles)
        return flat * (1 + self.start * (1 - delay) + self.slope * (flat - delay))


def holds(fraction: float) -> dict[str, Hold]:
    """Return the holds, by the keys of HOLD_TITLES.

    The fractional-order hold extrapolates with `fraction` of the last slope.
    """
    return {"zero": Hold(0, 0), "first": Hold(0, 1), "fractional": Hold(0, fraction), "slewing": Hold(-1, 1)}


def phase_as_lag(response: complex) -> float:
    """Return a hold's phase in degrees, from −360 up to 0, since it never leads."""
    return (math.degrees(cmath.phase(response)) - _PHASE_ROUNDING) % -360


def unwrapped_phase(responses: Complexes) -> Reals:
    """Return the phase in degrees along a response at rising frequencies."""
    return np.degrees(np.unwrap(np.angle(responses)))
