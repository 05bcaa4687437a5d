"""The inverse z-transform: term by term, and in closed form."""

import math
from dataclasses import dataclass

from flint import acb, acb_poly, arb

from zlocus.errors import InputError
from zlocus.lti.delta_zpk import inside_circle
from zlocus.lti.exact import BITS, ONE, precision
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, counted, multiplied_out, split_common
from zlocus.sampling.algebra import delayed, principal_part, rising_precisions
from zlocus.size_limits import MAX_TERMS

# Irrational roots are rounded to BITS, so what should cancel leaves a trace about this far below its terms.
_TRACE = 2.0 ** (30 - BITS)
# The relative error that is allowed for in each root.
_ROOT_ERROR = 2.0 ** (4 - BITS)


@dataclass(frozen=True)
class Mode:
    """A real pole or the upper one of a pair. It adds Σ fractions[j]·z/(z − pole)^(j+1) to the transform.

    That is the residue Σ envelope[j]·k^j·pole^k of the inversion integral. A pair adds the conjugates too.
    """

    pole: Root
    fractions: tuple[complex, ...]
    envelope: tuple[complex, ...]


@dataclass(frozen=True)
class ClosedForm:
    """A sequence as the sum of its modes and of `pulses[j]` at sample j, all delayed by `shift` samples."""

    modes: tuple[Mode, ...]
    pulses: tuple[float, ...]
    shift: int


def long_division(transform: Zpk, terms: int) -> list[float]:
    """Return the first `terms` coefficients of the transform's series in 1/z."""
    _check_causal(transform)
    if not 1 <= terms <= MAX_TERMS:
        raise InputError(f"The number of terms must be from 1 to the limit of {MAX_TERMS}.")
    zeros, poles, _ = split_common(transform.zeros, transform.poles)
    count = max(terms - transform.relative_degree, 0)
    # A cluster of n poles can amplify rounding by about kⁿ.
    with precision(2 * BITS + len(poles) * count.bit_length()):
        above, below = (
            [arb(term) for term in reversed(multiplied_out(side).coeffs())]
            for side in ((transform.gain, zeros), (ONE, poles))
        )
        quotient: list[arb] = []
        for k in range(count):
            parts = [-weight * earlier for weight, earlier in zip(below[1:], reversed(quotient), strict=False)]
            parts += above[k : k + 1]
            total = sum(parts, arb(0)).mid()
            quotient.append(total if abs(total) > _TRACE * sum(map(abs, parts), arb(0)) else arb(0))
        sequence = [0.0] * (terms - count) + [float(term) for term in quotient]
    if overflowed := [k for k, term in enumerate(sequence) if math.isinf(term)]:
        raise InputError(f"The sequence grows past the limit of floating point after {overflowed[0]} terms.")
    return sequence


def closed_form(transform: Zpk) -> ClosedForm:
    """Return the sequence of a transform in closed form, by partial fractions of F(z)/z.

    A leading delay is taken out first, or it would cost a pulse per sample.
    """
    _check_causal(transform)
    if transform.gain == 0:
        return ClosedForm((), (), 0)
    transform = transform.minimal()
    shift = 0 if ORIGIN in transform.zeros else min(transform.relative_degree, transform.lag + 1)
    over_z = delayed(transform, 1 - shift)
    for bits in rising_precisions():
        with precision(bits):
            poles = [pole for pole, _ in counted(over_z.all_poles)]
            if all(_fractions(over_z, pole)[-1].rel_accuracy_bits() > bits // 2 for pole in poles):
                balls = {pole: _fractions(over_z, pole, _ROOT_ERROR) for pole in poles}
                pulses = tuple(term.real for term in _rounded(balls.pop(ORIGIN, []), ORIGIN))
                modes = tuple(
                    Mode(pole, _rounded(terms, pole), _rounded(envelope(pole, terms).coeffs(), pole))
                    for pole, terms in balls.items()
                )
                break
    return ClosedForm(modes, pulses, shift)


def envelope(pole: Root, fractions: list[acb]) -> acb_poly:
    """Return the polynomial in k that multiplies pole^k, given the coefficients of the pole's partial fractions.

    z/(z − p)^(j+1) is the transform of C(k, j)·p^(k−j).
    """
    total, binomial = acb_poly([]), acb_poly([1])
    for power, fraction in enumerate(fractions):
        total += binomial * fraction
        binomial *= acb_poly([-power, 1]) * (1 / (pole.ball * (power + 1)))
    return total


def initial_value(transform: Zpk) -> float:
    _check_causal(transform)
    return 0.0 if transform.relative_degree else float(transform.gain)


def final_value(transform: Zpk) -> float | None:
    """Return the limit of the sequence, or None if it has none, where the final value theorem would be wrong."""
    if transform.gain == 0:
        return 0.0
    differenced = (transform * Zpk(ONE, (PLUS_ONE,), (), "z")).minimal()
    return differenced.dc_gain() if inside_circle(differenced.delta_zpk.poles).all() else None


def _fractions(over_z: Zpk, pole: Root, root_error: float = 0.0) -> list[acb]:
    return [
        term * arb(over_z.gain) for term in principal_part(pole, over_z.zeros, over_z.all_poles, root_error=root_error)
    ]


def _rounded(balls: list[acb], pole: Root) -> tuple[complex, ...]:
    """Return the balls as complex floats, without the traces that rounded roots leave."""
    numbers = []
    for ball in balls:
        re, im = (0.0 if part.contains(0) else float(part) for part in (ball.real, ball.imag))
        if math.isinf(re) or math.isinf(im):
            raise InputError("A coefficient of the closed form is past the limit of floating point.")
        numbers.append(complex(re, im if pole.im else 0.0))
    return tuple(numbers)


def _check_causal(transform: Zpk) -> None:
    if transform.variable == "s":
        raise InputError("The expression is in s. A sequence comes from one in z, so take its z-transform first.")
    if transform.relative_degree < 0:
        raise InputError(
            "The transform is improper: with more zeros than poles it is not causal, and would start before k = 0."
        )
