import math

import numpy as np
import pytest

from support.loops import analysis_of, project_of, run_of
from zlocus.design.methods.emulation import Emulation
from zlocus.errors import InputError


@pytest.mark.parametrize("period", [1e-5, 1e-8])
def test_fast_sampling_gives_the_second_order_figures(period):
    figures = analysis_of("1/(s(s+1))", period).figures
    assert figures.overshoot == pytest.approx(100 * math.exp(-math.pi / math.sqrt(3)), rel=3e-4)
    assert figures.peak_time == pytest.approx(2 * math.pi / math.sqrt(3), rel=1e-2)


def test_first_order_figures():
    figures = analysis_of("1/(s+1)", 1e-6, "3", requirements=(("settling_band", 5.0),)).figures
    assert (figures.final, figures.overshoot) == (0.75, 0)
    assert (figures.rise_time, figures.settling_time) == pytest.approx((math.log(9) / 4, math.log(20) / 4), rel=3e-4)


def test_a_rise_within_one_sample():
    # The loop is deadbeat, so y is the plant's own step response.
    figures = analysis_of("1000/(s+1000)", 1.0, "z/(z-1)").figures
    assert (figures.rise_time, figures.settling_time) == pytest.approx(
        (math.log(9) / 1e3, math.log(50) / 1e3), rel=1e-3
    )


def test_a_peak_between_samples():
    # u is 1 throughout the first period, in which the plant rings and dies out.
    figures = analysis_of("1600/(s^2+40s+1600)", 2.0, "z/(z-1)").figures
    assert figures.overshoot == pytest.approx(100 * math.exp(-math.pi / math.sqrt(3)), rel=1e-3)
    assert figures.overshoot_sampled == 0


def test_a_slow_tail_long_after_a_fast_rise():
    # T = 100(s + 0.001)/(s² + 110s + 0.1), nearly: 9 % creeps in with the slow pole.
    slow, fast = np.sort(np.roots([1, 110, 0.1]))[::-1]
    residue = 100 * (slow + 0.001) / (slow * (slow - fast))
    figures = analysis_of("1/(s+10)", 1e-5, Emulation("100(s+0.001)/s")).figures
    assert figures.settling_time == pytest.approx(math.log(0.02 / abs(residue)) / slow, rel=3e-4)


def test_a_plant_in_z_has_figures_on_its_samples():
    # y(k) = 1 − 2^−k.
    figures = analysis_of("0.5/(z-1)", 0.1).figures
    assert (figures.rise_time, figures.settling_time) == pytest.approx((0.3, 0.6))


def test_figures_of_a_negative_final_value():
    figures = analysis_of("1/(s+1)", 1e-5, "-0.5").figures
    assert (figures.final, figures.overshoot) == (-1, 0)
    assert figures.rise_time == pytest.approx(2 * math.log(9), rel=3e-4)


def test_an_unstable_loop_has_no_figures_but_a_finite_plot():
    analysis = analysis_of("1/(s-1)", 0.1, "0.2")
    assert analysis.figures.overshoot is None
    assert 3 < abs(analysis.step.output.value).max() < 1e6


@pytest.mark.parametrize(
    ("plant", "controller"),
    [
        ("exp(-0.25s)(s+3)/(s+1)", "0.1z/(z-1)"),
        ("(s+3)/(s+1)", "0.3z/(z-1)"),
        ("exp(-10.03s)/(10s+1)", "0.5(z-0.99)/(z-1)"),
        ("(z-0.3)(z+0.2)/(z^40(z-0.9))", "0.05"),
        ("1/(s+1)", "1e-3(z^2-z+0.5)/((z-0.9)(z-0.8)(z-1))"),
    ],
)
def test_the_plotted_samples_are_those_of_the_exported_program(plant, controller):
    analysis = analysis_of(plant, 0.1, controller)
    simulated = run_of(analysis.project, 600)
    for signal, values in ((analysis.step.samples, simulated.y), (analysis.step.control, simulated.u)):
        samples = np.round(signal.time / 0.1).astype(int)
        assert signal.value[samples < 600] == pytest.approx(np.array(values)[samples[samples < 600]], abs=1e-9)


