"""The transforms and the methods built on them, against mpmath and closed forms."""

import cmath
import math
import random
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest

from support.loops import assert_same_roots
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.notation.expression import read_model
from zlocus.sampling import filters
from zlocus.sampling.c2d import discretize, lost_stability
from zlocus.sampling.d2c import INVERSES, conversion_warnings, resample, to_continuous
from zlocus.sampling.inverse_z import long_division
from zlocus.sampling.z_transform import z_transform

# Each transform with its signal, for t ≥ 0.
SIGNALS = {
    "1/s": lambda t: 1,
    "1/s^3": lambda t: t * t / 2,
    "1/(s+2)": lambda t: mp.exp(-2 * t),
    "s/(s+1)^2": lambda t: (1 - t) * mp.exp(-t),
    "1/(s(s+1))": lambda t: -mp.expm1(-t),
    "(s+1)/(s^2+2s+5)": lambda t: mp.exp(-t) * mp.cos(2 * t),
    "2s/(s^2+1)^2": lambda t: t * mp.sin(t),
    "1/(s-1)^4": lambda t: t**3 * mp.exp(t) / 6,
}


def value(model, x):
    above, below = (math.prod(x - complex(root) for root in roots) for roots in (model.zeros, model.all_poles))
    return float(model.gain) * above / below


def c2d(text, period, method):
    return discretize(read_model(text), period, method)


def random_model(seed):
    rng = random.Random(seed)
    poles = rng.choices(["s", "(s+1)", "(s+3)", "(s-0.5)", "(s^2+s+3)", "(s^2+4)"], k=rng.randint(2, 4))
    zeros = rng.choices(["(s+2)", "(s-4)", "(s+0.3)"], k=rng.randint(0, 2))
    return read_model(f"3{''.join(zeros)}/({''.join(poles)})")


@pytest.mark.parametrize("text", SIGNALS)
@pytest.mark.parametrize("period", [0.5, 1e-6])
@pytest.mark.parametrize("delay", [0, 2, 1.25])
@pytest.mark.parametrize("m", [None, 0, 0.25, 1])
def test_the_z_transform_is_that_of_the_samples(text, period, delay, m):
    model = replace(read_model(text), dead_time=exact(delay) * exact(period))
    times = [k - delay if m is None else k - 1 + m - delay if k else -1 for k in range(9)]
    wanted = [float(SIGNALS[text](mp.mpf(t) * period)) if t >= 0 else 0 for t in times]
    assert long_division(z_transform(model, period, m), 9) == pytest.approx(wanted, rel=1e-12, abs=1e-14 * max(wanted))


def test_an_impulse_counts_only_on_a_sample():
    model, q = read_model("(s+3)/(s+1)"), math.exp(-0.5)
    assert long_division(z_transform(model, 0.5), 3) == pytest.approx([3, 2 * q, 2 * q * q])
    assert long_division(z_transform(model, 0.5, 0.5), 3) == pytest.approx([0, 2 * q**0.5, 2 * q**1.5])
    assert long_division(z_transform(read_model("2exp(-s)"), 0.5), 4) == [0, 0, 2, 0]


def test_impulse_invariance_keeps_the_feed_through():
    q = math.exp(-0.1)
    assert long_division(c2d("(s+3)/(s+1)exp(-0.1s)", 0.1, "impulse"), 3) == pytest.approx([0, 1.2, 0.2 * q])
    assert long_division(c2d("(s-9)/(s+1)", 0.1, "impulse"), 2) == pytest.approx([0, -q], rel=1e-14, abs=0)


@pytest.mark.parametrize("text", ["1/s^3", "1/(s(s+1))", "2s/(s^2+1)^2", "1/(s-1)^4"])
@pytest.mark.parametrize("delay", [0, 0.3, 1])
def test_the_triangle_hold_is_exact_for_a_ramp(text, delay):
    equivalent = c2d(f"s^2*({text})*exp(-{delay}s)", 0.5, "foh")
    wanted = [float(SIGNALS[text](k / 2 - delay)) if k / 2 > delay else 0 for k in range(8)]
    assert long_division(equivalent * read_model("0.5z/(z-1)^2"), 8) == pytest.approx(wanted)


@pytest.mark.parametrize("seed", range(8))
def test_simpson_is_a_substitution(seed):
    model, z = random_model(seed), 0.3 + 0.8j
    s = 3 * (z * z - 1) / (0.25 * (z * z + 4 * z + 1))
    assert value(discretize(model, 0.25, "simpson"), z) == pytest.approx(value(model, s))


@pytest.mark.parametrize("method", ["boxer-thaler", "z-substitution"])
def test_each_power_of_the_integrator_has_its_tabulated_form(method):
    z, h = 0.3 + 0.8j, 0.2
    third, fourth = z * (z + 1) / 2, z * (z * z + 4 * z + 1) / 6
    numerators = {
        "boxer-thaler": [(z + 1) / 2, (z * z + 10 * z + 1) / 12, third, fourth - (z - 1) ** 4 / 720],
        "z-substitution": [z, z, third, fourth],
    }[method]
    i1, i2, i3, i4 = (above * (h / (z - 1)) ** n for n, above in enumerate(numerators, 1))
    wanted = (2 * i3 + i4) / (1 + 3 * i1 + 5 * i2 + 4 * i3 + 2 * i4)
    assert value(c2d("(2s+1)/(s^4+3s^3+5s^2+4s+2)", h, method), z) == pytest.approx(wanted)


