"""What every target says about the controller."""

import re
import textwrap

from zlocus.design.law import ControlLaw
from zlocus.design.program import Assign
from zlocus.errors import InputError
from zlocus.lti.exact import ONE
from zlocus.lti.formula import Formula, signed_sum
from zlocus.lti.quantities import MINUS, shortest
from zlocus.lti.roots import polynomial_of
from zlocus.realization.blocks import over_common_poles, survives_expansion

EXPANSION_WARNING = (
    "The poles or zeros lie too near z = 1 for expanded coefficients: even in double precision, the difference "
    "equation would not behave as designed. The C and Python exports use a cascade in delta form instead."
)


def difference_equation(law: ControlLaw, digits: int | None = None) -> Formula:
    """With limits, the equation gives v, and u is v clipped."""
    result = "v" if law.limits else "u"

    def sample(name: str, age: int) -> str:
        return f"{name}(k{MINUS}{age})" if age else f"{name}(k)"

    if law.reads_states and law.design.program:
        (step,) = [s for s in law.design.program.output if isinstance(s, Assign) and s.target == result]
        names = {name: sample("u", int(name[1:])) for _, name in step.terms if re.fullmatch(r"u\d+", name)}
        terms = [(value, names.get(name, re.sub(r"\d+", r"_{\g<0>}", name) + "(k)")) for value, name in step.terms]
        return Formula(f"{result}(k) = {signed_sum(terms, digits)}")
    paths = [(law.feedback, "e")] if law.acts_on_error else [(law.reference, "r"), (law.feedback.scaled(-ONE), "y")]
    poles, numerators = over_common_poles(paths)
    sides = [*zip(numerators, (name for _, name in paths), strict=True), (-polynomial_of(poles), result)]
    terms = [
        (float(polynomial[len(poles) - age]), sample(name, age))
        for polynomial, name in sides
        for age in range(name == result, len(poles) + 1)
    ]
    return Formula(f"{result}(k) = {signed_sum(terms, digits)}")


def header_lines(law: ControlLaw, title: str) -> list[str]:
    """For a comment at the top of a file. The title is the user's, and cannot end any kind of comment."""
    lines = [
        *textwrap.wrap(f"{_harmless(title) or 'Controller'}, exported by zlocus.", 100),
        f"Sample time: {shortest(law.sample_time)} s.",
        "Feedback is negative: e = r - y, with r the reference and y the measurement.",
    ]
    if law.limits:
        low, high = map(shortest, law.limits)
        lines.append(f"Limits: u is v clipped to [{low}, {high}]. The states follow v; there is no anti-windup.")
    return lines


def expansion_notes(law: ControlLaw) -> list[str]:
    return [] if survives_expansion(law.feedback) else textwrap.wrap(f"Warning: {EXPANSION_WARNING}", 100)


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,47}", name):
        raise InputError(f"The name {name!r} is not an identifier: use up to 48 letters, digits and _, a letter first.")


def name_from_title(title: str) -> str:
    return re.sub(r"^[^a-z]+", "", re.sub(r"[^a-z0-9]+", "_", title.lower()))[:48].strip("_") or "controller"


def _harmless(text: str) -> str:
    """Without line breaks, comment marks, C's trigraphs, TeX's ^^ codes or Python's encoding line."""
    printable = "".join(character if character.isprintable() and character != "\\" else " " for character in text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)|(?<=\^)(?=\^)|(?<=coding)(?=[:=])", " ", printable).strip()
