"""The z-transform of a signal given in s, and the equivalents that follow from it.

Each is the zero-order-hold equivalent of a related model, times a factor that cancels exactly.
"""

from dataclasses import replace

from flint import fmpq

from zlocus.errors import InputError
from zlocus.lti.exact import ZERO, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE
from zlocus.sampling.algebra import delayed, plus_constant, without
from zlocus.sampling.timing import exact_period, split_dead_time
from zlocus.sampling.zoh import zero_order_hold


def z_transform(model: Zpk, sample_time: float, m: float | None = None) -> Zpk:
    """Return Σ f(kh)·z^−k or, with `m`, the modified transform Σ f((k + m)h)·z^−(k+1).

    At a jump, f is the value after it. An impulse in f counts as a pulse of its area if it falls on a sample, and is
    missed otherwise.
    """
    period = exact_period(sample_time)
    if model.variable == "z":
        raise InputError("The expression is in z, so it is a z-transform already. Give one in s.")
    _check_proper(model, "z-transform")
    if m is not None and not 0 <= m <= 1:
        raise InputError("The m of a modified z-transform must be from 0 to 1.")
    dead_time = model.dead_time + (ZERO if m is None else (1 - exact(m)) * period)
    impulse, rest = _split(model)
    if m == 1 and not dead_time:
        return plus_constant(_samples(rest, period, ZERO), -rest.gain if rest.relative_degree == 1 else ZERO)
    lag, lead = split_dead_time(dead_time, period)
    if lead:
        return _samples(rest, period, dead_time)
    return delayed(plus_constant(_samples(rest, period, ZERO), impulse), lag)


def impulse_warnings(model: Zpk) -> list[str]:
    """Return a warning if the signal holds an impulse, as it does with as many zeros as poles."""
    if model.relative_degree or model.gain == 0:
        return []
    return [
        "With as many zeros as poles, the signal holds an impulse. On a sample it counts as a pulse of its area; "
        "between samples it is missed."
    ]


def impulse_invariant(model: Zpk, period: fmpq) -> Zpk:
    """Discretize so that the pulse response is h times the sampled impulse response. Direct feedthrough is kept."""
    _check_proper(model, "impulse-invariant equivalent")
    direct, rest = _split(model)
    rest = replace(rest, gain=rest.gain * period)
    if not direct:
        return _samples(rest, period, model.dead_time)
    lag, lead = split_dead_time(model.dead_time, period)
    if lead:
        raise InputError(
            "The model passes an impulse straight through, and its dead time puts that between two samples. "
            "Use zoh or foh, or a whole number of samples."
        )
    return delayed(plus_constant(_samples(rest, period, ZERO), direct), lag)


def triangle_hold(model: Zpk, period: fmpq) -> Zpk:
    """Return the discrete equivalent that is exact for an input that runs straight from each sample to the next."""
    _check_proper(model, "triangle-hold equivalent")
    integral = zero_order_hold(replace(model, poles=(*model.poles, ORIGIN)), period)
    return replace(integral, gain=integral.gain / period, poles=without(integral.poles, PLUS_ONE))


def _samples(model: Zpk, period: fmpq, dead_time: fmpq) -> Zpk:
    """Return the z-transform of a strictly proper F, using that its f is the step response of s·F."""
    if model.gain == 0:
        return Zpk(ZERO, variable="z")
    held = zero_order_hold(replace(model, zeros=(*model.zeros, ORIGIN), dead_time=dead_time), period)
    return delayed(replace(held, zeros=without(held.zeros, PLUS_ONE)), -1)


def _split(model: Zpk) -> tuple[fmpq, Zpk]:
    """Return the value at infinite frequency and the strictly proper rest, without the dead time."""
    direct = ZERO if model.relative_degree else model.gain
    return direct, plus_constant(replace(model, dead_time=ZERO), -direct)


def _check_proper(model: Zpk, result: str) -> None:
    if model.relative_degree < 0:
        raise InputError(f"The model is improper: with more zeros than poles, it has no {result}.")
