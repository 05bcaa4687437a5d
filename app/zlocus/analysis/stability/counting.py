"""Proven root counts with no table, for any degree that can be typed."""

from itertools import count

from flint import arb, fmpq_poly

from zlocus.analysis.stability.boundary import Boundary, Counts, mobius, reciprocal, turned
from zlocus.analysis.stability.table import TooLargeError
from zlocus.lti.exact import precision
from zlocus.progress import UNWATCHED, Progress
from zlocus.size_limits import MAX_NUMBER_BITS

# The precision starts at this, plus two bits for each degree, and doubles until it passes the limit.
_FIRST_BITS = 128
_MOST_BITS = 4 * MAX_NUMBER_BITS


def count_roots(polynomial: fmpq_poly, boundary: Boundary, progress: Progress = UNWATCHED) -> Counts:
    """Return how many roots lie inside, on and outside the boundary."""
    degree, on, outside = polynomial.degree(), 0, 0
    for simple, power in polynomial.factor_squarefree()[1]:
        factor = boundary.normalized(simple)
        if boundary.variable == "s":
            # s = (z − 1)/(z + 1) takes a root at s = 1 to infinity.
            factor = mobius(factor, factor.degree(), [-1, 1], [1, 1])
            outside += power * (simple.degree() - factor.degree())
        symmetric = factor.gcd(reciprocal(factor))
        paired = _outside(symmetric.derivative(), progress)
        on += power * (symmetric.degree() - 2 * paired)
        outside += power * (paired + _outside(factor // symmetric, progress))
    return Counts.of(degree, on, outside)


def _outside(polynomial: fmpq_poly, progress: Progress) -> int:
    """Return the number of roots outside the unit circle.

    By Cohn's theorem, a self-reciprocal factor has as many roots outside as its derivative.
    """
    if polynomial.degree() < 1:
        return 0
    symmetric = polynomial.gcd(reciprocal(polynomial))
    if symmetric.degree() > 0:
        return _outside(symmetric.derivative(), progress) + _outside(polynomial // symmetric, progress)
    trial, bits, turns = polynomial, _FIRST_BITS + 2 * polynomial.degree(), count(2)
    while (found := _negative_pivots(trial, bits, progress)) is None:
        if bits > _MOST_BITS:
            raise TooLargeError("The roots lie too close to the boundary to be counted.")
        # The pivot was too small for this precision, or exactly zero, which the substitution of `turned` cures.
        trial, bits = turned(polynomial, next(turns)), 2 * bits
    return found + polynomial.degree() - trial.degree()


def _negative_pivots(polynomial: fmpq_poly, bits: int, progress: Progress) -> int | None:
    """Return the number of negative pivots in Raible's recursion, or None if a sign is in doubt.

    It is computed in ball arithmetic, with this many bits.
    """
    with precision(bits):
        row = [arb(number) for number in (polynomial / polynomial.leading_coefficient()).coeffs()[::-1]]
    negative = 0
    while len(row) > 1:
        progress.check()
        with precision(bits):
            ratio = row[-1] / row[0]
            row = [entry - ratio * partner for entry, partner in zip(row[:-1], row[:0:-1], strict=True)]
        if not (row[0] > 0 or row[0] < 0):
            return None
        if row[0] < 0:
            negative += 1
    return negative
