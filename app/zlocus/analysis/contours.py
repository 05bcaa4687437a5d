"""Curves of the loop gain on which a closed-loop magnitude is constant.

On a Nichols chart a point is its phase in degrees, from the critical point, plus j times its magnitude in dB.
"""

import cmath
import math

import numpy as np

from zlocus.analysis.frequency_response import LARGEST_LOG
from zlocus.analysis.margins import DB_PER_NEPER
from zlocus.arrays import Complexes

_M_POINTS, _CIRCLE_POINTS = 241, 91
# The 0 dB contour runs to infinity where the closed loop's phase is 0, so the contours stop this short of it.
_GAP = 1e-3
# At −1 itself the sensitivity is infinite. It is taken to be no more than this.
_LARGEST_SENSITIVITY = 1e3


def m_contour(decibels: float) -> Complexes:
    """Return the values of L at which |L/(1 + L)| has this level."""
    closed = 10 ** (decibels / 20) * np.exp(1j * np.linspace(_GAP, 2 * math.pi - _GAP, _M_POINTS))
    return closed / (1 - closed)


def sensitivity_circle(peak: float) -> Complexes:
    """Return the values of L at which |1/(1 + L)| equals `peak`."""
    return np.exp(1j * np.linspace(0, 2 * math.pi, _CIRCLE_POINTS)) / peak - 1


def sensitivity_at(loop_gain: complex) -> float:
    """Return |1/(1 + L)| for this value of L, capped so that it is finite at −1."""
    return 1 / max(abs(1 + loop_gain), 1 / _LARGEST_SENSITIVITY)


def on_nichols(loop_gains: Complexes) -> Complexes:
    """Return the points of a Nichols chart for these values of L."""
    return np.degrees(np.angle(-loop_gains)) + 20j * np.log10(abs(loop_gains))


def from_nichols(point: complex) -> complex:
    """Return the loop gain at a point of a Nichols chart."""
    return -cmath.exp(complex(min(point.imag / DB_PER_NEPER, LARGEST_LOG), math.radians(point.real)))