def test_limits_clip_the_control():
    simulated = run_of(project_of("1/s", 1.0, "0.5", limits=(-0.2, 0.2)), 6)
    assert simulated.u == pytest.approx([0.2, 0.2, 0.2, 0.2, 0.1, 0.05])
    assert simulated.y == pytest.approx([0, 0.2, 0.4, 0.6, 0.8, 0.9])


def test_an_algebraic_loop_is_solved():
    assert run_of(project_of("2", 1.0, "3"), 2).y == pytest.approx([6 / 7] * 2)
    assert run_of(project_of("2", 1.0, "3", limits=(0.0, 0.25)), 2).y.tolist() == [0.5] * 2
    with pytest.raises(InputError, match="no solution"):
        analysis_of("2", 1.0, "-0.5")


def test_the_continuous_design_beside_the_sampled_one():
    # L = 1/(s(s+1)) crosses over at ω² = (√5 − 1)/2.
    continuous = analysis_of("0.1/(s(s+0.1))", 1.0, Emulation("(10s+1)/(s+1)")).continuous
    crossover, time, w = math.sqrt((math.sqrt(5) - 1) / 2), continuous.step.time, math.sqrt(0.75)
    assert continuous.margins.phase.value == pytest.approx(90 - math.degrees(math.atan(crossover)))
    assert continuous.step.value == pytest.approx(1 - np.exp(-time / 2) * np.sin(w * time + math.pi / 3) / w, abs=1e-4)
    frequency = continuous.bode.frequency
    assert continuous.bode.magnitude == pytest.approx(-20 * np.log10(frequency * np.hypot(1, frequency)), abs=1e-9)


def test_the_continuous_design_with_dead_time():
    # y′(t) = 0.5(1 − y(t − 1)), by the method of steps.
    continuous = analysis_of("exp(-s)/s", 0.1, Emulation("0.5")).continuous
    assert np.interp([0.9, 2, 3], continuous.step.time, continuous.step.value) == pytest.approx(
        [0, 0.5, 0.875], abs=1e-3
    )
    assert continuous.margins.phase.value == pytest.approx(90 - math.degrees(0.5))


@pytest.mark.parametrize("w", [1e3, 1e4, 1e6])
def test_slow_zeros_beside_a_fast_resonance(w):
    # The fast pair is nearly a gain of 1.
    stiff = analysis_of(f"{w * w}(s^2+s+1)/((s+1)(s+2)(s^2+{w}s+{w * w}))", 0.1, "0.1z/(z-1)").figures
    slow = analysis_of("1e7(s^2+s+1)/((s+1)(s+2)(s+1e7))", 0.1, "0.1z/(z-1)").figures
    assert (stiff.settling_time, stiff.control_peak) == pytest.approx((slow.settling_time, slow.control_peak), rel=2e-3)


@pytest.mark.parametrize(
    ("plant", "controller", "b", "a"),
    [
        ("1/z", "0.2/(1-0.5z^-60)", {1: 0.2}, {1: 0.2, 60: -0.5}),
        ("1/(z^60-0.5)", "0.2", {60: 0.2}, {60: -0.3}),
        ("(1-0.5z^-50)/z", "0.2", {1: 0.2, 51: -0.1}, {1: 0.2, 51: -0.1}),
    ],
)
def test_combs_of_high_order(plant, controller, b, a):
    wanted = []
    for k in range(400):
        wanted.append(sum(c for n, c in b.items() if n <= k) - sum(c * wanted[k - n] for n, c in a.items() if n <= k))
    analysis = analysis_of(plant, 1.0, controller)
    assert analysis.step.samples.value[:400] == pytest.approx(wanted, abs=1e-9)
    assert run_of(analysis.project, 400).y == pytest.approx(wanted, abs=1e-9)
    assert analysis.figures.settling_time is not None


def test_ripple_between_skipped_samples_counts_in_the_settling_time():
    # Just before sample k + 1, y is its value then less the step that u is about to pass straight through.
    project = project_of("0.087(s^2+0.18s+0.0387)/(s(s+0.285))", 0.05, "z/(z-1)")
    simulated = run_of(project, 3000)
    before = np.array(simulated.y[1:]) - 0.087 * np.diff(simulated.u)
    last = np.flatnonzero(np.maximum(abs(before - 1), abs(np.array(simulated.y[:-1]) - 1)) > 0.02)[-1]
    assert analysis_of(project.plant, 0.05, "z/(z-1)").figures.settling_time == pytest.approx(0.05 * last, abs=0.11)
