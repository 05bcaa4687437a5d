"""From a ControlLaw to the Program that computes it."""

import math
import sys
from collections.abc import Iterable

import numpy as np

from zlocus.arrays import Complexes
from zlocus.design.law import ControlLaw
from zlocus.lti.factored import COINCIDENT, expand
from zlocus.lti.model import Model
from zlocus.lti.state_space import sections
from zlocus.realization.program import Assign, Clip, Program

_TOLERATED_ERROR = 1e-9


def realize(law: ControlLaw) -> Program:
    """The difference equation itself where its coefficients can hold the controller, and delta form where not."""
    return _direct_form(law) if survives_expansion(law.feedback) else _delta_form(law)


def survives_expansion(model: Model) -> bool:
    """Whether rounding the expanded coefficients to float64 leaves the response as it is, at DC and at each pole."""
    zeros, poles = model.factored.zeros, model.factored.poles
    beside_poles = np.expm1(1j * np.angle(1 + poles[poles.imag >= 0])).tolist()
    return _survives(zeros, [0j]) and _survives(poles, [0j, *beside_poles])


def _survives(offsets: Complexes, points: list[complex]) -> bool:
    rounding = sys.float_info.epsilon * abs(expand(1 + offsets)).sum()
    for point in points:
        away = [distance for distance in abs(offsets - point).tolist() if distance > COINCIDENT * abs(point)]
        # Rounding splits a repeated root on the circle, so each repeat counts as one more root close by.
        repeats = max(len(offsets) - len(away) - 1, 0)
        if rounding > _TOLERATED_ERROR * math.prod(away) * min([*away, 1e-3]) ** repeats:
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
