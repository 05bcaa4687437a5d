"""Coefficients rounded for a vendor's form, with each integrator kept exactly at z = 1."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE, roots_of
from zlocus.realization.number_formats import FLOAT32, single

# A float32 must be under this, which is within that format's range.
LARGEST_SINGLE = 1e38


class Section(NamedTuple):
    """The recurrence u(k) = b0·e(k) + b1·e(k−1) + … + a1·u(k−1) + …, whose feedback terms are added.

    `a` begins with a1. `integrators` is how many of the poles lie at z = 1.
    """

    b: list[float]
    a: list[float]
    integrators: int

    @property
    def coefficients(self) -> list[float]:
        return [*self.b, *self.a]

    def model(self) -> Zpk:
        """Return the transfer function that these very coefficients make. `b` must not be all zeros."""
        above, below = (
            fmpq_poly([fmpq(*value.as_integer_ratio()) for value in reversed(side)])
            for side in (self.b, [1.0, *(-value for value in self.a)])
        )
        return Zpk.in_z(above[above.degree()], roots_of(above), roots_of(below))

    def scaled(self, gain: float) -> "Section":
        """Return this section with its output multiplied by the gain."""
        return self._replace(b=[gain * value for value in self.b])

    def rounded(self, unit: float) -> "Section":
        """Return this section with its coefficients rounded to multiples of `unit`, which is a power of two."""
        # Dividing by 1 − 1/z is a running sum. What remains is rounded, and the integrators are then multiplied in.
        below = [1.0, *(-value for value in self.a)]
        for _ in range(self.integrators):
            below = list(accumulate(below))[:-1]
        counts = [round(value / unit) for value in below]
        for _ in range(self.integrators):
            counts = [later - earlier for earlier, later in pairwise([0, *counts, 0])]
        return self._replace(b=[round(value / unit) * unit for value in self.b], a=[-c * unit for c in counts[1:]])

    def in_single(self) -> "Section":
        """Return this section in float32. With an integrator, all of `a` takes the spacing of its largest."""
        if not max(map(abs, self.coefficients)) < LARGEST_SINGLE:
            raise InputError("A coefficient is too large for float32. Change the units, or export as C in float64.")
        a = self.a
        if self.integrators:
            # Rounding may carry the largest past a power of two, where the spacing doubles.
            largest = max(map(abs, a)) * (1 + 2**self.integrators * FLOAT32.epsilon)
            a = self.rounded(math.ldexp(FLOAT32.epsilon, math.frexp(largest)[1] - 1)).a
        # Adding 0 turns −0.0 into 0.0.
        return self._replace(b=[single(value) + 0 for value in self.b], a=[single(value) + 0 for value in a])


def as_one_section(model: Zpk, lowest_order: int) -> Section:
    """Return the model multiplied out, and padded with zeros if its order is below `lowest_order`."""
    b, a = model.difference_coefficients()
    padding = [0.0] * (lowest_order + 1 - len(a))
    return Section([*b, *padding], [*(-value for value in a[1:]), *padding], model.poles.count(PLUS_ONE))
