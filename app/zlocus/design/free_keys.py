"""The ways in which Tune can change one field of a controller. A kind picks one for each field that is free."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple

from zlocus.design.fields import frequency_of, roots_given, texts_of, unit_of, value_of
from zlocus.design.search_axes import FreeNumber, SearchAxis, free_filter_pole, free_frequency, free_number, free_root
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, paired, upper
from zlocus.notation.evaluate import Parameters
from zlocus.notation.model_text import model_text

GAIN = "gain"
# More poles at the origin than this are a delay line, which is structure.
_MOST_FREE_AT_ORIGIN = 2
# In a textbook design, the first zero and the first pole lie at these multiples of the crossover.
_USUAL_ZERO, _USUAL_POLE = 0.3, 3.0
# Each further root of a list lies this many times higher.
_ROOT_SPACING = 1.5
# A root lies on the unit circle if |z|² is 1 to within one part in this many.
_ON_CIRCLE_PARTS = 10**14

# The new values of the numbers that are not locked, by their names.
Settings = Mapping[str, Any]


class FreeValue(NamedTuple):
    """The free numbers in a field's value. `write` gives the value that new settings of them make."""

    numbers: list[FreeNumber]
    write: Callable[[Settings], Any]


class FreeKey(ABC):
    """A way to find the free numbers in one field, and to write new values of them back."""

    # A number in front of an expression in this field multiplies the whole controller.
    carries_gain: ClassVar[bool] = False
    # An expression in one entry of this field leaves the other entries free.
    has_separate_entries: ClassVar[bool] = False

    @abstractmethod
    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        """Return the free numbers in the value of the field `key`."""


@dataclass(frozen=True)
class FreeScalar(FreeKey):
    """A number that moves by factors, so zero stays zero. The attributes other than `unit` are those of SearchAxis."""

    usual: float | None = None
    power: int = 0
    low: float = SearchAxis.low
    high: float = SearchAxis.high
    unit: str = ""

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        axis = SearchAxis(float(value_of(value, key, parameters)), self.usual, self.power, self.low, self.high)
        return FreeValue([free_number(key, key, axis, unit=self.unit)] if axis.start else [], itemgetter(key))


@dataclass(frozen=True)
class FreeFrequency(FreeKey):
    """A crossover frequency, up to `highest` rad/s. It stays in the unit in which it was written."""

    highest: float

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        axis = SearchAxis(frequency_of(value, key, parameters), 1 / sample_time, 1, high=self.highest)
        return FreeValue([free_frequency(key, key, axis, unit_of(value))], itemgetter(key))


class FreeGain(FreeKey):
    """A number that multiplies the whole controller."""

    carries_gain = True

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        return FreeValue([free_gain(key, key, float(value_of(value, key, parameters)))], itemgetter(key))


class FreeFilterPole(FreeKey):
    """A real pole in z, from 0 up to 1."""

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        return FreeValue([free_filter_pole(key, float(value_of(value, key, parameters)))], itemgetter(key))


@dataclass(frozen=True)
class FreeEntries(FreeKey):
    """A list of gains or of weights. Gains may change their signs, and weights at zero stay there."""

    has_separate_entries = True

    are_weights: bool = False

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        entries, numbers = [float(value_of(entry, key, parameters)) for entry in value], []
        for place, entry in enumerate(entries):
            if entry or not self.are_weights:
                scale = 0.0 if self.are_weights else (abs(entry) or max(map(abs, entries)) or 1.0) / 10
                numbers.append(free_number(f"{key} {place + 1}", key, SearchAxis(entry, scale=scale), place))
        return FreeValue(numbers, lambda settings: _with_settings(key, value, numbers, settings))


@dataclass(frozen=True)
class FreeRoots(FreeKey):
    """A list of roots in z. In a textbook design the first one's corner is `corner` times the crossover."""

    corner: float = 1.0

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        roots = upper(roots_given(value, key, parameters))
        numbers = [_free_root(key, place, root, self.corner) for place, root in enumerate(roots)]
        return FreeValue(numbers, lambda settings: texts_of(paired(_with_settings(key, roots, numbers, settings))))


@dataclass(frozen=True)
class FreeTransferFunction(FreeKey):
    """The gain and roots of a typed model, which `model` reads and `text` writes.

    Roots on the edge of stability stay as they are, being structure: integrators, resonators and notches.
    """

    carries_gain = True

    model: Callable[[Parameters], Zpk]
    text: Callable[[Zpk], str] = model_text

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        model, lists = self.model(parameters), {}
        numbers = [free_gain(GAIN, GAIN, float(model.gain))]
        period = None if model.variable == "z" else sample_time
        for side, roots, corner in (("zeros", model.zeros, _USUAL_ZERO), ("poles", model.all_poles, _USUAL_POLE)):
            lists[side] = upper(roots)
            for place, root in enumerate(lists[side]):
                is_delay = root == ORIGIN and roots.count(ORIGIN) > _MOST_FREE_AT_ORIGIN
                if not (is_delay or _is_on_edge(root, model.variable)):
                    numbers.append(_free_root(side, place, root, corner, period))

        def write(settings: Settings) -> str:
            zeros, poles = (paired(_with_settings(side, roots, numbers, settings)) for side, roots in lists.items())
            gain = exact(settings[GAIN]) if GAIN in settings else model.gain
            return self.text(replace(model, gain=gain, zeros=zeros, poles=poles, lag=0))

        return FreeValue(numbers, write)


def free_gain(name: str, key: str, gain: float) -> FreeNumber:
    """Return the free number for a gain on the whole controller. A gain of zero starts from 1."""
    return replace(free_number(name, key, SearchAxis(gain or 1.0)), is_gain=True)


def _free_root(key: str, place: int, root: Root, corner: float, period: float | None = None) -> FreeNumber:
    name = f"{key.removesuffix('s').replace('_', ' ')} {place + 1}"
    return free_root(name, key, place, root, corner * _ROOT_SPACING**place, period)


def _is_on_edge(root: Root, variable: str) -> bool:
    """Return whether the root lies on the imaginary axis or, to the rounding of a float, on the unit circle."""
    return abs(root.size_squared - 1) * _ON_CIRCLE_PARTS < 1 if variable == "z" else not root.re


def _with_settings(key: str, entries: Sequence[Any], numbers: list[FreeNumber], settings: Settings) -> tuple[Any, ...]:
    """Return the entries of the list `key`, with the new values in their places."""
    changed = {
        number.place: settings[number.name] for number in numbers if number.key == key and number.name in settings
    }
    return tuple(changed.get(place, entry) for place, entry in enumerate(entries))
