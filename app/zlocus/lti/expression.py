"""From the text of an expression to an exact Model."""

import re
from collections.abc import Mapping
from dataclasses import replace

from flint import arb, fmpq

from zlocus.errors import InputError, UnknownNameError
from zlocus.limits import GAIN_RANGE, MAX_ORDER, ROOT_RANGE
from zlocus.lti import syntax
from zlocus.lti.exact import BITS, ONE, ZERO, exact, is_within, midpoint, precision
from zlocus.lti.model import Model
from zlocus.lti.ratio import Ratio, add
from zlocus.lti.roots import ORIGIN, irreducible_roots

Parameters = Mapping[str, float]

_MAX_EXPONENT = 400
_MAX_DIGITS = 1000


def read_model(text: str, parameters: Parameters | None = None) -> Model:
    """Read a transfer function in s or z, such as `2exp(-1.5s)/(5s+1)` or `0.5z^-1/(1-0.9z^-1)`."""
    reader = _Reader(text, parameters or {})
    ratio = reader.whole()
    if ratio.dead_time < 0:
        raise InputError("The dead time is negative, which would need the future. Write exp(-Ls) with L ≥ 0.")
    zeros, poles = (
        tuple(root for factor in side for root in irreducible_roots(factor)) for side in (ratio.above, ratio.below)
    )
    zeros = (ORIGIN,) * ratio.shift + zeros
    if reader.variable == "z":
        model = Model.in_z(ratio.gain, zeros, poles, max(-ratio.shift, 0))
    else:
        model = Model(ratio.gain, zeros, (ORIGIN,) * -ratio.shift + poles, reader.variable, ratio.dead_time)
    return checked(model)


def with_sample_time(parameters: Parameters, text: str, sample_time: float) -> Parameters:
    """In an expression in z, Ts is the sample time unless it is a parameter. Elsewhere it reads as T·s."""
    return {"Ts": sample_time, **parameters} if _mentions(text, "z") else parameters


def _mentions(text: str, variable: str) -> bool:
    return bool(re.search(rf"(?<![^\W\d]){variable}(?![A-Za-z0-9_])", text))


def checked(model: Model) -> Model:
    """The model, if a user may give one of this size."""
    if max(len(model.zeros), len(model.poles)) > MAX_ORDER:
        raise InputError(f"The order is past the limit of {MAX_ORDER}.")
    sizes = [abs(root.re) + abs(root.im) for root in model.zeros + model.poles]
    if not all(is_within(size, ROOT_RANGE) for size in [*sizes, model.dead_time]):
        raise InputError(f"A root or the dead time is outside the limits, {ROOT_RANGE[0]:g} to {ROOT_RANGE[1]:g}.")
    return model


def read_constant(text: str, parameters: Parameters | None = None) -> fmpq:
    """Read an expression that has neither s nor z."""
    ratio = _Reader(text, parameters or {}).whole()
    if not ratio.is_constant:
        raise InputError(f"{text.strip()} should be a number, without s or z.")
    if not is_within(ratio.gain, GAIN_RANGE):
        raise InputError(f"{text.strip()} is outside the limits, {GAIN_RANGE[0]:g} to {GAIN_RANGE[1]:g} in size.")
    return ratio.gain


def check_parameter_name(name: str) -> None:
    if not re.fullmatch(syntax.NAME, name):
        raise InputError(f"{name!r} cannot name a parameter: use letters, digits and _, and start with a letter.")
    if name in ("s", "z", *syntax.FUNCTIONS, *syntax.CONSTANTS):
        raise InputError(f"{name} has a meaning of its own, so it cannot name a parameter.")


class _Reader:
    def __init__(self, text: str, parameters: Parameters) -> None:
        self._text = text
        self._parameters = parameters
        self.variable = ""

    def whole(self) -> Ratio:
        return self._value(syntax.parse(self._text, self._parameters))

    def _value(self, node: syntax.Node) -> Ratio:
        match node:
            case syntax.Number(text):
                return Ratio(_number(text))
            case syntax.Name(name):
                return self._name(name)
            case syntax.Call(function, argument):
                return self._call(function, self._value(argument))
            case syntax.Power(base, exponent):
                return _power(self._value(base), self._value(exponent))
            case syntax.Sum(terms):
                values = [(sign, self._value(term)) for sign, term in terms]
                return add([replace(value, gain=sign * value.gain) for sign, value in values])
            case syntax.Product(factors):
                product = Ratio(ONE)
                for power, factor in factors:
                    product = product.times(self._value(factor)) if power > 0 else product.over(self._value(factor))
                return product

    def _name(self, name: str) -> Ratio:
        if name in self._parameters:
            return Ratio(exact(self._parameters[name]))
        if name in syntax.CONSTANTS:
            with precision(BITS):
                return Ratio(midpoint(arb.const_e() if name == "e" else arb.pi()))
        if name not in syntax.VARIABLES:
            raise UnknownNameError(self._parameter_meant_by(name))
        if self.variable not in ("", name.lower()):
            raise InputError("The expression mixes s and z. Use one or the other, not both.")
        self.variable = name.lower()
        return Ratio(ONE, shift=1)

    def _parameter_meant_by(self, word: str) -> str:
        """`Ls` is L·s, but `Ts` beside a z is one name."""
        other = {"s": "z", "z": "s"}.get(word[-1])
        return word[:-1] if other and not _mentions(self._text, other) else word

    def _call(self, function: str, argument: Ratio) -> Ratio:
        if argument.is_constant:
            return Ratio(_function_value(function, argument.gain))
        if function != "exp":
            raise InputError(f"{function} takes a number here. With {self.variable} inside, it has no poles and zeros.")
        if self.variable != "s" or argument.shift != 1 or not replace(argument, shift=0).is_constant:
            raise InputError("Dead time is written exp(-Ls) with a number L, or z^-n in a discrete model.")
        return Ratio(ONE, dead_time=-argument.gain)


def _number(text: str) -> fmpq:
    if len(text) > _MAX_DIGITS or abs(int(text.lower().partition("e")[2] or 0)) > _MAX_EXPONENT:
        raise InputError(f"The number {text[:20]} is past the limit of {_MAX_DIGITS} digits or 1e±{_MAX_EXPONENT}.")
    return exact(text)


def _power(base: Ratio, exponent: Ratio) -> Ratio:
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
        ball = getattr(arb(argument), function)()
        if not ball.is_finite():
            raise InputError(f"{function} has no real value for that argument.")
        # π is rounded, so sin(pi) leaves a trace that should be zero.
        is_trace = function in ("sin", "cos", "tan") and abs(ball) < abs(arb(argument)) * 2.0 ** (10 - BITS)
        return ZERO if is_trace else midpoint(ball)
