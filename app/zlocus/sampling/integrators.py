"""Discrete equivalents that replace integration by a rule of higher order. Polynomials here are in δ = z − 1."""

from collections.abc import Callable

from flint import fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, counted, multiplied_out
from zlocus.sampling.algebra import OFFSET, Z, roots_from_offsets
from zlocus.sampling.timing import whole_lag


def simpson(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by Simpson's rule, 1/s = h(z² + 4z + 1)/(3(z² − 1)), which doubles the order."""
    above, below = 3 * (Z**2 - 1), (Z**2 + 4 * Z + 1) * period
    factors = [(below, model.relative_degree)]
    for roots, sign in ((model.zeros, 1), (model.poles, -1)):
        for root, count in counted(roots):
            terms = root.factor().coeffs()
            parts = (above**power * below ** (len(terms) - 1 - power) * term for power, term in enumerate(terms))
            factors.append((sum(parts, fmpq_poly()), sign * count))
    return _product(model, period, factors)


def boxer_thaler(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by the Boxer-Thaler z-forms.

    Each 1/sⁿ becomes (h/ln z)ⁿ, as a series in (z − 1)/(z + 1) that is cut after its constant term.
    """
    return _by_powers(model, period, _z_forms)


def z_substitution(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by replacing each 1/sⁿ with h times its z-transform."""
    return _by_powers(model, period, _transforms_of_powers)


def _z_forms(order: int) -> list[fmpq_poly]:
    # With u = (z − 1)/(z + 1), ln z = 2·atanh u. This is the series of u/atanh u.
    reciprocal = [ONE]
    for power in range(1, order + 1):
        reciprocal.append(-sum((reciprocal[power - even] / (even + 1) for even in range(2, power + 1, 2)), fmpq(0)))
    forms, series = [], fmpq_poly([1])
    for n in range(order + 1):
        forms.append(sum((OFFSET**j * (Z + 1) ** (n - j) * series[j] for j in range(n + 1)), fmpq_poly()) / 2**n)
        series = (series * fmpq_poly(reciprocal)).truncate(order + 1)
    return forms


def _transforms_of_powers(order: int) -> list[fmpq_poly]:
    forms = [fmpq_poly([1]), Z]
    for n in range(1, order):
        # Multiplying a sequence by k is −z·d/dz on its transform.
        forms.append(Z * (forms[n] * n - forms[n].derivative() * OFFSET) / n)
    return forms


def _by_powers(model: Zpk, period: fmpq, numerators: Callable[[int], list[fmpq_poly]]) -> Zpk:
    """Write the model in powers of 1/s, and put hⁿ·numerators[n]/δⁿ for 1/sⁿ."""
    order = max(len(model.zeros), len(model.poles))
    forms = numerators(order)
    factors = []
    for roots, sign in ((model.zeros, 1), (model.poles, -1)):
        terms = enumerate(multiplied_out((ONE, roots)).coeffs())
        parts = (forms[order - power] * OFFSET**power * (term * period ** (order - power)) for power, term in terms)
        factors.append((sum(parts, fmpq_poly()), sign))
    return _product(model, period, factors)


def _product(model: Zpk, period: fmpq, factors: list[tuple[fmpq_poly, int]]) -> Zpk:
    """Return the discrete model with the gain and delay of `model`, times each polynomial to its power."""
    gain = model.gain
    zeros: list[Root] = []
    poles: list[Root] = []
    for polynomial, power in factors:
        if polynomial.is_zero():
            raise InputError("The method breaks down at exactly this sample time. Change it a little.")
        gain *= polynomial.leading_coefficient() ** power
        (zeros if power > 0 else poles).extend(roots_from_offsets(polynomial) * abs(power))
    return Zpk.in_z(gain, tuple(zeros), tuple(poles), whole_lag(model.dead_time, period))
