"""Numbers as they are typed in a field: with a unit, an SI prefix or arithmetic, such as `3 kHz`, `2.5k` or `Ts/2`.

`names` are the values that the text may use. A name always wins over a prefix or a unit that is spelled the same.
"""

import re
from collections.abc import Collection, Mapping

from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.notation.expression import Parameters, read_constant
from zlocus.notation.parser import NUMBER
from zlocus.notation.quantities import (
    NUMBER_AND_WORD,
    RADIANS_PER_SECOND,
    FrequencyUnit,
    frequency_text,
    read_plain_quantity,
    round_significant,
    shortest,
    unit_meant_by,
    with_decimal_points,
)

Units = Mapping[str, float]
_EXPONENTS = {"p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "k": 3, "M": 6, "G": 9}
_PREFIXED = re.compile(rf"(?<![\w.])({NUMBER}) ?([{''.join(_EXPONENTS)}])(?![\w(])")
_LAST_WORD = re.compile(r"(?<=[\d.)\s])([^\W\d]+(?:/[^\W\d]+)?|[°%])$")
_ATOM = re.compile(rf"-?{NUMBER}|\w+")
# A ratio in dB may be no larger than this in size.
_MOST_DECIBELS = 2000


def read_quantity(text: str, units: Units, names: Parameters | None = None) -> tuple[float, str]:
    """Return the value in the base unit, and the unit as `units` spells it, or "" if none is typed."""
    names, plain = names or {}, with_decimal_points(text)
    match = NUMBER_AND_WORD.fullmatch(plain)
    word = match[2] if match else None
    # An exponent that is half typed is not a multiple of e.
    if word is not None and word not in names and (word in ("", "e") or unit_meant_by(word, units) in units):
        return read_plain_quantity(text, units)
    expression, unit = split_unit(plain, units, names)
    try:
        return float(read_constant(expression, names) * exact(units.get(unit, 1.0))), unit
    except InputError:
        if word and not word[0].isalpha():
            raise InputError(f"{text.strip()} is not a number.") from None
        return read_plain_quantity(text, units)


def split_unit(text: str, units: Units, names: Collection[str] = ()) -> tuple[str, str]:
    """Return the expression, with its SI prefixes written as exponents, and the unit that follows it, if any."""
    text, unit = text.strip(), ""
    if (word := _LAST_WORD.search(text)) and word[0] not in names and unit_meant_by(word[0], units) in units:
        text, unit = text[: word.start()].strip(), unit_meant_by(word[0], units)

    def expanded(prefixed: re.Match[str]) -> str:
        number, prefix = prefixed.groups()
        if prefix in names:
            return prefixed[0]
        if prefix == "m" and "min" in units and not unit:
            raise InputError(f"{prefixed[0]} could be milliseconds or minutes. Write ms or min.")
        digits, _, exponent = number.lower().partition("e")
        return f"{digits}e{int(exponent or 0) + _EXPONENTS[prefix]}"

    return _PREFIXED.sub(expanded, text), unit


def as_expression(text: str, units: Units, names: Collection[str] = ()) -> str:
    """Return typed text as an expression in the base unit, with no prefix, unit or decimal comma left in it."""
    expression, unit = split_unit(with_decimal_points(text), units, names)
    size = units.get(unit, 1.0)
    if re.fullmatch(f"[-+]?{NUMBER}", expression):
        return text.strip() if expression == text.strip() else shortest(read_quantity(text, units)[0])
    return expression if size == 1 else f"{_bracketed(expression)}*{shortest(size)}"


def read_ratio(text: str, names: Parameters | None = None) -> float:
    """Read a ratio of magnitudes, given as it is or in dB."""
    value, unit = read_quantity(text, {"dB": 1.0}, names)
    if unit and abs(value) > _MOST_DECIBELS:
        raise InputError(f"{text.strip()} is too large.")
    return 10 ** (value / 20) if unit else value


def read_frequency(text: str, unit: FrequencyUnit, names: Parameters | None = None) -> float:
    """Return the frequency in rad/s. `unit` is that of text which states none."""
    value, stated = read_quantity(text, RADIANS_PER_SECOND, names)
    return value if stated else float(exact(value) * exact(RADIANS_PER_SECOND[unit]))


def frequency_entry(frequency: float, unit: FrequencyUnit, digits: int) -> float | str:
    """Return a frequency as a project holds it, to so many digits: a number in rad/s, or text such as `120 Hz`."""
    return frequency_text(frequency, unit, digits) if unit == "Hz" else round_significant(frequency, digits)


def typed_frequency_entry(text: str, unit: FrequencyUnit, names: Collection[str]) -> float | str:
    """Return a typed frequency as a project holds it. An expression stays one, so that it follows its parameters."""
    expression, stated = split_unit(with_decimal_points(text), RADIANS_PER_SECOND, names)
    if not expression or re.fullmatch(r"[-+]?[\d.]*(?:e[-+]?\d*)?", expression):
        is_in_hertz = (stated or unit).endswith("Hz")
        return frequency_entry(read_frequency(text, unit), "Hz" if is_in_hertz else "rad/s", 15)
    return expression if (stated or unit) == "rad/s" else f"{expression} {stated or unit}"


def _bracketed(expression: str) -> str:
    return expression if _ATOM.fullmatch(expression) else f"({expression})"
