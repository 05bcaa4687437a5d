"""The controller as a difference equation."""

import re
from typing import NamedTuple

from flint import fmpq

from zlocus.design.law import ControlLaw
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import UNITY
from zlocus.lti.roots import polynomial_of
from zlocus.notation.formula import Formula, signed_sum
from zlocus.notation.quantities import MINUS
from zlocus.program.steps import Assign
from zlocus.realization.blocks import Paths, over_common_poles, survives_expansion

_TOO_SENSITIVE = (
    "Warning: the poles or zeros lie too near z = 1 for expanded coefficients. Even in double precision, the "
    "difference equation would not behave as designed. Use the steps of the exported code instead."
)
# Rounded roots leave about this much, beside the largest coefficient, of one that should be zero.
_NEGLIGIBLE_SHARE = fmpq(1, 10**35)
FILTERED, INTEGRAL = "w", "I"


class Term(NamedTuple):
    """A coefficient on a signal as it was `age` samples ago."""

    coefficient: fmpq
    signal: str
    age: int = 0

    @property
    def symbol(self) -> str:
        name = re.sub(r"\d+", r"_{\g<0>}", self.signal)
        return f"{name}(k{MINUS}{self.age})" if self.age else f"{name}(k)"


class Recurrence(NamedTuple):
    """One difference equation: `result`(k) is the sum of the terms."""

    result: str
    terms: list[Term]

    def formula(self, digits: int | None = None) -> Formula:
        return Formula(
            f"{self.result}(k) = {signed_sum([(float(t.coefficient), t.symbol) for t in self.terms], digits)}"
        )


def recurrences(law: ControlLaw) -> list[Recurrence]:
    """Return the equations of one sample, in the order they are computed. The last gives u, or with limits v.

    There is only one, except where state feedback filters its reference or has an integral.
    """
    result = "v" if law.limits else "u"
    if law.reads_states:
        return _state_recurrences(law, result)
    paths = [(law.feedback, "e")] if law.acts_on_error else [(law.reference, "r"), (law.feedback.scaled(-ONE), "y")]
    return [_expanded(result, paths)]


def difference_equation(law: ControlLaw, digits: int | None = None) -> Formula:
    """Return the law's equations as one formula, to so many significant digits, or with None at full precision."""
    return Formula("; ".join(each.formula(digits).above for each in recurrences(law)))


def equation_notes(law: ControlLaw) -> list[str]:
    """Return what there is to say where the equation is not the whole controller."""
    notes = [_TOO_SENSITIVE] if is_too_sensitive(law) else []
    if law.limits:
        is_partial = law.design.anti_windup or law.design.predictor
        notes.append(
            "u is v clipped to the limits." + (" The equation holds only while u is within them." if is_partial else "")
        )
    if law.operating_point:
        notes.append("In the equation, the signals are deviations from the operating point.")
    if law.filter.kind == "spike":
        notes.append("The equation leaves out the spike filter.")
    return notes


def is_too_sensitive(law: ControlLaw) -> bool:
    """Return whether the equation's expanded coefficients, even in float64, would not behave as designed."""
    return not survives_expansion(law.design.prefilter if law.reads_states else law.feedback)


def _expanded(result: str, paths: Paths) -> Recurrence:
    poles, numerators = over_common_poles(paths)
    sides = [*zip(numerators, (name for _, name in paths), strict=True), (-polynomial_of(poles), result)]
    terms = []
    for polynomial, name in sides:
        negligible = max(map(abs, polynomial.coeffs()), default=ONE) * _NEGLIGIBLE_SHARE
        youngest = 1 if name == result else 0
        own = (Term(polynomial[len(poles) - age], name, age) for age in range(youngest, len(poles) + 1))
        terms += [term for term in own if abs(term.coefficient) > negligible]
    return Recurrence(result, terms)


def _state_recurrences(law: ControlLaw, result: str) -> list[Recurrence]:
    program, prefilter = law.design.program, law.design.prefilter
    assert program
    reference = "r" if prefilter == UNITY else FILTERED
    sums = {step.target: step.terms for step in program.steps if isinstance(step, Assign)}

    def terms(target: str, older: int) -> list[Term]:
        found = []
        for coefficient, name in sums[target]:
            age = int(name[1:]) if re.fullmatch(r"u\d+", name) else 0
            signal = "u" if age else {"r": reference, "integral": INTEGRAL}.get(name, name)
            found.append(Term(exact(coefficient), signal, age + older))
        return found

    found = [] if prefilter == UNITY else [_expanded(FILTERED, [(prefilter, "r")])]
    if "integral" in program.states:
        found.append(Recurrence(INTEGRAL, [Term(ONE, INTEGRAL, 1), *terms("y", 1), Term(-ONE, reference, 1)]))
    return [*found, Recurrence(result, terms(result, 0))]
