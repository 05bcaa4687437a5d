"""The zero-order-hold equivalent, in ball arithmetic.

The numerator comes from the step response at the sample instants, by partial fractions. Its coefficients cancel to
many digits at fast sampling, so the precision is chosen from the roots and then checked against the balls' radii.
"""

import math
from itertools import pairwise

from flint import acb_poly, arb, arb_poly, fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.exact import BITS, ZERO, midpoint, precision
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, Roots, irreducible_roots, split_common, upper
from zlocus.sampling.algebra import principal_part
from zlocus.sampling.timing import exponential_map, split_dead_time
from zlocus.size_limits import GAIN_RANGE, ROOT_RANGE

# The precision doubles with each attempt.
_ATTEMPTS = 4
# The first attempt has these bits beyond BITS: a fixed number, some for each pole, and for each pole some more for each
# factor of e by which the unstable modes grow in one sample.
_GUARD_BITS = 64
_BITS_PER_POLE = 8
_BITS_PER_GROWTH = 1.5
# No gain within the limits makes up for so small a numerator, and as a rational it would fill the memory.
_VANISHING_EXPONENT = -20_000


def zero_order_hold(model: Zpk, period: fmpq) -> Zpk:
    """Return the model that matches the continuous one at every sample when the input is held, dead time included."""
    if model.relative_degree < 0:
        raise InputError("The model is improper: with more zeros than poles, it has no zero-order-hold equivalent.")
    lag, lead = split_dead_time(model.dead_time, period)
    sampled_poles = exponential_map(model.poles, period)
    zeros, poles, hidden = split_common(model.zeros, model.poles)
    gain, sampled_zeros = _numerator(model.gain, zeros, poles, period, lead) if model.gain else (ZERO, ())
    return Zpk.in_z(gain, sampled_zeros + exponential_map(hidden, period), sampled_poles, lag)


def _numerator(gain: fmpq, zeros: Roots, poles: Roots, period: fmpq, lead: fmpq) -> tuple[fmpq, Roots]:
    """Return the gain and zeros of the undelayed model when its output is read `lead` of a period after each sample."""
    sizes = [abs(complex(root)) * float(period) for root in zeros + poles]
    growth = sum(max(float(pole.re * period), 0.0) for pole in poles)
    if growth > math.log(GAIN_RANGE[1]):
        raise InputError("The unstable poles grow past the limit in one sample. Use a shorter one.", "sample_time")
    bits_for_sizes = sum(abs(math.log2(size)) for size in sizes if size)
    bits_for_growth = _BITS_PER_GROWTH * growth * len(poles)
    bits = BITS + _GUARD_BITS + _BITS_PER_POLE * len(poles) + int(bits_for_sizes + bits_for_growth)
    for _ in range(_ATTEMPTS):
        with precision(bits):
            numerator = _numerator_balls(zeros, poles, period, lead)
            if all(abs(ball) < arb(2) ** _VANISHING_EXPONENT for ball in numerator):
                raise InputError("The response dies out entirely between samples. Sample faster.", "sample_time")
            if _is_resolved(numerator):
                leading, roots = _factor(numerator, 1 if ORIGIN in zeros else 0)
                return gain * leading * period ** (len(poles) - len(zeros)), roots
        bits *= 2
    raise InputError("The roots span too wide a range to be sampled at this sample time.")


def _numerator_balls(zeros: Roots, poles: Roots, period: fmpq, lead: fmpq) -> list[arb]:
    """Return the coefficients of the sampled numerator in rising powers of z, with time counted in periods."""
    order = len(poles)
    times = [arb(lead + sample) for sample in range(order + 1)]
    steps = [arb(0)] * (order + 1)
    step_poles = (*poles, ORIGIN)
    for pole in set(upper(step_poles)):
        rate, envelope = pole.ball * arb(period), _mode_envelope(pole, zeros, step_poles, period)
        weight = len(pole.with_conjugate)
        steps = [step + weight * (envelope(t) * (rate * t).exp()).real for step, t in zip(steps, times, strict=True)]
    pulses = [after - before for before, after in pairwise([arb(0), *steps])]
    denominator = acb_poly.from_roots([(pole.ball * arb(period)).exp() for pole in poles]).coeffs()
    product = arb_poly(pulses) * arb_poly([coefficient.real for coefficient in reversed(denominator)])
    return [product[order - power] for power in range(order + 1)]


def _mode_envelope(pole: Root, zeros: Roots, poles: Roots, period: fmpq) -> acb_poly:
    """Return the polynomial in t that multiplies exp(pole·t) in the impulse response of Π(s − zero)/Π(s − pole)."""
    terms = principal_part(pole, zeros, poles, period)
    return acb_poly([term / math.factorial(power) for power, term in enumerate(terms)])


def _is_resolved(coefficients: list[arb]) -> bool:
    """Return whether the errors are negligible, in powers of z − 1 too, where the small coefficients are."""
    shifted = arb_poly(coefficients)(arb_poly([1, 1])).coeffs()
    known = [abs(ball).lower() for ball in shifted if not ball.contains(0)]
    return bool(known) and all(ball.rad() < min(known) * 2.0 ** (-BITS // 2) for ball in shifted)


def _count_negligible(coefficients: list[arb]) -> int:
    """Return how many coefficients at the start of the list can be dropped.

    They stand only for zeros so near 0 (or, in a reversed list, so far out) that they change no digit of a response.
    """
    sizes = [abs(ball).lower() if not ball.contains(0) else arb(0) for ball in coefficients]
    weighted = [size * arb(10 * ROOT_RANGE[0]) ** power for power, size in enumerate(sizes)]
    return max(range(len(sizes)), key=lambda power: weighted[power].mid())


def _factor(coefficients: list[arb], at_one: int) -> tuple[fmpq, Roots]:
    """Return the leading coefficient and the roots of the numerator. `at_one` of them are known to be exactly 1."""
    first, last = _count_negligible(coefficients), len(coefficients) - _count_negligible(coefficients[::-1])
    kept = coefficients[first:last]
    shifted = [midpoint(ball) for ball in arb_poly(kept)(arb_poly([1, 1])).coeffs()]
    at_one = max(at_one, next(power for power, value in enumerate(shifted) if value))
    roots = tuple(
        Root(offset.re + 1, offset.im) if abs(complex(offset)) > ROOT_RANGE[0] else PLUS_ONE
        for offset in irreducible_roots(fmpq_poly(shifted[at_one:]))
    )
    return shifted[-1], (ORIGIN,) * first + (PLUS_ONE,) * at_one + roots
