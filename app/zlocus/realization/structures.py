"""From a ControlLaw to the Program that computes it."""

import math
import sys
from collections.abc import Iterable

from zlocus.design.law import ControlLaw
from zlocus.lti.model import Model
from zlocus.lti.state_space import sections
from zlocus.realization.program import Assign, Clip, Program

_TOLERATED_ERROR = 1e-9


def realize(law: ControlLaw) -> Program:
    """The difference equation itself where its coefficients can hold the controller, and delta form where not."""
    return _direct_form(law) if survives_expansion(law.feedback) else _delta_form(law)


def survives_expansion(model: Model) -> bool:
    """Whether rounding the expanded coefficients to float64 leaves the low-frequency response as it is."""
    for offsets in (model.factored.zeros, model.factored.poles):
        away = offsets[offsets != 0]
        integrators = len(offsets) - len(away)
        # Rounding splits a repeated root at z = 1, so each repeat counts as one more slow root.
        slowest = min(abs(away), default=1.0)
        value_at_one = math.prod(abs(away).tolist()) * min(slowest, 1e-3) ** max(integrators - 1, 0)
        if sys.float_info.epsilon * math.prod((1 + abs(1 + offsets)).tolist()) > _TOLERATED_ERROR * value_at_one:
            return False
    return True


def _assign(target: str, terms: Iterable[tuple[float, str]]) -> Assign:
    return Assign(target, tuple((float(coefficient), name) for coefficient, name in terms if coefficient))


def _program(law: ControlLaw, structure: str, states: list[str], output: list[Assign], update: list[Assign]) -> Program:
    """The limits clip the output only: the states follow the unclipped value."""
    clip = [Clip("u", output[-1].target, *law.limits)] if law.limits else []
    return Program(structure, tuple(states), (_assign("e", [(1, "r"), (-1, "y")]), *output, *clip, *update))


def _direct_form(law: ControlLaw) -> Program:
    b, a = (_without_trailing_zeros(coefficients) for coefficients in law.feedback.difference_coefficients())
    result = "v" if law.limits else "u"
    errors, results = ([name] + [f"{name}{age}" for age in range(1, len(c))] for name, c in (("e", b), (result, a)))
    terms = [*zip(b, errors, strict=True), *((-c, name) for c, name in zip(a[1:], results[1:], strict=True))]
    shifts = [
        _assign(names[age], [(1, names[age - 1])])
        for names in (errors, results)
        for age in range(len(names) - 1, 0, -1)
    ]
    return _program(law, "direct form I", errors[1:] + results[1:], [_assign(result, terms)], shifts)


def _without_trailing_zeros(coefficients: list[float]) -> list[float]:
    return coefficients[: 1 + max((index for index, value in enumerate(coefficients) if value), default=0)]


def _delta_form(law: ControlLaw) -> Program:
    """A cascade whose states move by increments, so that its coefficients are the roots' small offsets from 1."""
    factored = law.feedback.factored
    states: list[str] = []
    output, update, source = [], [], "e"
    for number, section in enumerate(sections(factored.zeros, factored.all_poles), 1):
        own = [f"x{len(states) + index + 1}" for index in range(section.order)]
        output.append(_assign(f"w{number}", [(section.d, source), *zip(section.c, own, strict=True)]))
        for name, row, drive in zip(own, section.a, section.b, strict=True):
            update.append(_assign(f"d{name}", [*zip(row, own, strict=True), (drive, source)]))
        update += [_assign(name, [(1, name), (1, f"d{name}")]) for name in own]
        states += own
        source = f"w{number}"
    output.append(_assign("v" if law.limits else "u", [(factored.gain, source)]))
    return _program(law, "cascade in delta form", states, output, update)
