"""The conversion of a model from z back to s, and on to another sample time."""

import math
from collections.abc import Callable
from dataclasses import replace

from flint import acb, acb_poly, arb, fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.delta_zpk import outside_circle
from zlocus.lti.exact import BITS, ONE, ZERO, midpoint, precision
from zlocus.lti.model import Zpk
from zlocus.lti.roots import MINUS_ONE, ORIGIN, PLUS_ONE, Root, Roots, counted, irreducible_roots, paired, upper
from zlocus.notation.quantities import format_point, in_both_units
from zlocus.sampling import mappings
from zlocus.sampling.algebra import principal_part, rising_precisions
from zlocus.sampling.c2d import check_method, discretize
from zlocus.sampling.inverse_z import envelope
from zlocus.sampling.timing import exact_period

# A term of the numerator this far below the others, even at Nyquist, is the rounding of the given coefficients.
_NEGLIGIBLE = 1e-12
# A pole does not count as unstable if its imaginary part is this many times its real part.
_UNDAMPED_RATIO = 10**12
# An oscillation must exceed the Nyquist frequency by this share to count as above it.
_NYQUIST_TOLERANCE = 1e-9
# A real part this small beside the imaginary part is only a trace of rounding.
_TRACE = 2.0 ** (20 - BITS)


def to_continuous(model: Zpk, sample_time: float, method: str, prewarp: float | None = None) -> Zpk:
    """Return a model in s that `method` turns into this discrete one. Whole samples of delay become dead time."""
    period = exact_period(sample_time)
    check_method(method, list(INVERSES), prewarp)
    if model.variable == "s":
        raise InputError("The model is in s, so it is continuous already. Give one in z.")
    if model.gain == 0:
        return Zpk(ZERO, variable="s")
    delay_free = model.minimal().undelayed()
    result = (
        INVERSES[method](delay_free, period)
        if prewarp is None
        else mappings.inverse_tustin(delay_free, period, prewarp)
    )
    return replace(result, dead_time=(model.lag - delay_free.lag) * period)


def resample(model: Zpk, sample_time: float, new_time: float, method: str, prewarp: float | None = None) -> Zpk:
    return discretize(to_continuous(model, sample_time, method, prewarp), new_time, method, prewarp)


def conversion_warnings(model: Zpk, continuous: Zpk, method: str, new_time: float | None = None) -> list[str]:
    """Return warnings about what the user might not expect of `continuous`, or of sampling it at `new_time`."""
    warnings = []
    if method in ("zoh", "foh", "impulse") and any(map(_is_negative, model.poles)):
        warnings.append(
            "A pole on the negative axis has become a pair at the Nyquist frequency, so the order is higher."
        )
    if method == "zoh" and continuous.dead_time and continuous.poles and not continuous.relative_degree:
        warnings.append(
            "Dead time is taken as whole samples. A fraction of one, if there was any, shows as a direct term."
        )
    if continuous.relative_degree < 0:
        warnings.append("The continuous model is improper: it has more zeros than poles.")
    if (
        any(pole.re * _UNDAMPED_RATIO > abs(pole.im) for pole in continuous.poles)
        and not outside_circle(model.delta_zpk.poles).any()
    ):
        warnings.append("This method turns a stable model into an unstable one.")
    fastest = max((float(pole.im) for pole in continuous.poles), default=0.0)
    if new_time and fastest * new_time > math.pi * (1 + _NYQUIST_TOLERANCE):
        warnings.append(f"The oscillation at {in_both_units(fastest, 3)} lies above the new Nyquist frequency.")
    return warnings


def _inverse_hold(integrations: int) -> Callable[[Zpk, fmpq], Zpk]:
    """Return the inverse of the method that is exact for an impulse (0 integrations), a step (1) or a ramp (2)."""

    def convert(model: Zpk, period: fmpq) -> Zpk:
        if model.relative_degree < 0:
            raise InputError("The model is improper: it has more zeros than poles, so it is not causal.")
        if model.lag:
            raise InputError(
                "The model has a pole at z = 0 that is not a pure delay, and no pole in s maps there. Use tustin."
            )
        over_z = (model * Zpk.in_z(ONE, (), (PLUS_ONE,) * integrations, 0 if integrations else 1)).minimal()
        gain, zeros, poles = _interpolated(over_z)
        zeros, poles = (_scaled(roots, 1 / period) for roots in (zeros + (ORIGIN,) * integrations, poles))
        return Zpk(gain * period ** (len(zeros) - len(poles)), zeros, poles, "s").minimal()

    return convert


