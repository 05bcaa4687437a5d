"""A discrete transfer function in floats, with its roots as offsets from z = 1."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zlocus.arrays import Complexes, Flags, Reals

# Roots closer than this, relative to their distance from z = 1, are the same to float arithmetic.
COINCIDENT = 1e-13

# So many factors between 1e-19 and 1e19 can be multiplied without leaving the range of floats.
_FACTORS_PER_PRODUCT = 12


@dataclass(frozen=True, eq=False)
class Factored:
    """gain · Π(δ − zero) / Π(δ − pole) / z^lag, where δ = z − 1."""

    gain: float
    zeros: Complexes
    poles: Complexes
    lag: int = 0

    @property
    def order(self) -> int:
        return len(self.poles) + self.lag

    @property
    def all_poles(self) -> Complexes:
        return np.concatenate([self.poles, np.full(self.lag, -1.0)])

    @cached_property
    def roots(self) -> Complexes:
        """The zeros, then the poles, without the lag."""
        return np.concatenate([self.zeros, self.poles])

    @cached_property
    def signs(self) -> Reals:
        """The exponent of each of `roots`."""
        return np.repeat([1.0, -1.0], [len(self.zeros), len(self.poles)])

    @cached_property
    def log_gain(self) -> complex:
        return complex(math.log(abs(self.gain)) if self.gain else -math.inf, math.pi if self.gain < 0 else 0.0)

    def log_at(self, offsets: Complexes) -> Complexes:
        """The logarithm of the value, on any branch: long delays and fast sampling overflow the value itself."""
        total: Complexes = np.full(np.shape(offsets), self.log_gain)
        with np.errstate(all="ignore"):
            for start in range(0, max(len(self.zeros), len(self.poles)), _FACTORS_PER_PRODUCT):
                some = slice(start, start + _FACTORS_PER_PRODUCT)
                above = np.subtract.outer(-self.zeros[some], -offsets).prod(axis=0)
                below = np.subtract.outer(-self.poles[some], -offsets).prod(axis=0)
                total += np.log(above / below)
            if self.lag:
                total -= self.lag * log_z(offsets)
        return total

    def log_slope(self, offsets: Complexes) -> Complexes:
        """The derivative of `log_at`."""
        with np.errstate(all="ignore"):
            slope = (1 / np.subtract.outer(offsets, self.roots)).dot(self.signs)
            if self.lag:
                slope -= self.lag / (1 + offsets)
        return slope

    @cached_property
    def cancellation(self) -> tuple["Factored", Complexes]:
        """What is left when coinciding poles and zeros cancel, and the poles that did."""
        poles, zeros, cancelled, lag = self.poles.tolist(), [], [], self.lag
        for zero in self.zeros.tolist():
            if zero == -1 and lag:
                lag -= 1
                cancelled.append(zero)
            elif (twin := next((p for p in poles if abs(p - zero) <= COINCIDENT * abs(p)), None)) is not None:
                poles.remove(twin)
                cancelled.append(twin)
            else:
                zeros.append(zero)
        rest = replace(self, zeros=np.array(zeros, complex), poles=np.array(poles, complex), lag=lag)
        return rest, np.array(cancelled, complex)


def expand(roots: Complexes) -> Complexes:
    """The coefficients of Π(x − root), in falling powers. Lighter than `np.poly`, for every frame."""
    coefficients = np.eye(1, len(roots) + 1, dtype=complex)[0]
    with np.errstate(all="ignore"):
        for root in roots.tolist():
            coefficients[1:] -= root * coefficients[:-1]
    return coefficients


def radial_excess(offsets: Complexes) -> Reals:
    """|z|² − 1, without forming z."""
    return offsets.real * (2 + offsets.real) + offsets.imag**2


def log_z(offsets: Complexes) -> Complexes:
    """log(1 + δ), accurate near both z = 1 and z = 0."""
    with np.errstate(all="ignore"):
        radial = np.where(abs(offsets) < 0.5, 0.5 * np.log1p(radial_excess(offsets)), np.log(abs(1 + offsets)))
        return radial + 1j * np.arctan2(offsets.imag, 1 + offsets.real)


def _circle_width(offsets: Complexes) -> Reals:
    return 10 * COINCIDENT * abs(offsets)


def inside_circle(offsets: Complexes) -> Flags:
    """Inside the unit circle by more than rounding."""
    return radial_excess(offsets) < -_circle_width(offsets)


def outside_circle(offsets: Complexes) -> Flags:
    """Outside the unit circle by more than rounding."""
    return radial_excess(offsets) > _circle_width(offsets)
