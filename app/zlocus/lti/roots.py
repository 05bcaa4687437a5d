"""Roots as exact complex rationals: finding them, and multiplying them out."""

from collections.abc import Iterable
from typing import NamedTuple, cast

from flint import acb, arb, fmpq, fmpq_poly

from zlocus.lti.exact import BITS, ONE, ZERO, exact, midpoint, precision

# A coefficient this many times smaller than its terms is only a trace of rounding.
_TRACE_RATIO = 2 ** (BITS - 20)


class Root(NamedTuple):
    """A complex rational. Lists of roots hold both members of each conjugate pair."""

    re: fmpq
    im: fmpq = ZERO

    def __complex__(self) -> complex:
        return complex(float(self.re), float(self.im))

    @property
    def offset(self) -> complex:
        """The offset root − 1, rounded after the subtraction so that roots near z = 1 keep their digits."""
        return complex(float(self.re - 1), float(self.im))

    @property
    def ball(self) -> acb:
        """The root as a complex ball, at the working precision."""
        return acb(arb(self.re), arb(self.im))

    @property
    def size_squared(self) -> fmpq:
        return self.re**2 + self.im**2

    @property
    def mirrored(self) -> "Root":
        """The mirror image in the unit circle."""
        return Root(self.re / self.size_squared, self.im / self.size_squared)

    @staticmethod
    def at_offset(offset: complex) -> "Root":
        """Return the root at z = 1 + offset."""
        return Root(1 + exact(offset.real), exact(offset.imag))

    @staticmethod
    def on_circle(re: fmpq) -> "Root":
        """Return the upper root of z² − 2·re·z + 1, for `re` from −1 to 1."""
        return Root(re, _square_root(1 - re**2))

    @property
    def with_conjugate(self) -> tuple["Root", ...]:
        """The conjugate pair, upper member first, or the root alone if it is real."""
        return (Root(self.re, abs(self.im)), Root(self.re, -abs(self.im))) if self.im else (self,)

    def factor(self) -> fmpq_poly:
        """Return the real monic polynomial of this root and, if it is complex, its conjugate."""
        return fmpq_poly([self.size_squared, -2 * self.re, ONE] if self.im else [-self.re, ONE])


Roots = tuple[Root, ...]

ORIGIN = Root(ZERO)
PLUS_ONE = Root(ONE)
MINUS_ONE = Root(-ONE)


def upper(roots: Iterable[Root]) -> Roots:
    """Return the real roots, and the upper member of each conjugate pair."""
    return tuple(root for root in roots if root.im >= 0)


def paired(roots: Iterable[Root]) -> Roots:
    """Return the roots with each complex one expanded to its conjugate pair. This undoes `upper`."""
    return tuple(member for root in roots for member in root.with_conjugate)


def counted(roots: Roots) -> list[tuple[Root, int]]:
    """Return each real root or pair once, with its multiplicity: the origin first, then the rest in their order."""
    away = [root for root in upper(roots) if root != ORIGIN]
    return [(root, roots.count(root)) for root in dict.fromkeys([ORIGIN, *away]) if root in roots]


def split_common(first: Roots, second: Roots) -> tuple[Roots, Roots, Roots]:
    """Return the roots only in the first list, those only in the second, and those in both."""
    if not (first and second):
        return first, second, ()
    # Exact comparison is slow, so only roots that agree as floats are compared.
    places: dict[complex, list[int]] = {}
    for index, root in enumerate(second):
        places.setdefault(complex(root), []).append(index)
    only_first, common, taken = [], [], set()
    for root in first:
        twin = next((i for i in places.get(complex(root), ()) if i not in taken and second[i] == root), None)
        if twin is None:
            only_first.append(root)
        else:
            taken.add(twin)
            common.append(root)
    return tuple(only_first), tuple(root for i, root in enumerate(second) if i not in taken), tuple(common)


def polynomial_of(roots: Iterable[Root]) -> fmpq_poly:
    """Return the real polynomial Π(x − root)."""
    product = fmpq_poly([1])
    for root in upper(roots):
        product *= root.factor()
    return product


def product_at(roots: Iterable[Root], x: fmpq) -> fmpq:
    """Return the value of Π(x − root) at a real x."""
    product = ONE
    for root in upper(roots):
        product *= (x - root.re) ** 2 + root.im**2 if root.im else x - root.re
    return product


def multiplied_out(*terms: tuple[fmpq, Roots]) -> fmpq_poly:
    """Return the polynomial Σ gain · Π(x − root), for terms given as (gain, roots).

    Irrational roots are rounded, so a coefficient that should cancel leaves a trace far below its terms. It is dropped.
    """
    total, sizes = fmpq_poly(), fmpq_poly()
    for gain, roots in terms:
        total += polynomial_of(roots) * gain
        sizes += polynomial_of(Root(-abs(root.re) - abs(root.im)) for root in roots) * abs(gain)
    return fmpq_poly([c if abs(c) * _TRACE_RATIO > sizes[i] else ZERO for i, c in enumerate(total.coeffs())])


def roots_of(polynomial: fmpq_poly) -> Roots:
    """Return all roots, repeated by their multiplicity: rational ones exactly, the others to BITS."""
    found = [root for factor, power in polynomial.factor()[1] for root in irreducible_roots(factor) * power]
    return paired(sorted(upper(found), key=lambda root: -root.re))


def irreducible_roots(polynomial: fmpq_poly) -> Roots:
    """Return the roots of a polynomial without first looking for its rational factors."""
    if polynomial.degree() == 1:
        return (Root(-polynomial[0] / polynomial[1]),)
    if polynomial.degree() == 2:
        centre = -polynomial[1] / polynomial[2] / 2
        height_squared = polynomial[0] / polynomial[2] - centre**2
        if height_squared > 0:
            return Root(centre, _square_root(height_squared)).with_conjugate
    with precision(BITS):
        counted_balls = cast(list[tuple[acb, int]], polynomial.complex_roots())
        balls = [ball for ball, power in counted_balls for _ in range(power)]
        found = [Root(midpoint(ball.real), midpoint(ball.imag)) for ball in balls]
    return paired(sorted(upper(found), key=lambda root: -root.re))


def _square_root(number: fmpq) -> fmpq:
    """Return the square root to BITS, and exactly for a perfect square."""
    return fmpq((number.p * number.q * 4**BITS).isqrt(), number.q * 2**BITS)
