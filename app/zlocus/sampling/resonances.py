"""A model's resonances and notches, and how far sampling or rounding moves them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from zlocus.lti.delta_zpk import log_z_of
from zlocus.lti.model import Zpk
from zlocus.notation.quantities import format_number, round_significant, with_prefix

# A pair whose ζ is smaller than this is a resonance or a notch.
_LIGHT_DAMPING = 0.2
# A pair has moved if it lies off its place by this share of its ζ, or by this share of its frequency if that is more.
_SHARE_OF_WIDTH, _SHARE_OF_FREQUENCY = 0.5, 1e-4
_PREWARP_DIGITS = 9
# The decimals of ζ that count when pairs are sorted by sharpness, and when it is shown.
_SORTED_DECIMALS, _SHOWN_DECIMALS = 9, 12


class Resonance(NamedTuple):
    """A lightly damped pair of poles, or of zeros for a notch. `place` is its upper member in s."""

    is_pole: bool
    place: complex

    @property
    def frequency(self) -> float:
        return abs(self.place)

    @property
    def damping(self) -> float:
        return -self.place.real / abs(self.place)

    @property
    def name(self) -> str:
        return "resonance" if self.is_pole else "notch"

    @property
    def words(self) -> str:
        """A description such as `notch at 900 Hz`."""
        return f"{self.name} at {_hertz(self.frequency, 4)}"


class Shift(NamedTuple):
    """A resonance as it was designed, and the pair of the discrete model that stands for it."""

    designed: Resonance
    found: Resonance

    @property
    def is_in_frequency(self) -> bool:
        """Whether the frequency has changed more than the damping."""
        was, now = self
        return abs(now.frequency / was.frequency - 1) > abs(now.damping - was.damping)

    @property
    def words(self) -> str:
        """A description such as `resonance from 50 Hz (314.2 rad/s) to 50.47 Hz`."""
        was, now = self
        if not self.is_in_frequency:
            dampings = (format_number(round(pair.damping, _SHOWN_DECIMALS), 2) for pair in self)
            return "{} from ζ = {} to ζ = {}".format(was.words, *dampings)
        digits = max(4, 2 - math.floor(math.log10(abs(now.frequency / was.frequency - 1))))
        radians = format_number(was.frequency, digits)
        return f"{was.name} from {_hertz(was.frequency, digits)} ({radians} rad/s) to {_hertz(now.frequency, digits)}"


def resonances(model: Zpk, sample_time: float) -> list[Resonance]:
    """Return the resonances and notches of a model in s or z that lie below Nyquist.

    The sharpest come first, and of equally sharp ones the lowest.
    """
    return [pair for pair in _sharp_pairs(model, sample_time) if pair.frequency < math.pi / sample_time]


def beyond_nyquist(model: Zpk, sample_time: float) -> list[Resonance]:
    """Return the resonances and notches of a model in s that no discrete model can have."""
    return [pair for pair in _sharp_pairs(model, sample_time) if pair.frequency >= math.pi / sample_time]


def _sharp_pairs(model: Zpk, sample_time: float) -> list[Resonance]:
    """Return the lightly damped pairs of poles and of zeros, the sharpest first.

    A notch has a pair of poles at its own frequency, and a resonant term a pair of zeros. Only the sharper counts.
    """
    found: list[Resonance] = []
    pairs = _pairs(model, sample_time)
    for pair in sorted(pairs, key=lambda pair: (round(abs(pair.damping), _SORTED_DECIMALS), pair.frequency)):
        is_partner = any(
            sharper.is_pole != pair.is_pole and abs(sharper.place - pair.place) < 2 * abs(pair.place.real)
            for sharper in found
        )
        if abs(pair.damping) < _LIGHT_DAMPING and not is_partner:
            found.append(pair)
    return found


def prewarp_frequency(model: Zpk, sample_time: float) -> float | None:
    """Return the frequency of the sharpest resonance or notch, which prewarping should keep, if there is one."""
    found = resonances(model, sample_time)
    return round_significant(found[0].frequency, _PREWARP_DIGITS) if found else None


def shifts(designed: Zpk, discrete: Zpk, sample_time: float) -> Iterator[Shift]:
    """Yield the resonances and notches of `designed` that `discrete` misses by more than their own width allows."""
    pairs = list(_pairs(discrete, sample_time))
    for resonance in resonances(designed, sample_time):
        if alike := [pair for pair in pairs if pair.is_pole == resonance.is_pole]:
            found = min(alike, key=lambda pair: abs(pair.place - resonance.place))
            allowed = max(_SHARE_OF_WIDTH * abs(resonance.damping), _SHARE_OF_FREQUENCY)
            if abs(found.place - resonance.place) > allowed * resonance.frequency:
                yield Shift(resonance, found)


def _pairs(model: Zpk, sample_time: float) -> Iterator[Resonance]:
    for is_pole, roots in ((True, model.poles), (False, model.zeros)):
        for root in dict.fromkeys(root for root in roots if root.im > 0):
            yield Resonance(is_pole, log_z_of(root.offset) / sample_time if model.variable == "z" else complex(root))


def _hertz(frequency: float, digits: int) -> str:
    return with_prefix(frequency / (2 * math.pi), "Hz", digits)
