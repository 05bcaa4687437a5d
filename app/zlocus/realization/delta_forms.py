"""The structures whose states move by increments, so that their coefficients are the roots' small offsets from 1."""

import numpy as np
from flint import fmpq_poly

from zlocus.lti.roots import ORIGIN, Root, Roots, counted, polynomial_of, upper
from zlocus.lti.state_space import sections
from zlocus.program.steps import Program, Step, accumulate, assign, shifts
from zlocus.realization.blocks import Paths, over_common_poles

# A coefficient under this share of the largest of the same power is taken for zero.
_NEGLIGIBLE_SHARE = 1e-25
# Added to a distance, so that a repeated root has a finite logarithm.
_LEAST_DISTANCE = 1e-30
_Terms = list[tuple[float, str]]


def delta_form(target: str, paths: Paths) -> Program:
    """Return a program in the delta operator: a cascade of sections, or one chain that every input feeds."""
    # A model driven by u is read before u is known, which a cascade's sections do not allow for.
    if len(paths) > 1 or paths[0][1] == "u":
        chain, terms = _chain(target, *over_common_poles(paths), [source for _, source in paths])
        return chain.then(Program(output=(assign(target, *terms),)))
    ((model, source),) = paths
    states: list[str] = []
    output: list[Step] = []
    update: list[Step] = []
    for number, section in enumerate(sections(model.delta_zpk.zeros, model.delta_zpk.all_poles), 1):
        own = [f"{target}_x{len(states) + index + 1}" for index in range(section.order)]
        output.append(assign(f"{target}_w{number}", (section.d, source), *zip(section.c, own, strict=True)))
        rows = zip(section.a, section.b, strict=True)
        update += _increments(own, [[*zip(row, own, strict=True), (b, source)] for row, b in rows])
        states += own
        source = f"{target}_w{number}"
    output.append(assign(target, (model.gain, source)))
    return Program("", tuple(states), tuple(output), tuple(update))


def parallel_form(target: str, paths: Paths) -> Program:
    """Return a program that sums one partial fraction for each distinct pole or pair, however often it is repeated."""
    poles, numerators = over_common_poles(paths)
    denominator, sources = polynomial_of(poles), [source for _, source in paths]
    program = Program()
    terms = [(float(numerator[len(poles)]), source) for numerator, source in zip(numerators, sources, strict=True)]
    for number, (pole, count) in enumerate(counted(poles), 1):
        factor = pole.factor() ** count
        inverse = (denominator // factor % factor).xgcd(factor)[1]
        residues = [numerator % factor * inverse % factor for numerator in numerators]
        if pole == ORIGIN:
            part, own = _taps(target, count, residues, sources)
        else:
            part, own = _chain(f"{target}_p{number}", pole.with_conjugate * count, residues, sources)
        program, terms = program.then(part), terms + own
    return program.then(Program(output=(assign(target, *terms),)))


def _taps(stem: str, count: int, numerators: list[fmpq_poly], sources: list[str]) -> tuple[Program, _Terms]:
    """Return the delays that Σ numerator/z^count · source needs, and the terms of that sum."""
    program, terms = Program(), []
    for numerator, source in zip(numerators, sources, strict=True):
        names = [f"{stem}_{source}_{age}" for age in range(1, count + 1)]
        terms += [(float(numerator[count - age]), name) for age, name in enumerate(names, 1)]
        program = program.then(Program("", tuple(names), (), tuple(shifts([source, *names]))))
    return program, terms


def _increments(names: list[str], rows: list[_Terms]) -> list[Step]:
    """Return the steps that add to each of one or two states its row's sum, taken from the states as they were."""
    if len(names) == 1:
        return [accumulate(names[0], *rows[0])]
    first = assign(f"{names[0]}_step", *rows[0])
    return [first, accumulate(names[1], *rows[1]), accumulate(names[0], (1, first.target))]


def _chain(target: str, poles: Roots, numerators: list[fmpq_poly], sources: list[str]) -> tuple[Program, _Terms]:
    """Return a chain of sections into which every input feeds, and the terms of its output.

    A strictly proper path is not read until the update.
    """
    shift = fmpq_poly([1, 1])
    rests = [numerator(shift) for numerator in numerators]
    states: list[str] = []
    update: list[Step] = []
    inner: _Terms = []
    for pole in _leja_order(upper(poles)):
        factor = pole.factor()(shift)
        rests, remainders = map(list, zip(*(divmod(rest, factor) for rest in rests), strict=True))
        own = [f"{target}_x{len(states) + index + 1}" for index in range(factor.degree())]
        rows = [
            [(float(-factor[power]), own[0]), *zip(_coefficients_at(remainders, power), sources, strict=True)]
            + (inner if power == 0 else [(1.0, own[1])])
            for power in range(factor.degree() - 1, -1, -1)
        ]
        # The outer sections go first, since they read the inner ones.
        update[:0] = _increments(own, rows)
        states += own
        inner = [(1.0, own[0])]
    return Program("", tuple(states), (), tuple(update)), [
        *zip(_coefficients_at(rests, 0), sources, strict=True),
        *inner,
    ]


def _coefficients_at(polynomials: list[fmpq_poly], power: int) -> list[float]:
    """Return each polynomial's coefficient of this power, or 0 where it is negligible beside the largest of them."""
    values = [float(polynomial[power]) for polynomial in polynomials]
    return [value if abs(value) > _NEGLIGIBLE_SHARE * max(map(abs, values)) else 0.0 for value in values]


def _leja_order(roots: Roots) -> list[Root]:
    """Return the roots in Leja order, which keeps the coefficients small.

    The slowest comes first, and then each lies as far as can be from those before it.
    """
    left = sorted(roots, key=lambda root: abs(root.offset))
    places, distance = np.array([root.offset for root in left], complex), np.zeros(len(left))
    order: list[int] = []
    for _ in left:
        distance[order] = -np.inf
        order.append(int(distance.argmax()))
        for member in left[order[-1]].with_conjugate:
            distance += np.log(abs(places - member.offset) + _LEAST_DISTANCE)
    return [left[index] for index in order]
