"""Roots that are typed in z, in s, or as a frequency and a damping: `0.9`, `s = -10 ± 20j`, `50 Hz, ζ = 0.7`."""

import cmath
import math
import re
from typing import Literal, NamedTuple

from flint import fmpq

from zlocus.errors import InputError
from zlocus.lti.delta_zpk import log_z_of
from zlocus.lti.exact import exact
from zlocus.lti.roots import ORIGIN, Root, Roots
from zlocus.notation.coefficient_lists import read_root
from zlocus.notation.model_text import root_text
from zlocus.notation.parser import NUMBER
from zlocus.notation.quantities import (
    MINUS,
    RADIANS_PER_SECOND,
    FrequencyUnit,
    format_complex,
    format_number,
    frequency_text,
    round_significant,
)
from zlocus.notation.typed_numbers import read_frequency

Notation = Literal["z", "s", "frequency"]
_DAMPING = rf"\s*[,@]?\s*(?:ζ|zeta|@)\s*=?\s*(?P<damping>[-{MINUS}]?{NUMBER})"
_UNIT = r"\s*[kMm]?\s*(?:[Hh]z|rad/s)"
_PHRASE = re.compile(
    rf"(?P<variable>[sz])\s*=\s*(?P<value>[^,;=]+?)(?P<unit>{_UNIT})?\s*(?=[,;]|$)"
    rf"|(?<![\w.+±{MINUS}-])(?P<frequency>{NUMBER}(?:{_UNIT}|(?:\s*[kMm])?(?=\s*[,@]?\s*(?:ζ|zeta|@))))(?:{_DAMPING})?"
)
# A converted root keeps so many digits, and is shown with the second.
_DIGITS, _SHOWN_DIGITS = 12, 6
# A root in s may grow or die out by up to e to this power in one sample.
_LARGEST_GROWTH = 50


class RootWriting(NamedTuple):
    """Reads and writes the roots of a model in `variable`, for a project's sample time and frequency unit."""

    sample_time: float
    unit: FrequencyUnit
    variable: str = "z"

    def plain(self, text: str) -> str:
        """Return a list of roots with each of them as a plain number in the model's own variable."""
        return _PHRASE.sub(
            lambda phrase: ", ".join(root_text(root, self.variable) for root in self._roots(phrase)), text
        )

    def read(self, text: str) -> Root:
        """Read one real root or one pair."""
        phrase = _PHRASE.fullmatch(text.strip())
        roots = self._roots(phrase) if phrase else (read_root(text),)
        if len(roots) > 1:
            raise InputError("With ζ of 1 or more that is two real roots. Give each its own frequency, with no ζ.")
        return roots[0]

    def write(self, root: Root, notation: Notation) -> str | None:
        """Return a root in z in another notation, or None if that is z or cannot express it."""
        if notation == "z" or root == ORIGIN or (not root.im and root.re < 0):
            return None
        place = log_z_of(root.offset) / self.sample_time
        if notation == "s" or not place or (place.real > 0 and not root.im):
            value = format_complex(place / RADIANS_PER_SECOND[self.unit], _SHOWN_DIGITS, pair=True)
            return f"s = {value} Hz" if self.unit == "Hz" else f"s = {value}"
        frequency = frequency_text(abs(place), self.unit, _SHOWN_DIGITS)
        return f"{frequency} ζ = {format_number(round(-place.real / abs(place), 9))}" if root.im else frequency

    def _roots(self, phrase: re.Match[str]) -> Roots:
        """Return the upper roots that a phrase stands for. A bare value of s is in rad/s, as in every formula."""
        if phrase["variable"]:
            root = read_root(phrase["value"])
            if phrase["variable"] == self.variable and not phrase["unit"]:
                return (Root(root.re, abs(root.im)),)
            if phrase["variable"] == "s":
                return (self._from_s(complex(root) * read_frequency(f"1{phrase['unit'] or ''}", "rad/s")),)
            if phrase["unit"] or (not root.im and root.re <= 0):
                raise InputError(f"No root in s samples to z = {phrase['value']}{phrase['unit'] or ''}.")
            return (self._from_s(log_z_of(root.offset) / self.sample_time),)
        frequency = read_frequency(phrase["frequency"], self.unit)
        if phrase["damping"] is None:
            return (self._from_s(complex(-frequency)),)
        damping = float(phrase["damping"].replace(MINUS, "-"))
        spread = cmath.sqrt((damping - 1) * (damping + 1))
        return tuple(self._from_s(frequency * (side * spread - damping)) for side in ((1,) if spread.imag else (1, -1)))

    def _from_s(self, place: complex) -> Root:
        def short(value: float) -> fmpq:
            return exact(round_significant(value, _DIGITS))

        step = complex(place.real, abs(place.imag)) * self.sample_time
        if not (cmath.isfinite(step) and step.real < _LARGEST_GROWTH):
            raise InputError("That root lies too far out.")
        if self.variable == "s":
            return Root(short(place.real), short(abs(place.imag)))
        if step.imag >= math.pi:
            nyquist = frequency_text(math.pi / self.sample_time, self.unit, 4)
            raise InputError(f"That root oscillates at or above Nyquist, {nyquist}, so no root in z stands for it.")
        if step.real < -_LARGEST_GROWTH:
            return ORIGIN
        offset = 2 * cmath.exp(step / 2) * cmath.sinh(step / 2)
        if step.imag and not step.real:
            return Root.on_circle(1 + short(offset.real))
        return Root(1 + short(offset.real), short(offset.imag))


def notation_of(text: str) -> Notation:
    """Return the notation in which the first root of this text is typed."""
    phrase = _PHRASE.search(text)
    if phrase is None or phrase["variable"] == "z":
        return "z"
    return "s" if phrase["variable"] else "frequency"