@pytest.mark.parametrize("method", ["foh", "impulse", "simpson", "boxer-thaler", "z-substitution", "least-squares"])
def test_fast_sampling_at_high_order_keeps_the_response(method):
    model = read_model("(s+2)/((s+1)^4(s^2+s+3)^2)")
    offset = np.expm1(np.array([1.5e-7j]))
    response = np.exp(discretize(model, 1e-7, method).delta_zpk.log_at(offset))[0]
    assert response == pytest.approx(value(model, 1.5j), rel=2e-2 if method == "least-squares" else 1e-5)


@pytest.mark.parametrize("text", ["(10s+1)/(s+1)", "4/(s^2+0.4s+4)", "(s+1)/(s(s+3))", "(s^2+1)/(s+1)^2", "1+1/s+s"])
def test_the_fit_beats_tustin_and_keeps_the_asymptote(text):
    model, angles = read_model(text), np.geomspace(0.02, math.pi / 2, 97)
    fitted, bilinear = (discretize(model, 0.4, method) for method in ("least-squares", "tustin"))

    def error(equivalent):
        return sum(abs(cmath.log(value(equivalent, cmath.exp(1j * a)) / value(model, 2.5j * a))) ** 2 for a in angles)

    assert error(fitted) < 0.9 * error(bilinear)
    assert float(fitted.low_frequency()[0]) == pytest.approx(float(bilinear.low_frequency()[0]))
    assert (fitted.relative_degree, lost_stability(model, fitted)) == (0, [])


@pytest.mark.parametrize(
    ("method", "period", "words"),
    [("forward", 3, "unstable"), ("forward", 2, "edge"), ("forward", 1, ""), ("simpson", 0.01, "unstable")],
)
def test_lost_stability(method, period, words):
    model = read_model("1/(s+1)")
    warnings = lost_stability(model, discretize(model, period, method))
    assert [words in warning for warning in warnings] == [True] * bool(words)


@pytest.mark.parametrize("method", INVERSES)
@pytest.mark.parametrize("period", [0.2, 1e-5])
@pytest.mark.parametrize("seed", range(6))
def test_back_to_continuous_undoes_each_method(method, period, seed):
    model = random_model(seed)
    again = to_continuous(discretize(model, period, method), period, method)
    assert (float(again.gain), len(again.zeros)) == (pytest.approx(3), len(model.zeros))
    assert value(again, 1 + 2j) == pytest.approx(value(model, 1 + 2j), rel=1e-12)


def test_a_delay_becomes_dead_time_and_resamples_exactly():
    discrete = c2d("exp(-0.6s)/(s+1)^2", 0.2, "zoh")
    assert to_continuous(discrete, 0.2, "zoh").dead_time == exact(0.6)
    assert value(resample(discrete, 0.2, 0.07, "zoh"), 2j) == pytest.approx(
        value(c2d("exp(-0.6s)/(s+1)^2", 0.07, "zoh"), 2j)
    )


def test_a_negative_pole_becomes_a_pair_at_nyquist():
    discrete = read_model("9(z-0.905)/(z+0.2)")
    continuous = to_continuous(discrete, 1, "zoh")
    assert_same_roots(continuous.poles, [complex(math.log(0.2), math.pi), complex(math.log(0.2), -math.pi)])
    assert value(discretize(continuous, 1, "zoh"), 2j) == pytest.approx(value(discrete, 2j))
    assert "Nyquist" in conversion_warnings(discrete, continuous, "zoh")[0]


@pytest.mark.parametrize(
    ("convert", "cause"),
    [
        (lambda: z_transform(read_model("s"), 1), "improper"),
        (lambda: z_transform(read_model("1/s"), 1, 1.5), "from 0 to 1"),
        (lambda: z_transform(read_model("1/z"), 1), "already"),
        (lambda: z_transform(read_model("1/(s+1e9)"), 50, 0.3), "dies out"),
        (lambda: c2d("s+1", 1, "foh"), "improper"),
        (lambda: c2d("exp(-0.5s)", 1, "impulse"), "between two samples"),
        (lambda: c2d("exp(-0.5s)/s", 1, "simpson"), "whole number"),
        (lambda: to_continuous(read_model("1/s"), 1, "zoh"), "already"),
        (lambda: to_continuous(read_model("1+1/z"), 1, "zoh"), "z = 0"),
        (lambda: to_continuous(read_model("1/(z+0.5)"), 1, "matched"), "negative axis"),
        (lambda: to_continuous(read_model("1/(z+0.5)"), 1, "simpson"), "no method"),
        (lambda: filters.exponential(0), "α"),
        (lambda: filters.double_exponential(1.5), "α"),
        (lambda: filters.moving_average(51), "whole number"),
    ],
)
def test_refusals(convert, cause):
    with pytest.raises(InputError, match=cause):
        convert()


def test_the_filters_have_their_pulse_responses():
    assert long_division(filters.exponential(0.2), 3) == pytest.approx([0.2, 0.16, 0.128])
    assert long_division(filters.double_exponential(0.5), 3) == pytest.approx([0.25, 0.25, 0.1875])
    assert long_division(filters.moving_average(50), 52) == pytest.approx([0.02] * 50 + [0, 0])