def _interpolated(over_z: Zpk) -> tuple[fmpq, Roots, Roots]:
    """Return the Laplace transform of the signal whose samples have the z-transform z·`over_z`.

    The result is a gain, zeros and poles, with time counted in periods.
    """
    poles = paired(_logarithm(pole) for pole in upper(over_z.poles))
    reach = arb(max([math.pi, *(abs(complex(pole)) for pole in poles)]))
    for bits in rising_precisions():
        with precision(bits):
            terms = [term.real for term in _laplace_numerator(over_z).coeffs()]
            known = [abs(term).lower() for term in terms if not term.contains(0)]
            if known and all(term.rad() < min(known) * 2.0**-BITS for term in terms):
                sizes = [(abs(term) * reach**power).mid() for power, term in enumerate(terms)]
                degree = max(power for power, size in enumerate(sizes) if size > _NEGLIGIBLE * max(sizes))
                above = fmpq_poly([midpoint(term) for term in terms[: degree + 1]])
                break
    return over_z.gain * above.leading_coefficient(), irreducible_roots(above), poles


def _laplace_numerator(over_z: Zpk) -> acb_poly:
    above, below = acb_poly([]), acb_poly([1])
    for pole, count in counted(over_z.all_poles):
        fractions = principal_part(pole, over_z.zeros, over_z.all_poles)
        if pole == ORIGIN:
            above += below * fractions[0]
            continue
        # t^j·exp(rate·t) has the transform j!/(s − rate)^(j+1).
        factor, polynomial = acb_poly([-pole.ball.log(), 1]), envelope(pole, fractions)
        parts = (factor ** (count - 1 - j) * (polynomial[j] * math.factorial(j)) for j in range(count))
        top, bottom = sum(parts, acb_poly([])), factor**count
        if pole.im or pole.re < 0:
            # A negative pole alternates, as does a cosine at Nyquist: half of it goes to each member of that pair.
            top = (top * _conjugated(bottom) + _conjugated(top) * bottom) * acb(1 if pole.im else 0.5)
            bottom *= _conjugated(bottom)
        above, below = above * bottom + top * below, below * bottom
    return above


def _conjugated(polynomial: acb_poly) -> acb_poly:
    return acb_poly([term.conjugate() for term in polynomial.coeffs()])


def _inverse_matched(model: Zpk, period: fmpq) -> Zpk:
    """Invert the matched pole-zero method. Zeros at −1 and roots at 0 stand for roots at infinity."""
    zeros = tuple(zero for zero in model.zeros if zero not in (MINUS_ONE, ORIGIN))
    if negative := [root for root in zeros + model.poles if _is_negative(root)]:
        raise InputError(
            f"The root at z = {format_point(negative[0].offset)} is on the negative axis, where no single root in s "
            "maps. Use tustin or zoh."
        )
    zeros, poles = (_scaled(paired(map(_logarithm, upper(roots))), 1 / period) for roots in (zeros, model.poles))
    wanted, integrators = model.low_frequency()
    return Zpk(wanted / period**integrators / Zpk(ONE, zeros, poles, "s").low_frequency()[0], zeros, poles, "s")


def _logarithm(root: Root) -> Root:
    with precision(2 * BITS):
        ball = root.ball.log()
        # A rounded root misses the unit circle by a trace.
        is_undamped = abs(ball.real) < abs(ball.imag) * _TRACE
        return Root(ZERO if is_undamped else midpoint(ball.real), midpoint(ball.imag))


def _scaled(roots: Roots, factor: fmpq) -> Roots:
    return tuple(Root(root.re * factor, root.im * factor) for root in roots)


def _is_negative(root: Root) -> bool:
    return not root.im and root.re < 0


# The keys are among those of DISCRETIZATIONS.
INVERSES: dict[str, Callable[[Zpk, fmpq], Zpk]] = {
    "zoh": _inverse_hold(1),
    "tustin": mappings.inverse_tustin,
    "matched": _inverse_matched,
    "foh": _inverse_hold(2),
    "impulse": _inverse_hold(0),
    "forward": mappings.inverse_forward,
    "backward": mappings.inverse_backward,
}
