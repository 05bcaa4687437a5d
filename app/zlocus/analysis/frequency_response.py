"""What any frequency response offers, whether it is a model's or a measurement's.

A response is held as its logarithm: the real part is the log of the magnitude, and the imaginary part is a phase in
radians that does not wrap. Each kind of response says in what unit its frequencies are.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from zlocus.arrays import Complexes, Reals

# Magnitudes are kept within e to this power, so that their squares and inverses are still floats.
LARGEST_LOG = 150
# No grid comes nearer to an undamped root than this share of its frequency.
ROOT_GAP = 1e-9

# Distances from a resonance: in units of the root's real part, and as shares of its frequency.
_AROUND_DAMPED_ROOT = np.sinh(np.linspace(-4.0, 4.0, 25))
_AROUND_UNDAMPED_ROOT = np.outer([-1, 1], np.geomspace(ROOT_GAP, 0.3, 40)).ravel()
# A root gets each of those sets of points if its real part is below this share of its imaginary part.
_LIGHTLY_DAMPED, _NEARLY_UNDAMPED = 0.5, 0.01


@dataclass(frozen=True, eq=False)
class SampledResponse:
    """A response at rising frequencies."""

    frequency: Reals
    log_values: Complexes

    @cached_property
    def values(self) -> Complexes:
        return clipped_exp(self.log_values)

    def merged(self, frequency: Reals, log_values: Complexes) -> "SampledResponse":
        """Return the response with more points among its own."""
        merged, order = np.unique(np.concatenate([self.frequency, frequency]), return_index=True)
        return SampledResponse(merged, np.concatenate([self.log_values, log_values])[order])


class FrequencyResponse(Protocol):
    """A response that can be evaluated at any frequency, and that has a grid to search on."""

    @property
    def grid(self) -> SampledResponse:
        """The response at points so close that magnitude and phase have at most one turning point between them."""

    def log_value(self, frequency: Reals, /) -> Complexes:
        """Return the response at any frequencies."""


class AxisEnd(NamedTuple):
    """An end of the frequency axis, where the response is real. `neighbour` indexes the nearest point of the grid."""

    frequency: float
    log_magnitude: float
    neighbour: int


class ModelResponse(FrequencyResponse, Protocol):
    """A response that is known exactly, so that its crossings can be found to the last digit."""

    # The frequencies at which an undamped root makes the phase jump.
    jumps: list[float]

    @property
    def root_count(self) -> int:
        """The number of poles and zeros, which sets the cost of an evaluation."""

    @property
    def ends(self) -> list[AxisEnd]: ...

    def log_slope(self, frequency: Reals, /) -> Complexes:
        """Return the derivative of `log_value`."""

    def at(self, frequency: float, /) -> tuple[complex, complex]:
        """Return `log_value`, though on any branch, and `log_slope` at one frequency."""


def clipped_exp(log_values: Complexes, largest: float = LARGEST_LOG) -> Complexes:
    """Return the values, with their magnitudes kept between e to the powers of ±`largest`."""
    with np.errstate(all="ignore"):
        return np.exp(np.maximum(np.minimum(log_values.real, largest), -largest) + 1j * log_values.imag)


def around_resonances(places: Iterable[complex]) -> Iterator[Reals]:
    """Yield frequencies across the peak or notch of each lightly damped root in the upper half of the s-plane."""
    for place in places:
        if abs(place.real) < _LIGHTLY_DAMPED * place.imag:
            yield place.imag + abs(place.real) * _AROUND_DAMPED_ROOT
        if abs(place.real) < _NEARLY_UNDAMPED * place.imag:
            yield place.imag * (1 + _AROUND_UNDAMPED_ROOT)


def grid_from(parts: list[Reals], highest: float, jumps: list[float]) -> Reals:
    """Return the frequencies in order, once each, without those outside (0, `highest`) or on a jump."""
    frequency = np.concatenate(parts)
    frequency.sort()
    usable = (frequency > 0) & (frequency < highest)
    usable[1:] &= frequency[1:] > frequency[:-1]
    for jump in jumps:
        usable &= abs(frequency - jump) > 0.5 * ROOT_GAP * jump
    return frequency[usable]
