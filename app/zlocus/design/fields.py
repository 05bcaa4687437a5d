"""Readers for the values of a controller's keys.

A mistake names its key in `entry`, so that a form can mark it.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from flint import fmpq

from zlocus.design.gain_text import GAIN_DIGITS, scaled_text
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.lti.roots import Root, Roots, paired, upper
from zlocus.notation.coefficient_lists import read_root
from zlocus.notation.expression import Parameters, read_constant
from zlocus.notation.model_text import root_text
from zlocus.notation.quantities import RADIANS_PER_SECOND, FrequencyUnit, frequency_text, round_significant
from zlocus.notation.typed_numbers import split_unit
from zlocus.size_limits import MAX_ORDER

# A number, or an expression in the parameters.
Number = float | str
RootTexts = tuple[str, ...]
# A frequency within this share of the Nyquist frequency is that frequency, but for rounding.
_NYQUIST_GAP = 1e-12


def key_mistake(key: str, message: str) -> InputError:
    """Return an InputError that blames this key."""
    mistake = InputError(message)
    mistake.entry = key
    return mistake


@contextmanager
def reading(key: str) -> Iterator[None]:
    """Blame this key for any InputError in the block that does not name one already."""
    try:
        yield
    except InputError as mistake:
        mistake.entry = mistake.entry or key
        raise


def value_of(
    number: Number, key: str, parameters: Parameters, above: float = -math.inf, below: float = math.inf
) -> fmpq:
    """Return the exact value of a number or expression, which must lie strictly between `above` and `below`."""
    with reading(key):
        value = read_constant(number, parameters) if isinstance(number, str) else exact(number)
    if not above < float(value) < below:
        bounds = [f"{word} {end:g}" for word, end in (("above", above), ("below", below)) if math.isfinite(end)]
        raise key_mistake(key, f"{key} must be {' and '.join(bounds)}.")
    return value


def frequency_of(number: Number, key: str, parameters: Parameters) -> float:
    """Return a frequency in rad/s, which must be positive. Text may end in a unit, as `120 Hz` and `5 f0 Hz` do."""
    with reading(key):
        expression, unit = (
            split_unit(number, RADIANS_PER_SECOND, parameters) if isinstance(number, str) else (number, "")
        )
    return float(value_of(expression, key, parameters, above=0) * exact(RADIANS_PER_SECOND.get(unit, 1.0)))


def below_nyquist(frequency: float, key: str, sample_time: float, unit: FrequencyUnit) -> float:
    """Return the frequency, or raise InputError if it is not below the Nyquist frequency."""
    if not frequency * sample_time < math.pi * (1 - _NYQUIST_GAP):
        given, nyquist = (frequency_text(value, unit, 4) for value in (frequency, math.pi / sample_time))
        raise key_mistake(key, f"{key} must lie below Nyquist, {nyquist}, and is {given}.")
    return frequency


def unit_of(number: Number) -> FrequencyUnit:
    """Return the unit in which a frequency is written."""
    return "Hz" if isinstance(number, str) and number.rstrip().lower().endswith("hz") else "rad/s"


def scaled_number(number: Number, factor: float, parameters: Parameters) -> Number:
    """Return the number or expression times `factor`, rounded to a few digits."""
    if isinstance(number, str):
        return scaled_text(number, factor, parameters)
    return round_significant(number * factor, GAIN_DIGITS)


def roots_given(texts: RootTexts, key: str, parameters: Parameters) -> Roots:
    """Return the roots that the list `key` holds as text.

    A complex root is written with ±, or has its conjugate in the list.
    """
    if len(texts) > 2 * MAX_ORDER:
        raise key_mistake(key, f"{key} is longer than the limit of the order, {MAX_ORDER}.")
    kept: list[Root] = []
    unmatched: list[Root] = []
    for text in texts:
        with reading(key):
            root = _root(text, parameters)
        if Root(root.re, -root.im) in unmatched:
            unmatched.remove(Root(root.re, -root.im))
            continue
        kept.append(root)
        if root.im and not any(sign in text.replace(" ", "") for sign in ("±", "+-", "+/-")):
            unmatched.append(root)
    if unmatched:
        pair = root_text(unmatched[0], "z")
        raise key_mistake(key, f"A complex root in {key} has no conjugate. They come in pairs, such as {pair}.")
    return paired(kept)


def texts_of(roots: Roots) -> RootTexts:
    """Return the roots as the project file lists them, with both members of each pair."""
    texts = []
    for root in upper(roots):
        text = root_text(root, "z")
        texts += [text.replace(" ± ", "+"), text.replace(" ± ", "-")] if "±" in text else [text]
    return tuple(texts)


def _root(text: str, parameters: Parameters) -> Root:
    try:
        return read_root(text)
    except InputError:
        if text.strip().endswith(("j", "i")) and text.strip() not in parameters:
            raise
        return Root(read_constant(text, parameters))
