"""The exact, factored transfer function that every other form is derived from."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from flint import fmpq

from zlocus.errors import InputError
from zlocus.lti.delta_zpk import DeltaZpk
from zlocus.lti.exact import ZERO, exact, is_within, log2
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Roots, multiplied_out, product_at, split_common
from zlocus.size_limits import GAIN_RANGE, MAX_ORDER, ROOT_RANGE

_LARGEST_ROOT = exact(ROOT_RANGE[1])
# The exponent of the largest power of two that a float can hold.
_LARGEST_FLOAT_EXPONENT = 1023


@dataclass(frozen=True)
class Zpk:
    """The transfer function gain · Π(x − zero) / Π(x − pole), where x is `variable`: "s", "z", or "" for a constant.

    A model in s may have `dead_time` in seconds. A model in z keeps its poles at the origin as the count `lag`.
    """

    gain: fmpq
    zeros: Roots = ()
    poles: Roots = ()
    variable: str = ""
    dead_time: fmpq = ZERO
    lag: int = 0
    # A product remembers its two factors. In a drag one of them is the plant, whose long rationals are then used once.
    _factors: "tuple[Zpk, Zpk] | None" = field(default=None, init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not is_within(self.gain, GAIN_RANGE):
            raise InputError(f"The gain is outside the limits, {GAIN_RANGE[0]:g} to {GAIN_RANGE[1]:g} in size.")
        if any(part and abs(part) > _LARGEST_ROOT for root in self.zeros + self.poles for part in root):
            raise InputError(f"A pole or zero is past the limit of {ROOT_RANGE[1]:g} in size.")

    @staticmethod
    def in_z(gain: fmpq, zeros: Roots, poles: Roots, lag: int = 0) -> "Zpk":
        """Return a discrete model, with its powers of z cancelled and the remaining poles at the origin in `lag`."""
        lag += poles.count(ORIGIN) - zeros.count(ORIGIN)
        zeros, poles = (tuple(root for root in roots if root != ORIGIN) for roots in (zeros, poles))
        return Zpk(gain, zeros + (ORIGIN,) * -lag, poles, "z", lag=max(lag, 0))

    @property
    def all_poles(self) -> Roots:
        """The poles, including those of the lag at the origin."""
        return self.poles + (ORIGIN,) * self.lag

    @property
    def relative_degree(self) -> int:
        return len(self.poles) + self.lag - len(self.zeros)

    def __mul__(self, other: "Zpk") -> "Zpk":
        """Return the series connection. Nothing cancels, so every mode stays in sight."""
        if self.variable and other.variable and self.variable != other.variable:
            raise InputError(f"A model in {self.variable} cannot be multiplied by one in {other.variable}.")
        product = Zpk(
            self.gain * other.gain,
            self.zeros + other.zeros,
            self.poles + other.poles,
            self.variable or other.variable,
            self.dead_time + other.dead_time,
            self.lag + other.lag,
        )
        if self.variable == other.variable and not (self._factors or other._factors):
            object.__setattr__(product, "_factors", (self, other))
        return product

    def minimal(self) -> "Zpk":
        """Return the model without the factors common to numerator and denominator."""
        zeros, poles, common = split_common(self.zeros, self.poles)
        return replace(self, zeros=zeros, poles=poles) if common else self

    def minimal_in_z(self) -> "Zpk":
        """Return a discrete model without its common factors, powers of z included."""
        return Zpk.in_z(self.gain, self.zeros, self.poles, self.lag).minimal()

    def scaled(self, factor: fmpq) -> "Zpk":
        return self if factor == 1 else replace(self, gain=self.gain * factor)

    def with_unit_dc_gain(self) -> "Zpk":
        return self.scaled(1 / self.low_frequency()[0])

    def undelayed(self, relative_degree: int = 0) -> "Zpk":
        """Return the model without its dead time, and with as much lag removed as `relative_degree` allows.

        Removing lag never takes the model's relative degree below `relative_degree`.
        """
        spare = min(max(self.relative_degree - relative_degree, 0), self.lag)
        return replace(self, dead_time=ZERO, lag=self.lag - spare)

    def low_frequency(self) -> tuple[fmpq, int]:
        """Return (c, n) such that at low frequency the model tends to c / sⁿ, or to c / (z − 1)ⁿ."""
        return self._asymptote

    @cached_property
    def _asymptote(self) -> tuple[fmpq, int]:
        if self._factors:
            (first, integrators), (second, more) = (factor._asymptote for factor in self._factors)
            return first * second, integrators + more
        dc_point = PLUS_ONE if self.variable == "z" else ORIGIN
        coefficient = self.gain
        for roots, power in ((self.zeros, 1), (self.poles, -1)):
            coefficient *= product_at((root for root in roots if root != dc_point), dc_point.re) ** power
        return coefficient, self.poles.count(dc_point) - self.zeros.count(dc_point)

    def dc_gain(self) -> float:
        coefficient, integrators = self.low_frequency()
        if coefficient == 0 or integrators < 0:
            return 0.0
        if integrators > 0 or log2(coefficient) > _LARGEST_FLOAT_EXPONENT:
            return math.inf if coefficient > 0 else -math.inf
        return float(coefficient)

    def polynomials(self) -> tuple[list[float], list[float]]:
        """Return the numerator and the monic denominator in falling powers, each coefficient rounded once."""
        return _expand(self.gain, self.zeros), _expand(fmpq(1), self.poles) + [0.0] * self.lag

    def difference_coefficients(self) -> tuple[list[float], list[float]]:
        """Return b and a of a causal discrete model, in rising powers of 1/z, with a[0] = 1."""
        numerator, denominator = self.polynomials()
        return [0.0] * self.relative_degree + numerator, denominator

    @cached_property
    def delta_zpk(self) -> DeltaZpk:
        """This discrete model in floats, for the work done on every frame."""
        if self._factors:
            first, second = (factor.delta_zpk for factor in self._factors)
            zeros, poles = np.concatenate([first.zeros, second.zeros]), np.concatenate([first.poles, second.poles])
        else:
            zeros, poles = (np.array([root.offset for root in roots], complex) for roots in (self.zeros, self.poles))
        return DeltaZpk(float(self.gain), zeros, poles, self.lag)


UNITY = Zpk(fmpq(1))


def _expand(gain: fmpq, roots: Roots) -> list[float]:
    polynomial = multiplied_out((gain, roots))
    try:
        return [float(polynomial[power]) for power in range(len(roots), -1, -1)]
    except OverflowError:
        raise InputError("Multiplied out, the coefficients are past the limit of floating point.") from None


def checked(model: Zpk) -> Zpk:
    """Return the model, or raise InputError if its order, roots or dead time are past the limits for input."""
    if max(len(model.zeros), len(model.poles)) > MAX_ORDER:
        raise InputError(f"The order is past the limit of {MAX_ORDER}.")
    sizes = [abs(root.re) + abs(root.im) for root in model.zeros + model.poles]
    if not all(is_within(size, ROOT_RANGE) for size in [*sizes, model.dead_time]):
        raise InputError(f"A root or the dead time is outside the limits, {ROOT_RANGE[0]:g} to {ROOT_RANGE[1]:g}.")
    return model
