"""The circle or line that roots are tested against, and the substitutions that move it."""

from typing import NamedTuple

from flint import fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.exact import ONE, ZERO, is_within
from zlocus.notation.expression import read_constant
from zlocus.notation.quantities import format_number

# The limits on the size of a boundary's level.
_LEVELS = (1e-12, 1e12)


class Counts(NamedTuple):
    """The numbers of roots inside, on and outside a boundary, with their multiplicity. Inside is the stable side."""

    inside: int
    on: int
    outside: int

    @classmethod
    def of(cls, degree: int, on: int, outside: int) -> "Counts":
        """Return the counts for a polynomial of this degree, whose other roots are inside."""
        return cls(degree - on - outside, on, outside)

    @property
    def is_stable(self) -> bool:
        return not (self.on or self.outside)


class Boundary(NamedTuple):
    """The circle |z| = level, or the line Re s = −level."""

    variable: str
    level: fmpq

    @classmethod
    def usual(cls, variable: str) -> "Boundary":
        """Return the unit circle for z, or the imaginary axis for s."""
        return cls(variable, ONE if variable == "z" else ZERO)

    @classmethod
    def read(cls, variable: str, text: str) -> "Boundary":
        """Return the boundary whose level the text gives."""
        level = read_constant(text)
        if variable == "z" and level <= 0:
            raise InputError("The radius must be positive.")
        if not is_within(level, _LEVELS):
            raise InputError(f"{text.strip()} is outside the limits, {_LEVELS[0]:g} to {_LEVELS[1]:g} in size.")
        return cls(variable, level)

    @property
    def is_usual(self) -> bool:
        return self == self.usual(self.variable)

    @property
    def name(self) -> str:
        if self.variable == "z":
            return "the unit circle" if self.is_usual else f"the circle |z| = {format_number(float(self.level), 12)}"
        return "the imaginary axis" if self.is_usual else f"the line Re s = {format_number(-float(self.level), 12)}"

    @property
    def sides(self) -> tuple[str, str, str]:
        """The words for the fields of Counts."""
        return ("inside", "on", "outside") if self.variable == "z" else ("left of", "on", "right of")

    def tally(self, counts: Counts) -> str:
        """Return the sentence that states the counts."""
        inside, on, outside = (f"{count} {side}" for count, side in zip(counts, self.sides, strict=True))
        return f"Roots: {inside}, {on} and {outside} {self.name}."

    def verdict(self, counts: Counts) -> str:
        if self.is_usual:
            return "Stable" if counts.is_stable else "Unstable" if counts.outside else "On the boundary"
        return "Margin met" if counts.is_stable else "Margin not met"

    def normalized(self, polynomial: fmpq_poly) -> fmpq_poly:
        """Return the polynomial with its roots moved so that the usual boundary takes the place of this one."""
        if self.is_usual:
            return polynomial
        return polynomial(fmpq_poly([0, self.level] if self.variable == "z" else [-self.level, 1]))


def mobius(polynomial: fmpq_poly, degree: int, numerator: list[int], denominator: list[int]) -> fmpq_poly:
    """Return denominator^degree · polynomial(numerator/denominator), a Möbius substitution.

    The numerator and the denominator are linear polynomials, in rising powers.
    """
    total, power = fmpq_poly(), fmpq_poly([1])
    for place in range(degree, -1, -1):
        total = total * fmpq_poly(numerator) + power * polynomial[place]
        power *= fmpq_poly(denominator)
    return total


def to_half_plane(polynomial: fmpq_poly, degree: int) -> fmpq_poly:
    """Return the polynomial in w, after the bilinear map z = (1 + w)/(1 − w).

    Each root at z = −1 lowers the degree.
    """
    return mobius(polynomial, degree, [1, 1], [1, -1])


def turned(polynomial: fmpq_poly, m: int) -> fmpq_poly:
    """Return the polynomial after z → (mz + 1)/(z + m), which keeps the inside, the outside and the circle.

    A root at z = m lowers the degree.
    """
    return mobius(polynomial, polynomial.degree(), [1, m], [m, 1])


def reciprocal(polynomial: fmpq_poly) -> fmpq_poly:
    """Return the reciprocal polynomial, whose coefficients are reversed and whose roots are the reciprocals."""
    return fmpq_poly(polynomial.coeffs()[::-1])
