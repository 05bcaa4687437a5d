"""The geometry of ζ and ωn in the z-plane. Points are offsets from z = 1, and frequencies are angles ωn·h."""

import math

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import log_z

# Curves that are spaced logarithmically start at this angle.
_LOWEST_ANGLE = 1e-9
# A floor on 1 − ζ², which keeps the slope of the spiral finite at ζ = 1.
_LEAST_SQUARE = 1e-12
_SPIRAL_POINTS, _ARC_POINTS = 200, 90
# A grid of ω·h begins this many times below the slowest mode.
_BELOW_MODES = 1000
# The floor on the slowest mode's |s·h|, which keeps that grid above zero.
_SLOWEST_MODE = 1e-15


def damping_and_frequency(offsets: Complexes) -> tuple[Reals, Reals]:
    """Return ζ and ωn·h of the s-plane root that samples to each point. z = 0 has ζ = 1, and z = 1 has ζ = 0."""
    places = log_z(offsets)
    sizes = abs(places)
    with np.errstate(all="ignore"):
        return np.where(np.isinf(sizes), 1.0, np.nan_to_num(-places.real / sizes)), sizes


def point_at(damping: float | Reals, frequency: float | Reals) -> Complexes:
    """Return the upper point of the pair with this ζ and ωn·h."""
    return np.expm1(frequency * (-damping + 1j * np.sqrt(1 - np.square(damping))))


def frequency_at_nyquist(damping: float) -> float:
    """Return the ωn·h at which a curve of constant ζ reaches the negative real axis."""
    return math.pi / math.sqrt(1 - damping**2)


def corner_of(offset: complex) -> float:
    """Return the angle at which a root is drawn on the Bode plot.

    A pair is at its ωn·h, up to π. A real root is at its corner in the w-plane, which takes z from 1 through 0 to −1 to
    angles from 0 to π.
    """
    if offset.imag:
        return min(float(damping_and_frequency(np.array([offset]))[1][0]), math.pi)
    return 2 * math.atan2(abs(offset.real), abs(2 + offset.real))


def with_corner(offset: complex, angle: float) -> complex:
    """Return the root moved to another corner. A pair keeps its ζ, and a real root its side of the unit circle."""
    if offset.imag:
        return complex(point_at(damping_and_frequency(np.array([offset]))[0], angle)[0])
    tangent = math.tan(angle / 2) * (-1 if abs(1 + offset) > 1 else 1)
    return -2 * tangent / (1 + tangent)


def damping_for_overshoot(percent: float) -> float:
    """Return the ζ of the second-order system whose step overshoots by this percentage."""
    if percent <= 0:
        return 1.0
    decrement = -math.log(min(percent, 100) / 100)
    return decrement / math.hypot(math.pi, decrement)


def overshoot_for_damping(damping: float) -> float:
    """Return the percentage by which the step of a second-order system with this ζ overshoots."""
    return 100 * math.exp(-math.pi * max(damping, 0.0) / math.sqrt(1 - damping**2)) if damping < 1 else 0.0


def decay_for_settling(samples: float, band_percent: float) -> float:
    """Return the ζ·ωn·h at which a mode's envelope enters the band after so many samples."""
    return -math.log(band_percent / 100) / samples


def region_outline(damping: float, decay: float) -> Complexes:
    """Return the closed outline of the points with at least this ζ and this ζ·ωn·h."""
    # A point for each degree, and more near z = 1.
    angles = np.union1d(np.linspace(0, math.pi, 181), np.geomspace(_LOWEST_ANGLE, 0.3, 160))
    slope = damping / math.sqrt(max(1 - damping**2, _LEAST_SQUARE))
    if 0 < decay < slope * math.pi:
        angles = np.union1d(angles, np.linspace(0, decay / slope, 20))
    upper = np.expm1(-np.maximum(decay, slope * angles) + 1j * angles)
    return np.concatenate([upper, upper[::-1].conj()])


def region_edges(damping: float, decay: float) -> tuple[Complexes, Complexes]:
    """Return the edges of the region that has this ζ, below 1, and this ζ·ωn·h at least.

    They are the upper half of a spiral of constant ζ, and an arc of constant decay. One that bounds nothing is empty.
    """
    spiral = arc = np.zeros(0, complex)
    if damping and decay / damping < (end := frequency_at_nyquist(damping)):
        spiral = point_at(damping, np.geomspace(max(decay / damping, _LOWEST_ANGLE), end, _SPIRAL_POINTS))
    if decay:
        reach = min(decay * math.sqrt(1 - damping**2) / damping if damping else math.pi, math.pi)
        arc = np.expm1(-decay + 1j * np.linspace(-reach, reach, _ARC_POINTS))
    return spiral, arc


def angle_below(modes: Complexes) -> float:
    """Return an ω·h far below the slowest of these modes, which are offsets from z = 1."""
    return max(float(abs(log_z(modes)).min(initial=1.0)), _SLOWEST_MODE) / _BELOW_MODES
