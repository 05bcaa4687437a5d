"""The stable values of a parameter in which the polynomial is rational."""

import math
from itertools import pairwise

from flint import fmpq, fmpq_poly

from zlocus.analysis.stability.boundary import Boundary, to_half_plane
from zlocus.analysis.stability.counting import count_roots
from zlocus.analysis.stable_gains import Interval
from zlocus.lti.exact import ZERO, is_within, log2
from zlocus.lti.roots import roots_of
from zlocus.notation.symbolic_polynomial import Family
from zlocus.progress import Progress
from zlocus.size_limits import GAIN_RANGE

# Limits on the size of the resultant, because the search for its roots cannot be interrupted.
_MOST_DEGREE = 64
_MOST_BITS = 400_000


def family_intervals(family: Family, boundary: Boundary, progress: Progress) -> tuple[Interval, ...] | None:
    """Return the open intervals of stable values, with ±inf for no bound, or None if the problem is too large.

    In the half-plane, a root can cross only at 0, at infinity, or as a pair ±jω that the even and odd parts share.
    """
    degree = max(term.degree() for term in family.terms)
    terms = [boundary.normalized(term) for term in family.terms]
    if boundary.variable == "z":
        terms = [to_half_plane(term, degree) for term in terms]
    crossings = (degree - 1) * (len(terms) - 1)
    bits = degree * max(term.numer().height_bits() + term.denom().bit_length() for term in terms)
    if crossings > _MOST_DEGREE or crossings * bits > _MOST_BITS:
        return None
    critical = [family.divisor, *(fmpq_poly([term[power] for term in terms]) for power in (0, degree))]
    if degree > 1:
        critical.append(_resultant(terms, progress))
    if any(polynomial.is_zero() for polynomial in critical):
        return ()
    bounds = sorted({root.re for polynomial in critical for root in roots_of(polynomial) if not root.im})
    if not all(is_within(bound, GAIN_RANGE) for bound in bounds):
        return None
    reach = 2 * max(map(abs, bounds), default=ZERO) + 1
    trials = (Family(tuple(terms)).at(_short_between(low, high)) for low, high in pairwise([-reach, *bounds, reach]))
    return tuple(
        interval
        for interval, trial in zip(pairwise([-math.inf, *map(float, bounds), math.inf]), trials, strict=True)
        if count_roots(trial, Boundary.usual("s"), progress).is_stable
    )


def _resultant(terms: list[fmpq_poly], progress: Progress) -> fmpq_poly:
    """Return the resultant of the even and odd parts, taken in w², as a polynomial in the parameter.

    It is interpolated, so that the work can be interrupted.
    """
    parts = [Family(tuple(fmpq_poly(term.coeffs()[start::2]) for term in terms)) for start in (0, 1)]
    degrees = [max(term.degree() for term in part.terms) for part in parts]
    # Newton's interpolation at 0, 1, −1, 2, …, skipping any value at which a part loses its degree.
    resultant, nodes, value = fmpq_poly(), fmpq_poly([1]), ZERO
    while min(degrees) >= 0 and nodes.degree() <= sum(degrees) * (len(terms) - 1):
        progress.check()
        even, odd = (part.at(value) for part in parts)
        if [even.degree(), odd.degree()] == degrees:
            resultant += nodes * ((even.resultant(odd) - resultant(value)) / nodes(value))
            nodes *= fmpq_poly([-value, 1])
        value = -value if value > 0 else 1 - value
    return resultant


def _short_between(low: fmpq, high: fmpq) -> fmpq:
    """Return a number near the middle of the interval that has few digits."""
    step = fmpq(2) ** (math.floor(log2(high - low)) - 2)
    return ((low + high) / 2 / step).floor() * step
