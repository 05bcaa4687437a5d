"""The roots of a controller in s or w, as handles at their images in z."""

import cmath
import math
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

from flint import fmpq

from zlocus.design.gain_text import GAIN_DIGITS
from zlocus.design.pointing import is_undamped_pair
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import log_z_of
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, paired, upper
from zlocus.notation.quantities import round_significant

# The significant digits of a dragged root's frequency and of its ζ.
_FREQUENCY_DIGITS, _DAMPING_DIGITS = 4, 3
# A root in s beyond this multiple of 1/h, or one that grows by e to the second power, has no useful image.
_FARTHEST, _LARGEST_GROWTH = 1e9, 50
# A gain that would have to change by more than e to this power is left as it is.
_LARGEST_LOG_RATIO = 100


class RootMap(NamedTuple):
    """How a discretization moves a root: by s = (z − 1)/(`new`·z + `old`), or by z = exp(s·h) without weights."""

    sample_time: float
    weights: tuple[float, float] | None = None

    def offset_of(self, place: complex) -> complex:
        """Return the image in z, as an offset from 1, of a root in s."""
        if self.weights is None:
            step = place * self.sample_time
            if step.real > _LARGEST_GROWTH:
                raise InputError("A root of the controller is too far out to be dragged.")
            return cmath.exp(step) - 1 if abs(step) > 1 else 2 * cmath.exp(step / 2) * cmath.sinh(step / 2)
        new, old = self.weights
        if place * new == 1:
            raise InputError("A root of the controller is too far out to be dragged.")
        return place * (new + old) / (1 - place * new)

    def place_of(self, offset: complex) -> complex:
        """Return the root in s that has this image. Raise InputError if there is none."""
        if self.weights is None:
            place = log_z_of(offset) / self.sample_time if offset.imag or offset.real > -1 else math.inf
        else:
            below = self.weights[0] * offset + sum(self.weights)
            place = offset / below if below else math.inf
        if not abs(place) * self.sample_time < _FARTHEST:
            raise InputError("No root in s lands there by this method.")
        return place


@dataclass(frozen=True)
class RootsInS(RootHandles):
    """The images in z of the roots of C(s). `gain` is that of its low-frequency asymptote, which a drag leaves alone.

    `sources` pairs each image with its root, so that those which are not dragged keep all their digits.
    """

    are_all_roots: ClassVar[bool] = False
    mapping: RootMap
    sources: tuple[tuple[Root, Root], ...]
    dead_time: fmpq

    @staticmethod
    def of_model(model: Zpk, mapping: RootMap) -> "RootsInS":
        members, sources = [], []
        for is_pole, roots in ((False, model.zeros), (True, model.poles)):
            for root in upper(roots):
                offset = mapping.offset_of(complex(root))
                members.append(Handle(is_pole, Root.at_offset(complex(offset.real, abs(offset.imag)))))
                sources.append((members[-1].root, root))
        return RootsInS(model.low_frequency()[0], tuple(members), mapping, tuple(sources), model.dead_time)

    def in_s(self) -> Zpk:
        zeros, poles = (
            paired(self._source(handle.root) for handle in self.members if handle.is_pole == is_pole)
            for is_pole in (False, True)
        )
        monic = Zpk(ONE, zeros, poles, "s", self.dead_time)
        return monic.scaled(self.gain / monic.low_frequency()[0])

    def moved(self, index: int, root: Root) -> RootHandles:
        moved = replace(self, members=super().moved(index, root).members)
        if PLUS_ONE not in (root, self.members[index].root) or not self.gain:
            return moved
        # An integrator comes or goes, so it is the gain at high frequencies that can stay.
        return moved._with_gain(float(self.gain * self.in_s().gain / moved.in_s().gain))

    def deleted(self, index: int) -> RootHandles:
        return replace(self, members=self.members[:index] + self.members[index + 1 :])

    def matched_to(self, other: Zpk, angle: float) -> RootHandles:
        offset, model = cmath.exp(1j * angle) - 1, self.in_s()
        s = self.mapping.place_of(offset)
        own = math.prod(abs(s - complex(zero)) for zero in model.zeros) * abs(float(model.gain))
        below = math.prod(abs(s - complex(pole)) for pole in model.poles)
        if not (0 < own < math.inf and 0 < below < math.inf):
            return self
        log_ratio = other.delta_zpk.log_and_slope(offset)[0].real - math.log(own) + math.log(below)
        return self._with_gain(float(self.gain) * math.exp(log_ratio)) if abs(log_ratio) < _LARGEST_LOG_RATIO else self

    def _with_gain(self, gain: float) -> "RootsInS":
        return replace(self, gain=exact(round_significant(gain, GAIN_DIGITS)))

    def _made_causal(self, drop_spare: bool = False) -> RootHandles:
        return self

    def _source(self, image: Root) -> Root:
        if known := dict(self.sources).get(image):
            return known
        if image == PLUS_ONE:
            return ORIGIN
        place = self.mapping.place_of(image.offset)
        if not image.im:
            return Root(exact(round_significant(place.real, _FREQUENCY_DIGITS)))
        frequency = exact(round_significant(abs(place), _FREQUENCY_DIGITS))
        damping = 0.0 if is_undamped_pair(image) else round_significant(-place.real / abs(place), _DAMPING_DIGITS)
        unit = Root.on_circle(-exact(min(max(damping, -0.999), 0.999)))
        return Root(unit.re * frequency, unit.im * frequency)
