"""Discrete equivalents that move each root by a formula."""

import math

from flint import arb, fmpq

from zlocus.errors import InputError
from zlocus.lti.exact import BITS, ONE, ZERO, exact, midpoint, precision
from zlocus.lti.model import Zpk
from zlocus.lti.roots import MINUS_ONE, Root, Roots, paired, upper
from zlocus.notation.quantities import in_both_units
from zlocus.sampling.timing import exponential_map, whole_lag


def forward(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by the forward difference, s = (z − 1)/h."""
    return _substitute(model, period, ZERO, period)


def backward(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by the backward difference, s = (z − 1)/(h·z)."""
    return _substitute(model, period, period, ZERO)


def tustin(model: Zpk, period: fmpq, prewarp: float | None = None) -> Zpk:
    """Discretize by the bilinear map. With `prewarp`, the response is exact at that frequency in rad/s."""
    half = _half_period(period, prewarp)
    return _substitute(model, period, half, half)


def inverse_tustin(model: Zpk, period: fmpq, prewarp: float | None = None) -> Zpk:
    """Return the model in s whose Tustin equivalent is this discrete one."""
    half = _half_period(period, prewarp)
    return _substitute_back(model, half, half)


def inverse_forward(model: Zpk, period: fmpq) -> Zpk:
    return _substitute_back(model, ZERO, period)


def inverse_backward(model: Zpk, period: fmpq) -> Zpk:
    return _substitute_back(model, period, ZERO)


def matched(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by matching poles and zeros, with the zeros at infinity put at z = −1."""
    return _match(model, period, model.relative_degree)


def modified_matched(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by matching poles and zeros, with all but one of the zeros at infinity put at z = −1."""
    return _match(model, period, model.relative_degree - 1)


def _half_period(period: fmpq, prewarp: float | None) -> fmpq:
    if prewarp is None:
        return period / 2
    nyquist = math.pi / float(period)
    if not 0 < prewarp < nyquist:
        raise InputError(f"The prewarp frequency must lie between 0 and Nyquist, {in_both_units(nyquist, 6)}.")
    with precision(BITS):
        return midpoint(arb(exact(prewarp) * period / 2).tan()) / exact(prewarp)


def _substitute(model: Zpk, period: fmpq, new: fmpq, old: fmpq) -> Zpk:
    """Put s = (z − 1)/(new·z + old): an integrator that weighs the new and the old sample so."""
    gain, zeros, poles = _bilinear(model.gain, model.zeros, model.poles, (ONE, -ONE), (new, old))
    return Zpk.in_z(gain, zeros, poles, whole_lag(model.dead_time, period))


def _substitute_back(model: Zpk, new: fmpq, old: fmpq) -> Zpk:
    return Zpk(*_bilinear(model.gain, model.zeros, model.all_poles, (old, ONE), (-new, ONE)), "s")


def _bilinear(
    gain: fmpq, zeros: Roots, poles: Roots, above: tuple[fmpq, fmpq], below: tuple[fmpq, fmpq]
) -> tuple[fmpq, Roots, Roots]:
    """Put x = (a·y + b)/(c·y + d), given as (a, b) and (c, d), in gain · Π(x − zero)/Π(x − pole)."""
    (a, b), (c, d), excess = above, below, len(poles) - len(zeros)
    gain *= (c or d) ** excess
    images: dict[int, list[Root]] = {1: [], -1: []}
    for roots, power in ((zeros, 1), (poles, -1)):
        for root in upper(roots):
            # x − root = (slope·y − constant)/(c·y + d)
            slope, constant = Root(a - c * root.re, -c * root.im), Root(d * root.re - b, d * root.im)
            size = slope.re**2 + slope.im**2
            if size == 0:
                gain *= (-constant.re) ** power
                continue
            gain *= (size if root.im else slope.re) ** power
            re, im = constant.re * slope.re + constant.im * slope.im, constant.im * slope.re - constant.re * slope.im
            images[power].append(Root(re / size, im / size))
    if c:
        images[1 if excess > 0 else -1] += [Root(-d / c)] * abs(excess)
    return gain, paired(images[1]), paired(images[-1])


def _match(model: Zpk, period: fmpq, zeros_at_nyquist: int) -> Zpk:
    """Map roots by exp(s·h), and match the low-frequency asymptote, on which s is (z − 1)/h."""
    zeros = exponential_map(model.zeros, period) + (MINUS_ONE,) * zeros_at_nyquist
    poles, lag = exponential_map(model.poles, period), whole_lag(model.dead_time, period)
    wanted, integrators = model.low_frequency()
    unscaled, _ = Zpk.in_z(ONE, zeros, poles, lag).low_frequency()
    return Zpk.in_z(wanted * period**integrators / unscaled, zeros, poles, lag)
