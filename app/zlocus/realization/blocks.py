"""Ways to compute target = Σ model · source, for discrete models that share their poles as far as they can."""

import math
import sys
from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpq_poly

from zlocus.arrays import Complexes
from zlocus.design.program import Program, Step, accumulate, assign, shifts
from zlocus.lti.factored import COINCIDENT, expand
from zlocus.lti.model import Model
from zlocus.lti.roots import Root, Roots, polynomial_of, split_common, upper
from zlocus.lti.state_space import sections

# Each path is a model and the name of its input. The block's own names begin with its target's.
Paths = Sequence[tuple[Model, str]]
Block = Callable[[str, Paths], Program]

_TOLERATED_ERROR = 1e-9
_TRACE = 1e-25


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


def over_common_poles(paths: Paths) -> tuple[Roots, list[fmpq_poly]]:
    """The least common denominator, and each path's numerator over it."""
    poles: Roots = ()
    for model, _ in paths:
        poles += split_common(model.all_poles, poles)[0]
    return poles, [polynomial_of(m.zeros + split_common(poles, m.all_poles)[0]) * m.gain for m, _ in paths]


def direct_form(target: str, paths: Paths) -> Program:
    poles, numerators = over_common_poles(paths)
    terms, states, update = [], [], []
    sides = [*zip(numerators, (source for _, source in paths), strict=True), (-polynomial_of(poles), target)]
    for polynomial, signal in sides:
        weights = [float(polynomial[power]) for power in range(len(poles), -1, -1)]
        oldest = max((age for age, weight in enumerate(weights) if weight), default=0)
        stem = signal if target in ("u", "v") or signal == target else f"{target}_{signal}"
        names = [signal, *(f"{stem}_{age}" for age in range(1, oldest + 1))]
        terms += list(zip(weights, names, strict=False))[signal == target :]
        states += names[1:]
        update += shifts(names)
    return Program("direct form I", tuple(states), (assign(target, *terms),), tuple(update))


def delta_form(target: str, paths: Paths) -> Program:
    """States that move by increments, so that the coefficients are the roots' small offsets from 1."""
    # A model driven by u is read before u is known, which a cascade's sections do not allow for.
    if len(paths) > 1 or paths[0][1] == "u":
        return _delta_chain(target, paths)
    ((model, source),) = paths
    states: list[str] = []
    output: list[Step] = []
    update: list[Step] = []
    for number, section in enumerate(sections(model.factored.zeros, model.factored.all_poles), 1):
        own = [f"{target}_x{len(states) + index + 1}" for index in range(section.order)]
        output.append(assign(f"{target}_w{number}", (section.d, source), *zip(section.c, own, strict=True)))
        rows = zip(section.a, section.b, strict=True)
        update += _moving(own, [[*zip(row, own, strict=True), (drive, source)] for row, drive in rows])
        states += own
        source = f"{target}_w{number}"
    output.append(assign(target, (model.gain, source)))
    return Program("cascade in delta form", tuple(states), tuple(output), tuple(update))


def _moving(names: list[str], rows: list[list[tuple[float, str]]]) -> list[Step]:
    """Each state gains its row's sum, all taken from the states as they were."""
    if len(names) == 1:
        return [accumulate(names[0], *rows[0])]
    first = assign(f"{names[0]}_step", *rows[0])
    return [first, accumulate(names[1], *rows[1]), accumulate(names[0], (1, first.target))]


def _delta_chain(target: str, paths: Paths) -> Program:
    """A chain of sections into which every input feeds. A strictly proper path is not read until the update."""
    poles, numerators = over_common_poles(paths)
    shift, sources = fmpq_poly([1, 1]), [source for _, source in paths]
    rests = [numerator(shift) for numerator in numerators]
    states: list[str] = []
    update: list[Step] = []
    inner: list[tuple[float, str]] = []
    for pole in _leja_order(upper(poles)):
        factor = pole.factor()(shift)
        rests, remainders = map(list, zip(*(divmod(rest, factor) for rest in rests), strict=True))
        own = [f"{target}_x{len(states) + index + 1}" for index in range(factor.degree())]
        rows = [
            [(float(-factor[power]), own[0]), *zip(_significant(remainders, power), sources, strict=True)]
            + (inner if power == 0 else [(1.0, own[1])])
            for power in range(factor.degree() - 1, -1, -1)
        ]
        # The outer sections go first, since they read the inner ones.
        update[:0] = _moving(own, rows)
        states += own
        inner = [(1.0, own[0])]
    output = assign(target, *zip(_significant(rests, 0), sources, strict=True), *inner)
    return Program("chain in delta form", tuple(states), (output,), tuple(update))


def _significant(polynomials: list[fmpq_poly], power: int) -> list[float]:
    values = [float(polynomial[power]) for polynomial in polynomials]
    return [value if abs(value) > _TRACE * max(map(abs, values)) else 0.0 for value in values]


def _leja_order(roots: Roots) -> list[Root]:
    """The slowest first, then each as far as can be from those before it, which keeps the coefficients small."""
    left = sorted(roots, key=lambda root: abs(root.offset))
    places, distance = np.array([root.offset for root in left], complex), np.zeros(len(left))
    order: list[int] = []
    for _ in left:
        distance[order] = -np.inf
        order.append(int(distance.argmax()))
        for member in left[order[-1]].with_conjugate:
            distance += np.log(abs(places - member.offset) + 1e-30)
    return [left[index] for index in order]
