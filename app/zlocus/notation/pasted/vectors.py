"""The functions that make lists and matrices."""

from collections.abc import Sequence
from functools import reduce
from operator import mul

from flint import fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.exact import ZERO
from zlocus.lti.roots import Root, upper
from zlocus.notation.pasted.arguments import Arguments
from zlocus.notation.pasted.values import (
    UNIT,
    Array,
    Value,
    as_vector,
    scalar_of,
    stacked,
)
from zlocus.size_limits import MAX_DELAY_SAMPLES, MAX_NUMBER_BITS, MAX_ORDER

# The limit on the size of all the numbers of a list together.
_MOST_LIST_BITS = 10 * MAX_NUMBER_BITS


def polynomial_of_list(value: Value) -> fmpq_poly:
    """Return the polynomial of a list of coefficients in falling powers."""
    coefficients = [entry.number for entry in as_vector(value)]
    _check_bits(coefficients)
    return fmpq_poly(coefficients[::-1])


def _check_bits(numbers: Sequence[fmpq]) -> None:
    if sum(number.height_bits() for number in numbers) > _MOST_LIST_BITS:
        raise InputError("The numbers of a list grow past the limit of their size.")


def _row(polynomial: fmpq_poly, length: int) -> Array:
    _check_bits(polynomial.coeffs())
    return stacked([(tuple(scalar_of(polynomial[power]) for power in reversed(range(length))),)])


def factors_of_list(value: Value) -> list[fmpq_poly]:
    """Return the real linear and quadratic factors of a list of roots."""
    entries = as_vector(value)
    if not all(entry.is_number for entry in entries):
        raise InputError("Poles and zeros must be numbers.")
    roots = [Root(entry.re.gain, entry.im.gain) for entry in entries]
    if sum(1 for root in roots if any(root)) > MAX_ORDER:
        raise InputError(f"The order is past the limit of {MAX_ORDER}.")
    if sorted(roots) != sorted(Root(root.re, -root.im) for root in roots):
        raise InputError("A complex root has no conjugate.")
    _check_bits([part for root in roots for part in root])
    return [root.factor() for root in upper(roots)]


def convolved(arguments: Arguments) -> Array:
    """Evaluate `conv`: return the coefficients of the product of two polynomials."""
    first, second = arguments.take("a", "b")
    return _row(
        polynomial_of_list(first) * polynomial_of_list(second), max(len(as_vector(first) + as_vector(second)) - 1, 1)
    )


def expanded(arguments: Arguments) -> Array:
    """Evaluate `poly`: return the coefficients of the polynomial with the given roots."""
    polynomial = reduce(mul, factors_of_list(arguments.take("roots")[0]), fmpq_poly([1]))
    return _row(polynomial, polynomial.length())


def filled(arguments: Arguments) -> Array:
    """Evaluate `zeros`, `ones` or `eye`.

    One size means a square in MATLAB but a list in Python, so only `eye` may be given just one.
    """
    sizes = [entry.number for value in arguments.values for entry in as_vector(value)]
    arguments.values, name = [], arguments.function
    if name == "eye" and len(sizes) == 1:
        sizes *= 2
    if len(sizes) != 2 or any(size.q != 1 or size < 1 for size in sizes) or sizes[0] * sizes[1] > MAX_DELAY_SAMPLES:
        raise InputError(f"{name} needs its rows and columns, up to the limit of {MAX_DELAY_SAMPLES} entries.")
    rows, columns = (range(int(size.p)) for size in sizes)
    zero = scalar_of(ZERO)
    return tuple(tuple(UNIT if name == "ones" or (name == "eye" and i == j) else zero for j in columns) for i in rows)
