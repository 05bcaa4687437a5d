"""The controller as one difference equation."""

import re

from zlocus.design.law import ControlLaw
from zlocus.design.program import Assign
from zlocus.lti.exact import ONE
from zlocus.lti.formula import Formula, signed_sum
from zlocus.lti.quantities import MINUS
from zlocus.lti.roots import polynomial_of
from zlocus.realization.blocks import over_common_poles, survives_expansion

_TOO_SENSITIVE = (
    "Warning: the poles or zeros lie too near z = 1 for expanded coefficients. Even in double precision, the "
    "difference equation would not behave as designed. Use the steps of the exported code instead."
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


def equation_notes(law: ControlLaw) -> list[str]:
    """Where the equation is not the whole controller."""
    notes = [] if law.reads_states or survives_expansion(law.feedback) else [_TOO_SENSITIVE]
    if law.limits:
        holds = " The equation holds only while u is within them." * bool(
            law.design.anti_windup or law.design.predictor
        )
        notes.append(f"u is v clipped to the limits.{holds}")
    return notes + ["The equation leaves out the spike filter."] * (law.filter.kind == "spike")
