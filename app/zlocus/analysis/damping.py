"""The geometry of ζ and ωn in the z-plane. Points are offsets from z = 1, and frequencies are angles ωn·h."""

import math

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import log_z


def damping_and_frequency(offsets: Complexes) -> tuple[Reals, Reals]:
    """ζ and ωn·h of the s-plane root that samples to each point. z = 0 has ζ = 1, and z = 1 has ζ = 0."""
    places = log_z(offsets)
    sizes = abs(places)
    with np.errstate(all="ignore"):
        return np.where(np.isinf(sizes), 1.0, np.nan_to_num(-places.real / sizes)), sizes


def point_at(damping: float | Reals, frequency: float | Reals) -> Complexes:
    """The upper point with this ζ and ωn·h."""
    return np.expm1(frequency * (-damping + 1j * np.sqrt(1 - np.square(damping))))


def frequency_at_nyquist(damping: float) -> float:
    """The ωn·h at which a curve of constant ζ reaches the negative real axis."""
    return math.pi / math.sqrt(1 - damping**2)


def corner_of(offset: complex) -> float:
    """Where a root is drawn on the Bode plot, as an angle.

    A real root is at its corner in the w-plane, which takes z from 1 through 0 to −1 to angles from 0 to π.
    """
    if offset.imag:
        return min(float(damping_and_frequency(np.array([offset]))[1][0]), math.pi)
    return 2 * math.atan2(abs(offset.real), abs(2 + offset.real))


def with_corner(offset: complex, angle: float) -> complex:
    """The root moved to another corner. A pair keeps its ζ, and a real root its side of the unit circle."""
    if offset.imag:
        return complex(point_at(damping_and_frequency(np.array([offset]))[0], angle)[0])
    tangent = math.tan(angle / 2) * (-1 if abs(1 + offset) > 1 else 1)
    return -2 * tangent / (1 + tangent)


def damping_for_overshoot(percent: float) -> float:
    """The ζ of the second-order system that overshoots so."""
    if percent <= 0:
        return 1.0
    decrement = -math.log(min(percent, 100) / 100)
    return decrement / math.hypot(math.pi, decrement)


def overshoot_for_damping(damping: float) -> float:
    return 100 * math.exp(-math.pi * max(damping, 0.0) / math.sqrt(1 - damping**2)) if damping < 1 else 0.0


def decay_for_settling(samples: float, band_percent: float) -> float:
    """The ζ·ωn·h at which a mode's envelope enters the band after so many samples."""
    return -math.log(band_percent / 100) / samples


def region_outline(damping: float, decay: float) -> Complexes:
    """The closed outline of the points with at least this ζ and this ζ·ωn·h."""
    angles = np.union1d(np.linspace(0, math.pi, 181), np.geomspace(1e-9, 0.3, 160))
    slope = damping / math.sqrt(max(1 - damping**2, 1e-12))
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
        spiral = point_at(damping, np.geomspace(max(decay / damping, 1e-9), end, 200))
    if decay:
        reach = min(decay * math.sqrt(1 - damping**2) / damping if damping else math.pi, math.pi)
        arc = np.expm1(-decay + 1j * np.linspace(-reach, reach, 90))
    return spiral, arc
