"""The reader of exact polynomials in s or z, which can leave one of their parameters as a symbol."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from zlocus.errors import InputError, UnknownNameError
from zlocus.notation import parser
from zlocus.notation.expression import read_constant
from zlocus.size_limits import MAX_NUMBER_BITS, MAX_POLYNOMIAL_DEGREE

MAX_PARAMETERS = 12
_MAX_SYMBOL_DEGREE = 24

_RING = fmpq_mpoly_ctx.get(("x", "k"), "lex")
_X, _SYMBOL = _RING.gens()
_UNIT = _RING.constant(1)


class NotRationalError(Exception):
    """The symbol stands inside a function or an exponent, or to a power too high to carry along."""


class Family(NamedTuple):
    """The polynomials Σ terms[j](x) · k^j for a parameter k, which have no meaning where `divisor`(k) is zero."""

    terms: tuple[fmpq_poly, ...]
    divisor: fmpq_poly = fmpq_poly([1])

    def at(self, value: fmpq) -> fmpq_poly:
        return sum((term * value**power for power, term in enumerate(self.terms)), fmpq_poly())


class _Fraction(NamedTuple):
    above: fmpq_mpoly
    below: fmpq_mpoly = _UNIT


def variable_and_parameters(text: str, known: Collection[str] = ()) -> tuple[str, tuple[str, ...]]:
    """Return the variable of a polynomial, and its parameters in the order they appear.

    `Kz` is K·z, but `Ts` beside a z is one name.
    """
    found = set(known)
    while True:
        words = list(dict.fromkeys(parser.words(_tree(text, found))))
        variables = {word.lower() for word in words if word in parser.VARIABLES}
        names = [word for word in words if word not in (*parser.VARIABLES, *parser.CONSTANTS)]
        if len(variables) > 1:
            raise InputError("The polynomial mixes s and z. Use one or the other, not both.")
        if len(names) > MAX_PARAMETERS:
            raise InputError(f"The polynomial has more than the limit of {MAX_PARAMETERS} parameters.")
        new = min((name for name in names if name not in found), key=len, default=None)
        if new is None:
            break
        found.add(new[:-1] if new[-1] in (variables or "sz") else new)
    if not variables:
        raise InputError("A polynomial in z or s is needed, such as z^2-z+0.5.")
    return variables.pop(), tuple(names)


def read_polynomial(text: str, values: Mapping[str, fmpq]) -> fmpq_poly:
    return read_family(text, values, "").terms[0]


def read_family(text: str, values: Mapping[str, fmpq], symbol: str) -> Family:
    """Read a polynomial, keeping the parameter `symbol` as a symbol.

    A sum of fractions, such as 1 + K/(z−1), stands for its numerator. Nothing cancels, so no mode is hidden.
    """
    tree = _tree(text, {*values, symbol} - {""})
    above, below = _Reader(values, symbol).value(tree)
    if not (isinstance(tree, parser.Sum) and len(tree.terms) > 1):
        if len({power for power, _ in below.monoms()}) > 1:
            raise InputError("This is a ratio, not a polynomial. Give its denominator, or 1 + L for its closed loop.")
        # In z²(1 − z⁻²) the powers of z are only notation.
        above /= above.gcd(_X ** below.degrees()[0])
    if above.degrees()[0] < 1:
        raise InputError(
            "The polynomial is zero." if above.is_zero() else "The polynomial is a constant: it has no roots."
        )
    divisor = fmpq_poly()
    for coefficient in _collected(below, 0):
        divisor = divisor.gcd(coefficient)
    return Family(_collected(above, 1), divisor)


def _tree(text: str, parameters: Collection[str]) -> parser.Node:
    return parser.parse(re.sub(r"=\s*0\s*$", "", text), parameters)


def _collected(polynomial: fmpq_mpoly, place: int) -> tuple[fmpq_poly, ...]:
    """Return the coefficient of each power of one generator (0 for x, 1 for k), as a polynomial in the other."""
    collected = tuple(fmpq_poly() for _ in range(polynomial.degrees()[place] + 1))
    for powers, coefficient in polynomial.terms():
        collected[powers[place]][int(powers[1 - place])] = coefficient
    return collected


class _Reader:
    def __init__(self, values: Mapping[str, fmpq], symbol: str) -> None:
        self._values, self._symbol = values, symbol

    def value(self, node: parser.Node) -> _Fraction:
        match node:
            case parser.Name(name) if name not in parser.CONSTANTS:
                return _Fraction(self._name(name))
            case parser.Numeral(text) | parser.Name(text):
                return _constant(text)
            case parser.Call(function, argument):
                return _constant(f"{function}({self._number(argument, f'The argument of {function}')})")
            case parser.Power(base, exponent):
                power = self._number(exponent, "An exponent")
                if power.q == 1:
                    return _power(self.value(base), int(power.p))
                return _constant(f"({self._number(base, 'What is raised to a power that is not whole')})^({power})")
            case parser.Sum(terms):
                total = _Fraction(_UNIT * 0)
                for sign, term in terms:
                    total = _sum(total, self.value(term), sign)
                return total
            case parser.Product(factors):
                product = _Fraction(_UNIT)
                for sign, factor in factors:
                    product = (_product if sign > 0 else _quotient)(product, self.value(factor))
                return product

    def _name(self, name: str) -> fmpq_mpoly:
        if name in parser.VARIABLES:
            return _X
        if name == self._symbol:
            return _SYMBOL
        if name not in self._values:
            raise UnknownNameError(name)
        return _RING.constant(self._values[name])

    def _number(self, node: parser.Node, what: str) -> fmpq:
        above, below = self.value(node)
        if max(above.degrees()[0], below.degrees()[0]) > 0:
            raise InputError(f"{what} must be a number here: with s or z in it, this is not a polynomial.")
        if not (above.is_constant() and below.is_constant()):
            raise NotRationalError
        return above.leading_coefficient()


def _constant(text: str) -> _Fraction:
    return _Fraction(_RING.constant(read_constant(text)))


def _sum(first: _Fraction, second: _Fraction, sign: int) -> _Fraction:
    shared = first.below.gcd(second.below)
    first_only, second_only = first.below / shared, second.below / shared
    return _checked(first.above * second_only + second.above * first_only * sign, first.below * second_only)


def _product(first: _Fraction, second: _Fraction) -> _Fraction:
    return _checked(first.above * second.above, first.below * second.below)


def _quotient(first: _Fraction, second: _Fraction) -> _Fraction:
    if second.above.is_zero():
        raise InputError("The expression divides by zero.")
    shared = first.below.gcd(second.below)
    return _checked(first.above * (second.below / shared), (first.below / shared) * second.above)


def _power(base: _Fraction, exponent: int) -> _Fraction:
    count = abs(exponent)
    for part in base:
        _check_size(part, count)
    raised = _Fraction(base.above**count, base.below**count)
    return raised if exponent >= 0 else _quotient(_Fraction(_UNIT), raised)


def _checked(above: fmpq_mpoly, below: fmpq_mpoly) -> _Fraction:
    """Check the size of a fraction, and make its denominator monic so that coefficients stay as they were typed."""
    for part in (above, below):
        _check_size(part, 1)
    return _Fraction(above / below.leading_coefficient(), below / below.leading_coefficient())


def _check_size(polynomial: fmpq_mpoly, power: int) -> None:
    degree, symbol_degree = polynomial.degrees()
    if degree * power > MAX_POLYNOMIAL_DEGREE:
        raise InputError(f"The degree is past the limit of {MAX_POLYNOMIAL_DEGREE}.")
    if symbol_degree * power > _MAX_SYMBOL_DEGREE:
        raise NotRationalError
    if max((number.height_bits() for number in polynomial.coeffs()), default=1) * power > MAX_NUMBER_BITS:
        raise InputError("A number grows past the limit of its size.")
