"""The response on the unit circle. Frequencies here are angles θ = ω·h, from 0 to π."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zlocus.analysis.frequency_response import ROOT_GAP, AxisEnd, SampledResponse, around_resonances, grid_from
from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import DeltaZpk, circle_offset, log_z_of, side_of_circle

_POINTS_AMONG_FEATURES = 240
_POINTS_PER_DECADE = 12
_DECADES_BELOW_FEATURES = 6
_NEAR_NYQUIST = math.pi * (1 - np.geomspace(1e-7, 1e-2, 11))
# The grid also has evenly spaced points, and more of them for each sample of delay.
_EVEN_STEPS, _EVEN_STEPS_PER_LAG = 47, 6
# A plot reaches down at least by these factors, from its lowest feature and from Nyquist.
_DRAWN_BELOW_FEATURES, _DRAWN_BELOW_NYQUIST = 8, 100
# A delay counts as a feature at about the angle where it has cost this many radians of phase.
_DELAY_PHASE = 3
# A root this close to z = −1 lies there.
_AT_NYQUIST_WITHIN = 1e-14
_LOWEST_LOG_CROSSOVER = -200


def log_spaced(first: float, end: float, count: int) -> Reals:
    """Return `count` logarithmically spaced points from `first` up to, but without, `end`.

    It is far lighter than `np.geomspace`.
    """
    return first * np.exp(np.arange(count) * (math.log(end / first) / count))


class _Root(NamedTuple):
    """A zero (`sign` 1) or a pole (`sign` −1) of the loop. `side` is as for `side_of_circle`, and `place` is log z."""

    offset: complex
    sign: float
    side: int
    place: complex


class CircleResponse:
    """The ModelResponse of a model in z: log L(e^jθ)."""

    def __init__(self, loop: DeltaZpk) -> None:
        self.loop = loop
        self._roots = [
            _Root(offset, sign, side_of_circle(offset), log_z_of(offset))
            for offset, sign in zip(loop.roots.tolist(), loop.signs.tolist(), strict=True)
        ]
        beyond_one = sum(side > 0 and not offset.imag and offset.real > 0 for offset, _, side, _ in self._roots)
        self.is_inverting = (loop.gain < 0) != (beyond_one % 2 == 1)
        self._on_circle = [(index, root.place.imag) for index, root in enumerate(self._roots) if not root.side]
        # Where a root on the circle makes the phase jump.
        self.jumps = [angle for _, angle in self._on_circle if 0 < angle < math.pi]
        # Where the magnitude changes slope, for each root that bends it below Nyquist.
        self.corners = [size for root in self._roots if 0 < (size := abs(root.place)) < math.pi]

    def log_value(self, angles: Reals) -> Complexes:
        """Return log L at these angles, with a phase that does not wrap."""
        loop, offsets = self.loop, np.expm1(1j * angles)
        factors = offsets - loop.roots[:, None]
        # Seen from the circle, a root inside turns once per revolution and one outside not at all. Taking that turn
        # out of each factor leaves an angle within ±90°, which never wraps.
        turned, revolutions = factors * (1 + offsets).conj(), len(loop.zeros) - loop.order + 0.0
        for index, (offset, sign, side, _) in enumerate(self._roots):
            if side > 0:
                turned[index] = factors[index] * -(1 + offset).conjugate()
                revolutions -= sign
        turns = np.arctan2(turned.imag.copy(), turned.real.copy())
        for index, angle in self._on_circle:
            # Beside a root on the circle the factor is mostly rounding, but its angle is known exactly.
            ahead = angle - angles
            turns[index] = (ahead - math.pi * np.sign(ahead)) / 2
        values = np.empty(len(angles), complex)
        with np.errstate(all="ignore"):
            values.real = loop.signs.dot(np.log(abs(factors))) + loop.log_gain.real
        inversion = math.pi if self.is_inverting else 0.0
        values.imag = loop.signs.dot(turns) + (revolutions * angles - inversion)
        return values

    def at(self, angle: float) -> tuple[complex, complex]:
        """Return `log_value`, though on any branch, and `log_slope` at one angle."""
        offset = circle_offset(angle)
        value, slope = self.loop.log_and_slope(offset)
        return value, 1j * (1 + offset) * slope

    def log_slope(self, angles: Reals) -> Complexes:
        """Return the derivative of `log_value` with respect to the angle."""
        offsets = np.expm1(1j * angles)
        return 1j * (1 + offsets) * self.loop.log_slope(offsets)

    @property
    def root_count(self) -> int:
        return len(self._roots)

    @property
    def ends(self) -> list[AxisEnd]:
        return [
            AxisEnd(0.0, self.log_magnitude_at_end(0.0), 0),
            AxisEnd(math.pi, self.log_magnitude_at_end(math.pi), -1),
        ]

    def log_magnitude_at_end(self, angle: float) -> float:
        """Return log |L| at θ = 0 or π, where the response is real, and may be zero or infinite."""
        excess, log_size = self._asymptote_at(0.0, 0.0) if angle == 0 else self._asymptote_at(-2.0, _AT_NYQUIST_WITHIN)
        return -math.inf * excess if excess else log_size

    @property
    def is_regular(self) -> bool:
        """Whether no root lies on the circle, other than integrators."""
        return not any(angle for _, angle in self._on_circle)

    @cached_property
    def grid(self) -> SampledResponse:
        """The points that bracket every crossing. They also make smooth curves."""
        slowest = min([*self.corners, self._asymptote_crossover()])
        even_steps = _EVEN_STEPS + _EVEN_STEPS_PER_LAG * self.loop.lag
        lowest, drawn = slowest / 10**_DECADES_BELOW_FEATURES, self.lowest_drawn([slowest])
        below, above = (int(_POINTS_PER_DECADE * math.log10(ratio)) for ratio in (drawn / lowest, math.pi / drawn))
        parts = [
            log_spaced(lowest, drawn, max(below, 1)),
            log_spaced(drawn, math.pi, max(above, _POINTS_AMONG_FEATURES)),
            np.arange(1, even_steps) * (math.pi / even_steps),
            _NEAR_NYQUIST,
        ]
        parts += around_resonances(root.place for root in self._roots if root.offset.imag >= 0)
        angles = grid_from(parts, math.pi * (1 - ROOT_GAP), self.jumps)
        return SampledResponse(angles, self.log_value(angles))

    def lowest_drawn(self, features: list[float]) -> float:
        """Return the angle below which a plot has nothing to show, given its features other than the corners."""
        slowest = min([*self.corners, *features, _DELAY_PHASE / (1 + self.loop.lag)])
        return min(slowest / _DRAWN_BELOW_FEATURES, math.pi / _DRAWN_BELOW_NYQUIST)

    def _asymptote_at(self, point: float, within: float) -> tuple[float, float]:
        """Return (n, log |c|) such that L tends to c·(δ − point)ⁿ, leaving out the lag."""
        excess, log_size = 0.0, self.loop.log_gain.real
        for offset, sign, _, _ in self._roots:
            if (distance := abs(point - offset)) <= within:
                excess += sign
            else:
                log_size += sign * math.log(distance)
        return excess, log_size

    def _asymptote_crossover(self) -> float:
        """Return the angle at which the low-frequency asymptote has magnitude 1, or 1 if that is not below θ = 1."""
        excess, log_size = self._asymptote_at(0.0, 0.0)
        return math.exp(min(max(-log_size / excess, _LOWEST_LOG_CROSSOVER), 0)) if excess else 1.0
