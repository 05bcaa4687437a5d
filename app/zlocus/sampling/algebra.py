"""Exact steps that the conversions share."""

from collections.abc import Iterator
from dataclasses import replace

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, Roots, multiplied_out, roots_of

# The variable of a polynomial in the offset δ = z − 1, and z itself in it.
OFFSET, Z = fmpq_poly([0, 1]), fmpq_poly([1, 1])

# The precision of the first attempt, which doubles with each further one.
_FIRST_BITS = 512
_ATTEMPTS = 7


def rising_precisions() -> Iterator[int]:
    """Yield the precisions, in bits, to try until a result in ball arithmetic is accurate. Then raise InputError."""
    yield from (_FIRST_BITS * 2**doubling for doubling in range(_ATTEMPTS))
    raise InputError("The poles lie too close together to be told apart.")


def principal_part(pole: Root, zeros: Roots, poles: Roots, scale: fmpq = ONE, root_error: float = 0.0) -> list[acb]:
    """Return the coefficients of 1/(x − pole), 1/(x − pole)², … in Π(x − zero)/Π(x − pole), with every root scaled.

    Their radii allow for an error in each root of `root_error` times its size.
    """

    def from_pole(root: Root) -> acb:
        error = arb(0, root_error * float(scale) * (abs(complex(root)) + abs(complex(pole))))
        return Root((root.re - pole.re) * scale, (root.im - pole.im) * scale).ball + acb(error, error)

    above, below = (
        acb_poly.from_roots(list(map(from_pole, roots)))
        for roots in (zeros, [other for other in poles if other != pole])
    )
    series: list[acb] = []
    for power in range(poles.count(pole)):
        known = sum((below[power - index] * term for index, term in enumerate(series)), acb(0))
        series.append((above[power] - known) / below[0])
    return series[::-1]


def moved(roots: Roots, by: int) -> Roots:
    """Return the roots shifted along the real axis."""
    return tuple(Root(root.re + by, root.im) for root in roots)


def without(roots: Roots, unwanted: Root) -> Roots:
    """Return the roots with one occurrence of `unwanted` removed."""
    place = roots.index(unwanted)
    return roots[:place] + roots[place + 1 :]


def roots_from_offsets(polynomial: fmpq_poly) -> Roots:
    """Return the roots in z of a polynomial in the offset δ = z − 1, where roots near z = 1 keep their digits."""
    return moved(roots_of(polynomial), 1)


def plus_constant(model: Zpk, constant: fmpq) -> Zpk:
    """Return the sum of a number and a model that has no dead time."""
    if constant == 0:
        return model
    shift = 1 if model.variable == "z" else 0
    above = multiplied_out((model.gain, moved(model.zeros, -shift)), (constant, moved(model.all_poles, -shift)))
    if above.is_zero():
        return Zpk(fmpq(0), variable=model.variable)
    gain, zeros = above.leading_coefficient(), moved(roots_of(above), shift)
    return Zpk.in_z(gain, zeros, model.all_poles) if shift else replace(model, gain=gain, zeros=zeros)


def delayed(model: Zpk, samples: int) -> Zpk:
    """Return a discrete model times z^−samples."""
    return Zpk.in_z(model.gain, model.zeros + (ORIGIN,) * -samples, model.poles, model.lag + max(samples, 0))
