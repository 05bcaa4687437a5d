"""Discrete models from polynomials whose coefficients carry the rounding of irrational numbers."""

from flint import fmpq, fmpq_poly

from zlocus.lti.exact import BITS, ZERO, trimmed
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, Roots, roots_of

# A root this near to 0 or to 1, by the length of a Newton step from there, is off it only by rounding.
_TRACE = fmpq(1, 2 ** (BITS - 24))


def roots_in_z(polynomial: fmpq_poly) -> Roots:
    """Return the roots of a polynomial in z. One that only rounding keeps from 0 or from 1 is put there exactly."""
    if polynomial.is_zero():
        return ()
    found: list[Root] = []
    for place in (ORIGIN, PLUS_ONE):
        while polynomial.degree() > 0 and abs(polynomial(place.re)) <= _TRACE * abs(polynomial.derivative()(place.re)):
            polynomial //= place.factor()
            found.append(place)
    offsets = polynomial(fmpq_poly([1, 1]))
    short = fmpq_poly([trimmed(c / offsets.leading_coefficient()) for c in offsets.coeffs()])
    return (*found, *(Root(offset.re + 1, offset.im) for offset in roots_of(short)))


def model_in_z(numerator: fmpq_poly, poles: Roots) -> Zpk:
    """Return the discrete model numerator / Π(z − pole)."""
    gain = ZERO if numerator.is_zero() else trimmed(numerator.leading_coefficient())
    return Zpk.in_z(gain, roots_in_z(numerator), poles)


def in_powers_of_delay(polynomial: fmpq_poly) -> fmpq_poly:
    """Reverse the coefficients, which turns Π(z − root) into Π(1 − root/z) in powers of 1/z, and back."""
    return fmpq_poly(polynomial.coeffs()[::-1])
