"""Sample times, and what they do to dead time and to roots."""

import math
from collections.abc import Mapping

from flint import arb, fmpq

from zlocus.errors import InputError, blaming
from zlocus.lti.exact import BITS, exact, midpoint, precision
from zlocus.lti.roots import ORIGIN, Root, Roots, upper
from zlocus.notation.quantities import HERTZ, SECONDS
from zlocus.notation.typed_numbers import read_quantity
from zlocus.size_limits import MAX_DELAY_SAMPLES, ROOT_RANGE, SAMPLE_TIME_RANGE

# A rate of 3 Hz has no exact decimal period, yet one second is three of its samples.
_WHOLE_SAMPLES_WITHIN = fmpq(1, 10**13)

_LARGEST_EXPONENT = math.log(ROOT_RANGE[1])
# A rate must be above this for its period to be computed, which keeps the division from overflowing.
_LOWEST_RATE = 1e-300
# A relative error this small is only a trace of rounding.
_TRACE = 2.0 ** (10 - BITS)


def exact_period(sample_time: float) -> fmpq:
    """Return the sample time as an exact decimal, or raise InputError if it is outside the limits."""
    shortest, longest = SAMPLE_TIME_RANGE
    if not shortest <= sample_time <= longest:
        raise InputError(f"The sample time must be positive, from {shortest:g} to {longest:g} seconds.", "sample_time")
    return exact(sample_time)


def read_sample_time(text: str, as_rate: bool = False, names: Mapping[str, float] | None = None) -> float:
    """Return the sample time in seconds, from a period such as `5 ms` or a rate such as `2 kHz`.

    `as_rate` says which of the two a bare number is.
    """
    with blaming("sample_time"):
        value, unit = read_quantity(text, SECONDS | HERTZ, names)
    if value > _LOWEST_RATE and (unit in HERTZ or (as_rate and not unit)):
        value = float(1 / exact(value))
    exact_period(value)
    return value


def in_samples(time: fmpq, period: fmpq) -> fmpq:
    """Return the time in periods: a whole number if only the rounding of a period such as 1/3 s keeps it from one."""
    samples = time / period
    nearest = fmpq((samples + fmpq(1, 2)).floor())
    return nearest if abs(samples - nearest) <= samples * _WHOLE_SAMPLES_WITHIN else samples


def split_dead_time(dead_time: fmpq, period: fmpq) -> tuple[int, fmpq]:
    """Return (lag, lead) such that the dead time is lag − lead periods, with lag whole and 0 ≤ lead < 1."""
    samples = in_samples(dead_time, period)
    if samples > MAX_DELAY_SAMPLES:
        raise InputError(
            f"The dead time is {float(samples):.6g} samples, past the limit of {MAX_DELAY_SAMPLES}. "
            "Use a longer sample time.",
            "sample_time",
        )
    return int(samples.ceil()), samples.ceil() - samples


def whole_lag(dead_time: fmpq, period: fmpq) -> int:
    """Return the dead time in samples, for the methods that cannot split one. Raises InputError if it is not whole."""
    lag, lead = split_dead_time(dead_time, period)
    if lead:
        raise InputError(
            f"The dead time is {float(lag - lead):.6g} samples. Only the zoh, foh and impulse methods are exact for a "
            "fraction of a sample; the others need a whole number."
        )
    return lag


def exponential_map(roots: Roots, period: fmpq) -> Roots:
    """Return z = exp(s·h) for each root in s."""
    mapped: list[Root] = []
    for root in upper(roots):
        exponent = float(root.re * period)
        if exponent > _LARGEST_EXPONENT:
            raise InputError(
                f"The root at s = {float(root.re):.4g} grows past the limit of {ROOT_RANGE[1]:g} in one sample. "
                "Use a shorter sample time.",
                "sample_time",
            )
        image = ORIGIN if exponent < -_LARGEST_EXPONENT else _exponential(root, period)
        # A pair at a multiple of the Nyquist frequency lands twice on the real axis.
        mapped += image.with_conjugate if image.im else (image,) * len(root.with_conjugate)
    return tuple(mapped)


def _exponential(root: Root, period: fmpq) -> Root:
    with precision(2 * BITS):
        ball = (root.ball * arb(period)).exp()
        # π is rounded, so a root at a multiple of the Nyquist frequency misses the real axis by a trace.
        trace = abs(ball * root.ball * arb(period)) * _TRACE
        if abs(ball.imag) < trace:
            return Root(midpoint(ball.real) if root.re else fmpq(1 if ball.real > 0 else -1))
        return Root(midpoint(ball.real), midpoint(ball.imag))
