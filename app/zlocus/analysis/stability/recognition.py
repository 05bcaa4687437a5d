"""Rational interpolation, to tell from its values alone whether a polynomial is rational in a parameter."""

from collections.abc import Callable
from functools import cache

from flint import fmpq, fmpq_mat, fmpq_poly

from zlocus.lti.exact import BITS, exact
from zlocus.notation.quantities import round_significant
from zlocus.notation.symbolic_polynomial import Family

# Multiples of the parameter's size: far apart, of both signs, and off the round values at which factors cancel.
_TRIALS = (0.8311, -1.3709, 713.3, 0.2357, -0.06113, 2.903, -37.19, 0.01277, 19.31, -5.717, 0.5003)
_MOST_DEGREE = 4
# A family must predict this many samples that it was not fitted to.
_CHECKS = 2
# The point at which the samples are evaluated to find their common denominator.
_PROBE = fmpq(17, 7)
_TRIAL_DIGITS = 6
# A prediction may be wrong in this many of the last bits of the working precision.
_LOST_BITS = 45


def recognized(polynomial_at: Callable[[float], fmpq_poly], size: float) -> Family | None:
    """Return the family of the lowest degree that passes through monic samples and predicts two more, or None.

    `size` is the size of the parameter, which scales the values that are tried.
    """

    @cache
    def sample(index: int) -> tuple[fmpq, fmpq_poly]:
        value = round_significant(size * _TRIALS[index], _TRIAL_DIGITS)
        polynomial = polynomial_at(value)
        return exact(value), polynomial / polynomial.leading_coefficient()

    for above in range(_MOST_DEGREE + 1):
        for below in range(above + 1):
            samples = [sample(index) for index in range(above + below + 1 + _CHECKS)]
            if len({polynomial.degree() for _, polynomial in samples}) > 1:
                return None
            family = _interpolated(samples[:-_CHECKS], above, below)
            if family and all(_predicts(family, *check) for check in samples[above + 1 :]):
                return family
    return None


def _interpolated(samples: list[tuple[fmpq, fmpq_poly]], above: int, below: int) -> Family | None:
    """Return the family through the samples, or None if they do not determine one.

    `above` and `below` are the degrees of its numerator and denominator in the parameter. The coefficients share one
    denominator, which the polynomial's value at a single point reveals.
    """
    probes = [(value, polynomial(_PROBE)) for value, polynomial in samples]
    system = fmpq_mat([[k**j for j in range(above + 1)] + [-p * k**j for j in range(below)] for k, p in probes])
    try:
        solution = system.solve(fmpq_mat([[p * k**below] for k, p in probes]))
    except ZeroDivisionError:
        return None
    divisor, some = fmpq_poly([*solution.entries()[above + 1 :], 1]), samples[: above + 1]
    powers = fmpq_mat([[k**j for j in range(above + 1)] for k, _ in some])
    terms = powers.solve(fmpq_mat([[number * divisor(k) for number in p.coeffs()] for k, p in some]))
    return Family(tuple(fmpq_poly(line) for line in terms.tolist()), divisor)


def _predicts(family: Family, value: fmpq, polynomial: fmpq_poly) -> bool:
    """Return whether the family gives this polynomial at this value of the parameter.

    It need do so only to within the rounding of the irrational roots that the samples were multiplied out from.
    """
    expected = polynomial * family.divisor(value)
    allowed = max(map(abs, expected.coeffs()), default=fmpq(0)) / 2 ** (BITS - _LOST_BITS)
    return all(abs(error) < allowed for error in (family.at(value) - expected).coeffs())
