"""The subject of a stability test: a polynomial that depends on named numbers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from flint import fmpq, fmpq_poly

from zlocus.analysis.stability.boundary import Boundary, Counts
from zlocus.analysis.stability.counting import count_roots
from zlocus.analysis.stability.exact_intervals import family_intervals
from zlocus.analysis.stable_gains import Interval
from zlocus.arrays import Complexes
from zlocus.lti.exact import BITS, ONE, exact, is_within
from zlocus.lti.roots import roots_of
from zlocus.notation import parser
from zlocus.notation.symbolic_polynomial import NotRationalError, read_family, read_polynomial, variable_and_parameters
from zlocus.progress import Progress
from zlocus.size_limits import MAX_ORDER, ROOT_RANGE

_MOST_BITS_FOR_ROOTS = 2000
_IRRATIONAL = re.compile("|".join([*parser.FUNCTIONS, "pi", "π", "√", r"e\s*\^", r"\^\s*\(?\s*-?\d*[./]"]))
# Wide enough for a double root, which moves by the square root of the rounding.
_ROUNDING = fmpq(1, 2 ** (BITS // 2 - 10))


class Subject(Protocol):
    """A polynomial with parameters. It is immutable, and equal to another with the same content."""

    def __hash__(self) -> int: ...

    @property
    def variable(self) -> str: ...

    @property
    def values(self) -> dict[str, float]:
        """The present value of each parameter."""

    def at(self, values: Mapping[str, float]) -> "Subject":
        """Return the subject with these parameters changed."""

    def unit(self, name: str) -> str: ...

    def usual_span(self, name: str) -> Interval:
        """Return the range to search when none is stated."""

    def polynomial(self) -> fmpq_poly: ...

    def roots(self) -> Complexes | None:
        """Return the roots in floats, for display only, or None if they would take too long or cannot be drawn."""

    def counts(self, boundary: Boundary, progress: Progress) -> Counts: ...

    def exact_intervals(
        self, name: str, boundary: Boundary, progress: Progress, numeric_only: bool = False
    ) -> tuple[Interval, ...] | None:
        """Return all the stable values of a parameter, or None if they must be searched for.

        With `numeric_only`, which the lines of a map use, a subject may skip its slow algebra.
        """


@dataclass(frozen=True)
class TypedPolynomial:
    """The Subject of a polynomial that the user has typed."""

    text: str
    variable: str
    parameters: tuple[tuple[str, fmpq], ...]

    @staticmethod
    def read(text: str) -> "TypedPolynomial":
        """Return the polynomial that the text gives, with every parameter at 1."""
        variable, names = variable_and_parameters(text)
        return TypedPolynomial(text, variable, tuple((name, ONE) for name in names))

    @property
    def values(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.parameters}

    def at(self, values: Mapping[str, float]) -> "TypedPolynomial":
        changed = dict(self.parameters) | {name: exact(value) for name, value in values.items()}
        return replace(self, parameters=tuple(changed.items()))

    def unit(self, name: str) -> str:
        return ""

    def usual_span(self, name: str) -> Interval:
        size = 4 * abs(self.values[name]) or 1.0
        return -size, size

    def polynomial(self) -> fmpq_poly:
        return read_polynomial(self.text, dict(self.parameters))

    def roots(self) -> Complexes | None:
        polynomial = self.polynomial()
        if any(
            factor.degree() > MAX_ORDER or factor.numer().height_bits() > _MOST_BITS_FOR_ROOTS
            for factor, _ in polynomial.factor_squarefree()[1]
        ):
            return None
        roots = roots_of(polynomial)
        is_drawable = all(is_within(abs(root.re) + abs(root.im) + 1, ROOT_RANGE) for root in roots)
        return np.array([complex(root) for root in roots]) if is_drawable else None

    def counts(self, boundary: Boundary, progress: Progress) -> Counts:
        """Return how many roots lie inside, on and outside the boundary.

        Irrational constants are rounded, so with those a root within rounding of the boundary is on it.
        """
        polynomial = self.polynomial()
        if not _IRRATIONAL.search(self.text) and boundary.level.height_bits() < BITS // 2:
            return count_roots(polynomial, boundary, progress)
        outwards = _ROUNDING * (boundary.level if boundary.variable == "z" else -1)
        wide, narrow = (
            count_roots(polynomial, boundary._replace(level=boundary.level + shift), progress)
            for shift in (outwards, -outwards)
        )
        return Counts(narrow.inside, polynomial.degree() - narrow.inside - wide.outside, wide.outside)

    def exact_intervals(
        self, name: str, boundary: Boundary, progress: Progress, numeric_only: bool = False
    ) -> tuple[Interval, ...] | None:
        try:
            return family_intervals(read_family(self.text, dict(self.parameters), name), boundary, progress)
        except NotRationalError:
            return None
