"""A discrete transfer function in floats, with its roots as offsets from z = 1."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import overload

import numpy as np

from zlocus.arrays import Complexes, Flags, Reals

# Roots closer than this, relative to their distance from z = 1, are the same to float arithmetic.
COINCIDENT = 1e-13
# A root is on the unit circle if |z|² − 1 is within this share of its distance from z = 1.
_CIRCLE_WIDTH = 10 * COINCIDENT

# So many factors between 1e-19 and 1e19 can be multiplied without leaving the range of floats.
_FACTORS_PER_PRODUCT = 12
# Up to so many roots, a value at one point and an expansion use plain Python in place of NumPy.
_FEW_ROOTS = 100
_FEW_TO_EXPAND = 16
# This stands in for a factor of zero, and bounds the products whose logarithm is taken whole.
_TINY = 1e-300
# Within this distance of z = 1, log z is computed from the offset, without forming z.
_NEAR_ONE = 0.5


@dataclass(frozen=True, eq=False)
class DeltaZpk:
    """The transfer function gain · Π(δ − zero) / Π(δ − pole) / z^lag, where δ = z − 1."""

    gain: float
    zeros: Complexes
    poles: Complexes
    lag: int = 0

    @property
    def order(self) -> int:
        return len(self.poles) + self.lag

    @property
    def all_poles(self) -> Complexes:
        """The poles, including those of the lag, which lie at δ = −1."""
        return np.concatenate([self.poles, [-1.0] * self.lag]) if self.lag else self.poles

    @cached_property
    def roots(self) -> Complexes:
        """The zeros, then the poles, without the lag."""
        return np.concatenate([self.zeros, self.poles])

    @cached_property
    def signs(self) -> Reals:
        """The exponent of each of `roots`: 1 for a zero and −1 for a pole."""
        return np.array([1.0] * len(self.zeros) + [-1.0] * len(self.poles))

    @cached_property
    def log_gain(self) -> complex:
        return complex(math.log(abs(self.gain)) if self.gain else -math.inf, math.pi if self.gain < 0 else 0.0)

    def log_at(self, offsets: Complexes) -> Complexes:
        """Return the logarithm of the transfer function at each offset, on any branch.

        Long delays and fast sampling would overflow the value itself.
        """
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

    def log_and_slope(self, offset: complex) -> tuple[complex, complex]:
        """Return the logarithm of the transfer function and its derivative at one offset, in plain floats."""
        if len(self.roots) > _FEW_ROOTS:
            point = np.array([offset])
            return complex(self.log_at(point)[0]), complex(self.log_slope(point)[0])
        value, slope = self.log_gain, 0j
        if self.lag:
            z = 1 + offset or _TINY
            value, slope = value - self.lag * cmath.log(z), -self.lag / z
        for sign, roots in self._groups:
            product, inverses = 1 + 0j, 0j
            for root in roots:
                factor = offset - root or _TINY
                product *= factor
                inverses += 1 / factor
            is_in_range = _TINY < abs(product.real) + abs(product.imag) < 1 / _TINY
            value += sign * (cmath.log(product) if is_in_range else sum(cmath.log(offset - r or _TINY) for r in roots))
            slope += sign * inverses
        return value, slope

    @cached_property
    def _groups(self) -> list[tuple[float, list[complex]]]:
        """The zeros and the poles in groups small enough to multiply, each group with its exponent."""
        return [
            (sign, roots[start : start + _FACTORS_PER_PRODUCT])
            for sign, roots in ((1.0, self.zeros.tolist()), (-1.0, self.poles.tolist()))
            for start in range(0, len(roots), _FACTORS_PER_PRODUCT)
        ]

    def log_slope(self, offsets: Complexes) -> Complexes:
        """Return the derivative of the transfer function's logarithm at each offset."""
        with np.errstate(all="ignore"):
            slope = (1 / np.subtract.outer(offsets, self.roots)).dot(self.signs)
            if self.lag:
                slope -= self.lag / (1 + offsets)
        return slope

    @cached_property
    def cancellation(self) -> tuple["DeltaZpk", Complexes]:
        """The model that is left when coinciding poles and zeros cancel, and the poles that cancelled."""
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
        if not cancelled:
            return self, np.zeros(0, complex)
        rest = replace(self, zeros=np.array(zeros, complex), poles=np.array(poles, complex), lag=lag)
        return rest, np.array(cancelled, complex)


def expand(roots: Complexes) -> Complexes:
    """Return the coefficients of Π(x − root) in falling powers. Lighter than `np.poly`, for use on every frame."""
    if len(roots) <= _FEW_TO_EXPAND:
        short = [1 + 0j] + [0j] * len(roots)
        for count, root in enumerate(roots.tolist(), 1):
            for index in range(count, 0, -1):
                short[index] -= root * short[index - 1]
        return np.array(short)
    coefficients = np.eye(1, len(roots) + 1, dtype=complex)[0]
    with np.errstate(all="ignore"):
        for root in roots.tolist():
            coefficients[1:] -= root * coefficients[:-1]
    return coefficients


def circle_offset(angle: float) -> complex:
    """Return exp(j·angle) − 1, the offset of a point on the unit circle."""
    return complex(-2 * math.sin(angle / 2) ** 2, math.sin(angle))


@overload
def radial_excess(offsets: complex) -> float: ...
@overload
def radial_excess(offsets: Complexes) -> Reals: ...
def radial_excess(offsets: complex | Complexes) -> float | Reals:
    """Return |z|² − 1 for each offset, without forming z."""
    return offsets.real * (2 + offsets.real) + offsets.imag * offsets.imag


def log_z(offsets: Complexes) -> Complexes:
    """Return log z = log(1 + δ) for each offset, accurately near both z = 1 and z = 0."""
    with np.errstate(all="ignore"):
        radial = np.where(abs(offsets) < _NEAR_ONE, 0.5 * np.log1p(radial_excess(offsets)), np.log(abs(1 + offsets)))
        return radial + 1j * np.arctan2(offsets.imag, 1 + offsets.real)


def log_z_of(offset: complex) -> complex:
    """Return log z = log(1 + δ) for one offset, in plain floats."""
    if abs(offset) < _NEAR_ONE:
        return complex(0.5 * math.log1p(radial_excess(offset)), math.atan2(offset.imag, 1 + offset.real))
    return cmath.log(1 + offset) if offset != -1 else complex(-math.inf)


def side_of_circle(offset: complex) -> int:
    """Return −1 for an offset inside the unit circle, 1 outside it, and 0 on it to within rounding."""
    excess, width = radial_excess(offset), _CIRCLE_WIDTH * abs(offset)
    if excess > width:
        return 1
    return -1 if excess < -width else 0


def inside_circle(offsets: Complexes) -> Flags:
    """Return which offsets lie inside the unit circle by more than rounding."""
    return radial_excess(offsets) < -_CIRCLE_WIDTH * abs(offsets)


def outside_circle(offsets: Complexes) -> Flags:
    """Return which offsets lie outside the unit circle by more than rounding."""
    return radial_excess(offsets) > _CIRCLE_WIDTH * abs(offsets)
