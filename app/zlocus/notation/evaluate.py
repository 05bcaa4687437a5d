"""The exact values of the numbers, powers and functions in an expression."""

import re
from collections.abc import Mapping
from dataclasses import replace

from flint import arb, fmpq, fmpq_poly

from zlocus.errors import InputError, UnknownNameError
from zlocus.lti.exact import BITS, ONE, ZERO, exact, midpoint, precision
from zlocus.lti.model import Zpk, checked
from zlocus.lti.roots import ORIGIN, Root, Roots, irreducible_roots
from zlocus.notation.ratio import Ratio

Parameters = Mapping[str, float]

MIXED_VARIABLES = "The expression mixes s and z. Use one or the other, not both."

_MAX_EXPONENT = 400
_MAX_DIGITS = 1000
# A quadratic has a double root if its discriminant is this many times smaller than its terms.
_DOUBLE_ROOT_RATIO = 2 ** (BITS - 12)
# An error this small in a function's value is only a trace of rounding.
_TRACE = 2.0 ** (10 - BITS)


def model_of_ratio(ratio: Ratio, variable: str) -> Zpk:
    if ratio.dead_time < 0:
        raise InputError("The dead time is negative, which would need the future. Write exp(-Ls) with L ≥ 0.")
    zeros, poles = (
        tuple(root for factor in side for root in _typed_roots(factor)) for side in (ratio.above, ratio.below)
    )
    zeros = (ORIGIN,) * ratio.shift + zeros
    if variable == "z":
        model = Zpk.in_z(ratio.gain, zeros, poles, max(-ratio.shift, 0))
    else:
        model = Zpk(ratio.gain, zeros, (ORIGIN,) * -ratio.shift + poles, variable, ratio.dead_time)
    return checked(model)


def _typed_roots(factor: fmpq_poly) -> Roots:
    """Return the roots of an irreducible factor, keeping together a double root that rounding would split.

    An example is z² − 2exp(−1)z + exp(−2).
    """
    if factor.degree() == 2 and abs(factor[1] ** 2 / 4 - factor[0]) * _DOUBLE_ROOT_RATIO < abs(factor[0]):
        return (Root(-factor[1] / 2),) * 2
    return irreducible_roots(factor)


def mentions(text: str, variable: str) -> bool:
    """Return whether `variable`, which may be a pattern such as `[sz]`, stands in the text as a name of its own."""
    return bool(re.search(rf"(?<![^\W\d]){variable}(?![A-Za-z0-9_])", text))


def unknown_name(word: str, text: str) -> UnknownNameError:
    """Return the error for an unknown word, naming the parameter that was meant.

    `Ls` is L·s, but `Ts` beside a z is one name.
    """
    other = {"s": "z", "z": "s"}.get(word[-1])
    return UnknownNameError(word[:-1] if other and not mentions(text, other) else word)


def constant_value(name: str) -> fmpq:
    with precision(BITS):
        return midpoint(arb.const_e() if name == "e" else arb.pi())


def applied(function: str, argument: Ratio, variable: str) -> Ratio:
    """Return the value of a function of a constant, or the dead time that exp(-Ls) stands for."""
    if argument.is_constant:
        return Ratio(_function_value(function, argument.gain))
    if function != "exp":
        raise InputError(f"{function} takes a number here. With {variable} inside, it has no poles and zeros.")
    if variable != "s" or argument.shift != 1 or not replace(argument, shift=0).is_constant:
        raise InputError("Dead time is written exp(-Ls) with a number L, or z^-n in a discrete model.")
    return Ratio(ONE, dead_time=-argument.gain)


def number_value(text: str) -> fmpq:
    if len(text) > _MAX_DIGITS or abs(int(text.lower().partition("e")[2] or 0)) > _MAX_EXPONENT:
        raise InputError(f"The number {text[:20]} is past the limit of {_MAX_DIGITS} digits or 1e±{_MAX_EXPONENT}.")
    return exact(text)


def raised(base: Ratio, exponent: Ratio) -> Ratio:
    """Return `base` to the power `exponent`."""
    if not exponent.is_constant:
        raise InputError("An exponent must be a number. Dead time is written exp(-Ls).")
    if exponent.gain.q == 1:
        return base.power(int(exponent.gain.p))
    if not base.is_constant:
        raise InputError("Powers of s and z must be whole numbers.")
    if base.gain <= 0:
        raise InputError("Only a positive number can be raised to a power that is not whole.")
    return Ratio(_function_value("exp", exponent.gain * _function_value("log", base.gain)))


def _function_value(function: str, argument: fmpq) -> fmpq:
    if function == "exp" and abs(argument) > _MAX_EXPONENT:
        raise InputError(f"The argument of exp is past the limit of ±{_MAX_EXPONENT}.")
    with precision(BITS):
        ball = getattr(arb(argument), "log" if function == "ln" else function)()
        if not ball.is_finite():
            raise InputError(f"{function} has no real value for that argument.")
        # π is rounded, so sin(pi) leaves a trace that should be zero.
        is_trace = function in ("sin", "cos", "tan") and abs(ball) < abs(arb(argument)) * _TRACE
        if is_trace:
            return ZERO
        # Likewise, cos(pi) is −1.
        half = fmpq((2 * midpoint(ball) + fmpq(1, 2)).floor(), 2)
        return half if 0 < abs(half) <= 1 and abs(ball - arb(half)) < _TRACE else midpoint(ball)
