"""The text of the numbers in fields, and what typed text becomes in a project."""

import re

from zlocus.design.fields import Number, unit_of
from zlocus.notation.expression import uses_sample_time
from zlocus.notation.parser import NUMBER
from zlocus.notation.quantities import RADIANS_PER_SECOND, SECONDS, frequency_text, shortest
from zlocus.notation.typed_numbers import as_expression, read_frequency, read_quantity, split_unit
from zlocus.notation.typed_roots import RootWriting
from zlocus.project.document import Project

ROOT_NOTATIONS = "In z, as 0.7±0.2j (type +- for ±); in s, as s = -10±20j; or as 5 Hz, or 5 Hz zeta 0.7 for a pair."
_FREQUENCY_DIGITS = 6


def number_text(number: Number | None) -> str:
    if number is None:
        return ""
    return number if isinstance(number, str) else shortest(number)


def frequency_field_text(number: Number | None, project: Project) -> str:
    """Return a frequency with its unit: the project's for a number, and its own for an expression."""
    if isinstance(number, str):
        expression, unit = split_unit(number, RADIANS_PER_SECOND, project.names)
        if not re.fullmatch(NUMBER, expression):
            return number if unit else f"{number} rad/s"
        if unit and unit_of(number) == project.frequency_unit:
            return number
        number = read_frequency(number, "rad/s")
    return "" if number is None else frequency_text(number, project.frequency_unit, _FREQUENCY_DIGITS)


def typed_number(text: str, unit: str, project: Project) -> float:
    """Return the value of typed text, in `unit`."""
    return read_quantity(text, _units_of(unit), project.names)[0]


def typed_expression(text: str, unit: str, project: Project, keeps_sample_time: bool = False) -> Number:
    """Return typed text as a number in `unit` or, where it is an expression, as that, so that it follows its names.

    Unless it `keeps_sample_time`, an expression in Ts is worked out at once.
    """
    expression = as_expression(text, _units_of(unit), project.names)
    is_number = re.fullmatch(rf"[-+]?{NUMBER}|[\d.,\s]*", expression)
    is_worked_out = not keeps_sample_time and uses_sample_time(expression, dict(project.parameters))
    return typed_number(text, unit, project) if is_number or is_worked_out else expression


def root_writing(project: Project, variable: str = "z") -> RootWriting:
    return RootWriting(project.sample_time, project.frequency_unit, variable)


def _units_of(unit: str) -> dict[str, float]:
    return SECONDS if unit == "s" else {unit: 1.0} if unit else {}


def list_entries(text: str) -> list[str]:
    """Split at commas and semicolons, and at a space that stands between two numbers."""
    entries = re.split(r"[,;]|(?<=[\dij])\s+(?=[-−]?\.?\d)", text.strip().strip("[]"))
    return [entry.strip() for entry in entries if entry.strip()]


def list_text(entries: tuple[Number, ...]) -> str:
    """Return the entries with commas between them, and a conjugate pair as one entry with ±."""
    text = ", ".join(map(number_text, entries))
    return re.sub(r"(?<![^ ])([^, ]+)\+([^, ]+j), \1-\2", r"\1±\2", text)
