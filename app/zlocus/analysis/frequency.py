"""The response on the unit circle. Frequencies here are angles θ = ω·h, from 0 to π."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.lti.factored import Factored, inside_circle, log_z, on_circle, outside_circle

_POINTS_PER_DECADE = 12
_DECADES_BELOW_FEATURES = 6
_GAP = 1e-9
_AROUND_ROOT = np.sinh(np.linspace(-4.0, 4.0, 25))
_AROUND_ROOT_ON_CIRCLE = np.outer([-1, 1], np.geomspace(_GAP, 0.3, 40)).ravel()
_NEAR_NYQUIST = math.pi * (1 - np.geomspace(1e-7, 1e-2, 11))


def log_spaced(first: float, end: float, count: int) -> Reals:
    """Up to but without `end`. Far lighter than `np.geomspace`."""
    return first * np.exp(np.arange(count) * (math.log(end / first) / count))


class CircleResponse:
    """log L(e^jθ), whose real part is the log of the magnitude and whose imaginary part is a continuous phase."""

    def __init__(self, loop: Factored) -> None:
        self.loop = loop
        outside = outside_circle(loop.roots)
        # Seen from the circle, a root inside turns once per revolution and one outside not at all. Taking that turn
        # out of each factor leaves an angle within ±90°, which never wraps.
        self._inside = ~outside
        self._on_circle = self._inside & ~inside_circle(loop.roots)
        self._places = log_z(loop.roots)
        self._places_on_circle = self._places[self._on_circle].imag
        self._from_outside = -np.conj(1 + loop.roots) / np.where(outside, abs(1 + loop.roots), 1.0)
        self._turns = loop.signs[self._inside].sum() - loop.lag
        real_roots_beyond_one = np.count_nonzero(outside & (loop.roots.imag == 0) & (loop.roots.real > 0))
        self.is_inverting = bool((loop.gain < 0) != (real_roots_beyond_one % 2 == 1))
        self.integrators = int(-loop.signs[loop.roots == 0].sum())

    def log_value(self, angles: Reals) -> Complexes:
        offsets = np.expm1(1j * angles)
        factors = np.subtract.outer(offsets, self.loop.roots)
        turned = factors * np.where(self._inside, np.conj(1 + offsets)[:, None], self._from_outside)
        with np.errstate(all="ignore"):
            magnitude = np.log(abs(factors)) @ self.loop.signs + self.loop.log_gain.real
        turns = np.angle(turned)
        if len(self._places_on_circle):
            # Beside a root on the circle the factor is mostly rounding, but its angle is known exactly.
            ahead = self._places_on_circle - angles[:, None]
            turns[:, self._on_circle] = (ahead - math.pi * np.sign(ahead)) / 2
        phase = turns @ self.loop.signs + self._turns * angles - math.pi * self.is_inverting
        return magnitude + 1j * phase

    def at(self, angle: float) -> tuple[complex, complex]:
        """`log_value`, though on any branch, and `log_slope`."""
        offset = on_circle(angle)
        value, slope = self.loop.log_and_slope(offset)
        return value, 1j * (1 + offset) * slope

    def log_slope(self, angles: Reals) -> Complexes:
        """The derivative of `log_value`."""
        offsets = np.expm1(1j * angles)
        return 1j * (1 + offsets) * self.loop.log_slope(offsets)

    def log_magnitude_at_end(self, angle: float) -> float:
        """At θ = 0 or π, where the response is real, and may be zero or infinite."""
        factors = (0.0 if angle == 0 else -2.0) - self.loop.roots
        there = abs(factors) <= (0.0 if angle == 0 else 1e-14)
        if excess := self.loop.signs[there].sum():
            return -math.inf * excess
        return float(np.log(abs(factors[~there])) @ self.loop.signs[~there]) + self.loop.log_gain.real

    @cached_property
    def jumps(self) -> Reals:
        """Where a root on the circle makes the phase jump."""
        return self._places_on_circle[(self._places_on_circle > 0) & (self._places_on_circle < math.pi)]

    @property
    def is_regular(self) -> bool:
        """Whether no root lies on the circle, other than integrators."""
        return not self._places_on_circle.any()

    @cached_property
    def corners(self) -> Reals:
        """Where the magnitude changes slope, for each root that bends it below Nyquist."""
        sizes = abs(self._places)
        return sizes[(sizes > 0) & (sizes < math.pi)]

    @cached_property
    def grid(self) -> "Samples":
        """Angles so close that the magnitude and the phase have at most one turning point between neighbours."""
        lowest = min(self.corners.min(initial=1.0), self._asymptote_crossover()) / 10**_DECADES_BELOW_FEATURES
        parts = [
            log_spaced(lowest, math.pi, int(_POINTS_PER_DECADE * math.log10(math.pi / lowest))),
            np.arange(47 + 6 * self.loop.lag) * (math.pi / (47 + 6 * self.loop.lag)),
            _NEAR_NYQUIST,
        ]
        for place in self._places[(self.loop.roots.imag >= 0) & (self.loop.roots != -1)].tolist():
            if abs(place.real) < 0.5 * place.imag:
                parts.append(place.imag + abs(place.real) * _AROUND_ROOT)
            if abs(place.real) < 0.01 * place.imag:
                parts.append(place.imag * (1 + _AROUND_ROOT_ON_CIRCLE))
        angles = np.unique(np.concatenate(parts))
        usable = (angles > 0) & (angles < math.pi * (1 - _GAP))
        for jump in self.jumps:
            usable &= abs(angles - jump) > 0.5 * _GAP * jump
        return Samples(angles[usable], self.log_value(angles[usable]))

    def _asymptote_crossover(self) -> float:
        """Where the low-frequency asymptote has magnitude 1, if that is below θ = 1."""
        if not self.integrators:
            return 1.0
        away = self.loop.roots != 0
        log_coefficient = np.log(abs(self.loop.roots[away])) @ self.loop.signs[away] + self.loop.log_gain.real
        return math.exp(np.clip(log_coefficient / self.integrators, -200, 0))


@dataclass(frozen=True, eq=False)
class Samples:
    angles: Reals
    log_values: Complexes
