"""A chain of sections in the delta operator, into which every input feeds. It is the observer form, factored."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpq_poly

from zlocus.lti.roots import Root, Roots, upper
from zlocus.program.steps import Marking, Program, Step, accumulate, assign

# A coefficient under this share of the largest of the same power is taken for zero.
_NEGLIGIBLE_SHARE = 1e-25
# Added to a distance, so that a repeated root has a finite logarithm.
_LEAST_DISTANCE = 1e-30
Sum = list[tuple[float, str]]


class Chain(NamedTuple):
    """The program that advances a chain, and the terms of its output: on the inputs, and on its last section."""

    program: Program
    direct: Sum
    own: Sum


def increments(names: list[str], rows: list[Sum]) -> list[Step]:
    """Return the steps that add to each of one or two states its row's sum, taken from the states as they were."""
    if len(names) == 1:
        return [accumulate(names[0], *rows[0])]
    first = assign(f"{names[0]}_step", *rows[0])
    return [first, accumulate(names[1], *rows[1]), accumulate(names[0], (1, first.target))]


def chain(
    target: str,
    factors: list[fmpq_poly],
    numerators: list[fmpq_poly],
    sources: list[str],
    mark: Marking = float,
    advance: Callable[[list[str], list[Sum]], list[Step]] = increments,
) -> Chain:
    """Return the chain for Σ numerator/Π factors · source, with a section for each factor of degree 1 or 2.

    A strictly proper path is not read until the update. `advance` gives a section's steps, as `increments` does.
    """
    shift = fmpq_poly([1, 1])
    rests = [numerator(shift) for numerator in numerators]
    states: list[str] = []
    update: list[Step] = []
    inner: Sum = []
    for factor in (own(shift) for own in factors):
        rests, remainders = map(list, zip(*(divmod(rest, factor) for rest in rests), strict=True))
        own = [f"{target}_x{len(states) + index + 1}" for index in range(factor.degree())]
        rows = [
            [(mark(-factor[power]), own[0]), *_terms_at(remainders, power, sources, mark)]
            + (inner if power == 0 else [(1.0, own[1])])
            for power in range(factor.degree() - 1, -1, -1)
        ]
        # The outer sections go first, since they read the inner ones.
        update[:0] = advance(own, rows)
        states += own
        inner = [(1.0, own[0])]
    return Chain(Program("", tuple(states), (), tuple(update)), _terms_at(rests, 0, sources, mark), inner)


def factors_of(poles: Roots) -> list[fmpq_poly]:
    """Return a real factor for each pole or pair, in the order that suits a chain."""
    return [pole.factor() for pole in _leja_order(upper(poles))]


def quadratic_factors_of(poles: Roots) -> list[fmpq_poly]:
    """Return the factors with the real poles in twos, so that their degrees depend only on how many poles there are."""
    factors = factors_of(poles)
    real = [factor for factor in factors if factor.degree() == 1]
    odd = real[: len(real) % 2]
    twos = [first * second for first, second in zip(real[len(odd) :: 2], real[len(odd) + 1 :: 2], strict=True)]
    return odd + twos + [factor for factor in factors if factor.degree() == 2]


def _terms_at(polynomials: list[fmpq_poly], power: int, sources: list[str], mark: Marking) -> Sum:
    """Return each polynomial's coefficient of this power on its source, or 0 where it is negligible beside the rest."""
    values = [float(polynomial[power]) for polynomial in polynomials]
    least = _NEGLIGIBLE_SHARE * max(map(abs, values))
    return [(mark(value if abs(value) > least else 0.0), name) for value, name in zip(values, sources, strict=True)]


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
