import math
import random

import numpy as np
import pytest

from support.loops import analysis_of, assert_same_roots
from support.reference import is_schur, mp, plus


def test_range_of_the_integral_gain():
    # z² + (K − 3)/2·z + 1/2 is stable for 0 < K < 6, and has a pole at −1 there.
    analysis = analysis_of("0.5/(z-0.5)", 0.69, "z/(z-1)")
    assert analysis.loop.stable_gains == (pytest.approx((0, 6)),)
    assert (analysis.margins.gain.value, analysis.margins.gain.frequency) == pytest.approx(
        (20 * math.log10(6), math.pi / 0.69)
    )


@pytest.mark.parametrize(
    ("plant", "controller"),
    [("0.5/(z-0.5)", "6z/(z-1)"), ("1/(z(z-1))", "1"), ("2/((s+1)(s+2))", "-1"), ("1/(z-1)", "(z-1)/z")],
)
def test_a_pole_on_the_circle_is_not_stable(plant, controller):
    assert not analysis_of(plant, 1.0, controller).stable


def test_margins_of_a_delayed_integrator():
    # |L| = 0.1/(2 sin(θ/2)), and the phase is −90° − 4.5θ.
    margins = analysis_of("z^-4/(z-1)", 0.5, "0.1").margins
    crossover = 2 * math.asin(0.05)
    assert (margins.phase.value, margins.phase.frequency) == pytest.approx(
        (90 - 4.5 * math.degrees(crossover), 2 * crossover)
    )
    assert [m.frequency / 2 for m in margins.gain_margins] == pytest.approx([math.pi / 9, 5 * math.pi / 9, math.pi])
    assert margins.delay == pytest.approx(math.radians(margins.phase.value) / (2 * crossover))


def test_an_unstable_plant_has_its_gain_margin_at_zero_frequency():
    analysis = analysis_of("1/(z-1.1)", 1.0, "0.2")
    assert (analysis.margins.gain.value, analysis.margins.gain.frequency) == pytest.approx((-20 * math.log10(2), 0))
    assert analysis.loop.stable_gains == (pytest.approx((0.5, 10.5)),)


def test_a_resonance_that_barely_reaches_one_gives_two_crossovers():
    margins = analysis_of("1/((z-0.1)^2+0.8)", 1.0, "1").margins
    angles = np.linspace(1.3, 1.6, 300_001)
    peak = (1 / abs((np.exp(1j * angles) - 0.1) ** 2 + 0.8)).max()
    assert len(margins.phase_margins) == 2
    assert len(analysis_of("1/((z-0.1)^2+0.8)", 1.0, str((1 + 1e-7) / peak)).margins.phase_margins) == 2
    assert len(analysis_of("1/((z-0.1)^2+0.8)", 1.0, str((1 - 1e-7) / peak)).margins.phase_margins) == 0


def test_a_notch_on_the_circle_is_no_phase_crossover():
    # The phase of 0.2·cos θ/z³ is −3θ, and 180° more past the notch at θ = π/2.
    margins = analysis_of("1/z^2", 1.0, "0.1(z^2+1)/z^2").margins.gain_margins
    assert [margin.frequency for margin in margins] == pytest.approx([math.pi / 3, 2 * math.pi / 3])


def test_a_cancelled_unstable_pole_is_still_a_closed_loop_pole():
    analysis = analysis_of("1/(z-1.5)", 1.0, "0.5(z-1.5)/(z-0.2)")
    assert_same_roots(analysis.closed_loop_poles, [1.5, -0.3])
    assert (analysis.stable, analysis.loop.stable_gains) == (False, ())


def test_a_repeated_closed_loop_pole_is_exact():
    assert analysis_of("(3z^2-3z+1)/(z-1)^3", 1.0).closed_loop_poles == pytest.approx([0, 0, 0], abs=1e-15)


def test_peak_sensitivity_and_bandwidth():
    # S = (z − 1)/(z − 0.5) and T = 0.5/(z − 0.5).
    loop = analysis_of("0.5/(z-1)", 0.1).loop
    assert (loop.peak_sensitivity, loop.bandwidth, loop.kv) == pytest.approx((4 / 3, 10 * math.acos(0.75), 5))


def test_peak_sensitivity_against_a_dense_grid():
    z = np.exp(1j * np.linspace(1e-3, math.pi, 2_000_000))
    wanted = abs(1 / (1 + 0.2 * (z - 0.3) / (z - 1) / (z - 0.7) / z**2)).max()
    assert analysis_of("1/(z^2(z-0.7))", 1.0, "0.2(z-0.3)/(z-1)").loop.peak_sensitivity == pytest.approx(
        wanted, rel=1e-9
    )


@pytest.mark.parametrize("seed", range(12))
def test_stable_gains_with_a_long_delay(seed):
    rng = random.Random(seed)
    pole, lag, gain = rng.choice([0.9, 1, 1.005, -0.8]), rng.randint(25, 70), rng.choice([0.01, -0.02, 0.5])
    analysis = analysis_of(f"z^-{lag}/(z-{pole})", 1.0, str(gain))
    below = [mp.one, -mp.mpf(str(pole))] + [0] * lag
    assert analysis.stable == is_schur(plus(below, [gain]))
    for factor in [sign * size for sign in (-1, 1) for size in np.geomspace(1e-3, 1e2, 14).tolist()]:
        is_inside = any(low < factor < high for low, high in analysis.loop.stable_gains)
        assert is_inside == is_schur(plus(below, [gain], factor))


def test_a_gain_of_zero_leaves_the_open_loop():
    analysis = analysis_of("1/(z-0.5)", 1.0, "0")
    assert (analysis.stable, analysis.margins.phase, analysis.closed_loop_poles.tolist()) == (True, None, [0.5])


@pytest.mark.parametrize("lag", range(2, 30, 3))
def test_a_closed_loop_pole_at_exactly_one(lag):
    analysis = analysis_of(f"z^-{lag}", 1.0, "-1")
    assert_same_roots(analysis.closed_loop_poles, np.exp(2j * math.pi * np.arange(lag) / lag))
    assert analysis.loop.peak_sensitivity == math.inf


def test_a_deadbeat_loop_of_high_order_has_all_its_poles_at_zero():
    assert not analysis_of("z^-20", 1.0, "1/(1-z^-20)").closed_loop_poles.any()


def test_stable_gains_do_not_depend_on_the_present_gain():
    tiny, large = (analysis_of("1/((s+1)(s+100)(s^2+1e6))", 0.001, gain).loop.stable_gains for gain in ("1", "1e9"))
    assert tiny == (pytest.approx((0, 1e9 * large[0][1])),)
