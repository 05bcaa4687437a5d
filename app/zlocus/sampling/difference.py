"""Conversions between a difference equation and its pulse transfer function."""

import re
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.model import Zpk, checked
from zlocus.lti.roots import roots_of
from zlocus.notation.expression import Parameters, read_constant, read_model, with_sample_time
from zlocus.notation.formula import Formula, digits_to_expand, signed_sum
from zlocus.notation.parser import NAME, NUMBER, plain
from zlocus.notation.quantities import MINUS
from zlocus.size_limits import MAX_DELAY_SAMPLES, MAX_ORDER, MAX_TEXT_LENGTH

_SAMPLE = rf"(?P<name>{NAME})\s*[(\[]\s*[kn]\s*(?P<offset>[-+−–]\s*[0-9]{{1,9}})?\s*[)\]]"
_NUMBER_OR_SAMPLE = re.compile(rf"{NUMBER}|{_SAMPLE}")
_NOT_LINEAR = "The equation must be linear: each term a number times one sample, with no constant term."

Sample = tuple[str, int]


class Difference(NamedTuple):
    """A pulse transfer function, with the names of its signals."""

    model: Zpk
    output: str = "y"
    input: str = "u"


def is_difference_equation(text: str) -> bool:
    return "=" in text and bool(re.search(r"[(\[]\s*[kn]\s*(?:[-+−–]\s*[0-9]+\s*)?[)\]]", text))


def read_discrete(text: str, parameters: Parameters, sample_time: float | None = None) -> Difference:
    """Read an expression in z, or a difference equation such as `y(k) = 0.5y(k-1) + u(k-1)`."""
    if is_difference_equation(text):
        return _read_equation(text, parameters)
    known = with_sample_time(parameters, text, sample_time) if sample_time else parameters
    model = read_model(text, known).minimal()
    return Difference(replace(model, variable=model.variable or "z"))


def difference_formula(difference: Difference, is_exact: bool = False) -> Formula:
    """Return the formula for the output of a causal model at sample k, with every digit if `is_exact`."""
    b, a = difference.model.difference_coefficients()

    def sample(name: str, age: int) -> str:
        return f"{name}(k{MINUS}{age})" if age else f"{name}(k)"

    terms = [(-weight, sample(difference.output, age)) for age, weight in enumerate(a) if age]
    terms += [(weight, sample(difference.input, age)) for age, weight in enumerate(b)]
    return Formula(signed_sum(terms, None if is_exact else digits_to_expand(difference.model)))


def _read_equation(text: str, parameters: Parameters) -> Difference:
    """Read a difference equation. Its output is the signal that is named first."""
    if len(text) > MAX_TEXT_LENGTH:
        raise InputError(f"The equation is longer than the limit of {MAX_TEXT_LENGTH} characters.")
    if text.count("=") != 1:
        raise InputError("A difference equation has one equals sign.")
    sides = [plain(side) for side in text.split("=")]
    if not all(sides):
        raise InputError("One side of the equation is empty.")
    residual = "({})-({})".format(*sides)
    samples = list(dict.fromkeys(_sample(match) for match in _NUMBER_OR_SAMPLE.finditer(residual) if match["name"]))
    names = list(dict.fromkeys(name for name, _ in samples))
    if len(names) != 2:
        found = ", ".join(names) or "none"
        raise InputError(f"The equation needs one output and one input, such as y(k) and u(k−1), but has {found}.")
    if len(samples) > 2 * MAX_ORDER + 2:
        raise InputError(f"The order is past the limit of {MAX_ORDER}.")
    weights = _weights(residual, samples, parameters)
    (below, oldest_output), (above, oldest_input) = (_polynomial(weights, name) for name in names)
    lag = oldest_output - oldest_input
    if abs(lag) > MAX_DELAY_SAMPLES:
        raise InputError(f"The delay is past the limit of {MAX_DELAY_SAMPLES} samples.")
    gain = -above.leading_coefficient() / below.leading_coefficient()
    return Difference(checked(Zpk.in_z(gain, roots_of(above), roots_of(below), lag)).minimal(), *names)


def _sample(match: re.Match[str]) -> Sample:
    return match["name"], int(re.sub(r"\s", "", match["offset"] or "0"))


def _weights(residual: str, samples: list[Sample], parameters: Parameters) -> dict[Sample, fmpq]:
    """Return each sample's coefficient, which is what the residual gains when that sample rises by one."""

    def value(values: dict[Sample, int]) -> fmpq:
        def substitute(match: re.Match[str]) -> str:
            if not match["name"]:
                return match[0]
            follows_factor = re.match(r"[\w.)\]}]", residual[: match.start()].rstrip()[-1])
            return f"{'*' if follows_factor else ''}({values[_sample(match)]})"

        return read_constant(_NUMBER_OR_SAMPLE.sub(substitute, residual), parameters)

    ones = dict.fromkeys(samples, 1)
    base = value(ones)
    weights = {sample: value(ones | {sample: 2}) - base for sample in samples}
    # A linear equation agrees with these weights everywhere, so test it at the ones and at one uneven point.
    for trial in (ones, {sample: 3 + 7 * place**2 for place, sample in enumerate(samples)}):
        if value(trial) != sum(weights[sample] * trial[sample] for sample in samples):
            raise InputError(_NOT_LINEAR)
    return weights


def _polynomial(weights: dict[Sample, fmpq], signal: str) -> tuple[fmpq_poly, int]:
    """Return one signal's terms as a polynomial in z, and the offset of its oldest sample."""
    own = {offset: weight for (name, offset), weight in weights.items() if name == signal and weight}
    if not own:
        raise InputError(f"The terms in {signal} cancel, so the equation does not relate two signals.")
    if max(own) - min(own) > MAX_ORDER:
        raise InputError(f"The order is past the limit of {MAX_ORDER}.")
    return fmpq_poly([own.get(offset, fmpq(0)) for offset in range(min(own), max(own) + 1)]), min(own)
