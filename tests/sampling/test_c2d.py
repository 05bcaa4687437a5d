import cmath
import math
import random

import pytest

from support.loops import assert_same_roots
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.notation.expression import read_model
from zlocus.sampling.c2d import DISCRETIZATIONS, discretize
from zlocus.sampling.mappings import inverse_tustin


def c2d(text, period, method="zoh", prewarp=None):
    return discretize(read_model(text), period, method, prewarp)


def value(model, x):
    above, below = (math.prod(x - complex(root) for root in roots) for roots in (model.zeros, model.all_poles))
    return float(model.gain) * above / below


def test_zoh_of_an_integrator_chain_has_the_eulerian_numbers():
    b, a = c2d("1/s^5", 1e-6).difference_coefficients()
    assert b == pytest.approx([c * 1e-30 / 120 for c in (0, 1, 26, 66, 26, 1)], rel=1e-15, abs=0)
    assert a == [1, -5, 10, -10, 5, -1]


def test_zoh_of_a_double_lag():
    q = math.exp(-0.5)
    b, _ = c2d("1/(s+1)^2", 0.5).difference_coefficients()
    assert b == pytest.approx([0, 1 - 1.5 * q, q * q - 0.5 * q], rel=1e-14)


def test_zoh_with_a_fraction_of_a_sample_of_dead_time():
    b, a = c2d("exp(-0.23s)/(s+1)", 0.1).difference_coefficients()
    assert b == pytest.approx([0, 0, 0, -math.expm1(-0.07), math.exp(-0.07) - math.exp(-0.1)], rel=1e-14)
    assert a[:2] == pytest.approx([1, -math.exp(-0.1)], rel=1e-15)


@pytest.mark.parametrize(
    ("text", "period", "lag"), [("exp(-0.3s)", 0.1, 3), ("exp(-s)", 1 / 3, 3), ("exp(-0.31s)", 0.1, 4)]
)
def test_whole_samples_of_dead_time_are_recognized(text, period, lag):
    model = c2d(text, period)
    assert (model.lag, model.gain, model.zeros) == (lag, 1, ())


def test_zoh_keeps_a_zero_of_the_dc_gain_exactly():
    assert c2d("s/((s+1)(s+2))", 1e-5).dc_gain() == 0


def test_a_resonance_at_the_sampling_rate_is_hidden_exactly():
    assert len(c2d("1/((s+1)(s^2+4pi^2))", 1.0).delta_zpk.cancellation[1]) == 2


def test_zoh_of_order_forty_keeps_the_dc_gain():
    assert c2d("2/(s+1)^40", 1e-3).dc_gain() == pytest.approx(2, rel=1e-15)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("method", "s_of"),
    [
        ("tustin", lambda z: 8 * (z - 1) / (z + 1)),
        ("forward", lambda z: 4 * (z - 1)),
        ("backward", lambda z: 4 - 4 / z),
    ],
)
def test_substitutions(seed, method, s_of):
    rng = random.Random(seed)
    factors = ["s", "(s+1)", "(s-8)", "(s-4)", "(s+4)", "(s^2+s+3)", "(s^2+9)"]
    model = read_model("3" + "".join(rng.choice("*/") + rng.choice(factors) for _ in range(4)))
    z = complex(rng.random(), rng.random())
    assert value(discretize(model, 0.25, method), z) == pytest.approx(value(model, s_of(z)))


def test_prewarping_is_exact_at_its_frequency():
    text = "(2s^2+3s+4)/(s^2+2s+6)"
    assert value(c2d(text, 0.5, "tustin", 4), cmath.exp(2j)) == pytest.approx(value(read_model(text), 4j))


def test_inverse_tustin():
    model = read_model("3(s+2)/(s(s^2+s+3))")
    again = inverse_tustin(discretize(model, 0.1, "tustin"), exact(0.1))
    assert value(again, 1 + 2j) == pytest.approx(value(model, 1 + 2j))


@pytest.mark.parametrize(("method", "at_nyquist"), [("matched", 2), ("modified-matched", 1)])
def test_matched_methods(method, at_nyquist):
    assert_same_roots(c2d("3(s+1)/(s(s+4)^2)", 0.1, method).zeros, [math.exp(-0.1), *[-1] * at_nyquist])


@pytest.mark.parametrize("method", DISCRETIZATIONS)
@pytest.mark.parametrize("text", ["3(s+1)/(s(s+4))", "s/(s+1)", "(s+2)/(s^2+s+1)"])
def test_every_method_agrees_at_low_frequency(method, text):
    assert value(c2d(text, 1e-4, method), cmath.exp(1e-6j)) == pytest.approx(value(read_model(text), 0.01j), rel=1e-2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("1/s", 0), "sample time"),
        (("s+1", 0.1), "improper"),
        (("1/(s+1)", 1, "tustin", 4), "Nyquist"),
        (("1/(s+1)", 1, "zoh", 1), "tustin"),
        (("1/(s+1)", 1, "tustn"), "Did you mean tustin"),
        (("1/z", 1), "discrete already"),
        (("exp(-0.25s)", 0.1, "tustin"), "whole number"),
        (("exp(-s)", 1e-6), "limit"),
        (("1/(s-1000)", 1), "shorter sample time"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(InputError, match=cause):
        c2d(*arguments)


def test_zoh_keeps_every_zero_at_high_order():
    model = c2d("1/s^45", 1.0)
    assert (float(model.gain) * math.factorial(45), len(model.zeros)) == (pytest.approx(1), 44)
