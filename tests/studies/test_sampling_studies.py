"""The comparison of equivalents, the adviser and the signal bench."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from support.loops import project_of
from zlocus.analysis.comparison_bode import log_response
from zlocus.analysis.continuous_response import continuous_bandwidth, continuous_margins
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.notation.expression import read_model
from zlocus.project.document import Project
from zlocus.sampling.c2d import discretize
from zlocus.sampling.half_plane import left_half_plane_image
from zlocus.sampling.reconstruction import holds
from zlocus.simulation.open_step import open_step
from zlocus.simulation.signal_bench import Bench, run_bench
from zlocus.studies.c2d_comparison import around_controller, compare_equivalents
from zlocus.studies.change_sample_time import at_sample_time
from zlocus.studies.sample_time_sweep import sweep_sample_time
from zlocus.studies.sampling_rules import norm_of_a

ANTENNA = Project(1.0, "0.1/(s(s+0.1))", Emulation("(10s+1)/(s+1)"), requirements=(("overshoot", 20.0),))


def test_margins_and_bandwidth_in_s():
    margins = continuous_margins(read_model("0.5exp(-s)/s"))
    assert (margins.phase.value, margins.crossover) == pytest.approx((90 - math.degrees(0.5), 0.5))
    assert (margins.gain.value, margins.gain.frequency) == pytest.approx((20 * math.log10(math.pi), math.pi / 2))
    assert continuous_margins(read_model("2/(s-1)")).phase.value == pytest.approx(60)
    assert continuous_bandwidth(read_model("1/(s(s+1))")) == pytest.approx(math.sqrt((1 + math.sqrt(5)) / 2))


def test_the_response_past_nyquist_is_the_alias():
    frequency = np.array([0.5, 4.0, 7.0, 11.0])
    found = np.exp(log_response(read_model("(z+0.3)/(z^2(z-0.5))"), frequency, 1.0))
    z = np.exp(1j * frequency)
    assert found == pytest.approx((z + 0.3) / (z**2 * (z - 0.5)))


@pytest.mark.parametrize("period", [0.1, 1e-6])
def test_the_step_of_a_block(period):
    model = read_model("(s+2)/(s+1)exp(-0.001s)" if period < 0.01 else "(s+2)/(s+1)exp(-0.3s)")
    for step in (open_step(model, 4, period), open_step(discretize(model, period, "zoh"), 4, period)):
        since = step.time - float(model.dead_time)
        assert step.time[-1] >= 4
        assert step.value[since > 1e-9] == pytest.approx(2 - np.exp(-since[since > 1e-9]))


def test_each_method_leaves_the_margins_that_adopting_it_gives():
    comparison = compare_equivalents(read_model("(10s+1)/(s+1)"), 1.0, around_controller(ANTENNA, 1.0))
    for key in ("tustin", "zoh", "simpson", "least-squares"):
        adopted, listed = (
            analyze_without_locus(replace(ANTENNA, controller=Emulation("(10s+1)/(s+1)", key))),
            comparison.equivalents[key],
        )
        assert (listed.margins.phase.value, listed.is_loop_stable) == (
            pytest.approx(adopted.margins.phase.value),
            adopted.stable,
        )


def test_the_errors_of_integration_rules():
    rules = compare_equivalents(read_model("1/s"), 1.0, band=(0.1, 1.0)).equivalents
    assert (rules["tustin"].error.gain, rules["tustin"].error.phase) == pytest.approx(
        (20 * math.log10(2 * math.tan(0.5)), 0), abs=1e-9
    )
    assert rules["backward"].error.phase == pytest.approx(math.degrees(0.5))


@pytest.mark.parametrize(
    ("method", "s_of"),
    [
        ("tustin", lambda z: (z - 1) / (z + 1)),
        ("forward", lambda z: z - 1),
        ("backward", lambda z: 1 - 1 / z),
        ("simpson", lambda z: (z * z - 1) / (z * z + 4 * z + 1)),
    ],
)
def test_the_image_of_the_left_half_plane(method, s_of):
    outlines = left_half_plane_image(method).outlines
    for z in np.random.default_rng(1).uniform(-2, 2, (150, 2)) @ [1.5, 0.6j]:
        turns = sum(abs(np.angle((np.roll(outline, 1) - z) / (outline - z)).sum()) for outline in outlines)
        assert (turns > 1) == (s_of(z).real < 0)


def test_the_advice_is_the_edge_of_the_requirement():
    advice = sweep_sample_time(ANTENNA)
    longest = advice.longest.sample_time
    below, above = (analyze_without_locus(replace(ANTENNA, sample_time=longest + step)) for step in (0, 0.001))
    assert below.figures.overshoot <= 20 < above.figures.overshoot
    rules = {rule.title: rule.sample_time for rule, _ in advice.rules}
    assert rules["20 × bandwidth"] == pytest.approx(2 * math.pi / 20 / 1.272, rel=5e-3)
    assert advice.hold_lag(1.0) == pytest.approx(22.52, abs=0.01)
    assert norm_of_a(ANTENNA) == pytest.approx(math.sqrt(1.01 / 2))


@pytest.mark.parametrize(
    ("plant", "controller"),
    [
        ("1/(s+1)", Direct("2(z-0.99)/(z-1)")),
        ("0.01/(z-0.99)", Direct("2(z-0.99)/(z-1)")),
        ("1/(s+1)", Imc(0.98)),
        ("1/s^2", StateFeedback(("0.99+0.01j", "0.99-0.01j"))),
    ],
)
def test_a_design_in_z_keeps_its_speed_at_another_rate(plant, controller):
    project = Project(0.01, plant, controller)
    before, after = (analyze_without_locus(each) for each in (project, at_sample_time(project, 0.004)))
    assert after.figures.rise_time == pytest.approx(before.figures.rise_time, rel=0.02)


def test_the_holds_have_their_transfer_functions():
    s = 1.3j
    flat = (1 - cmath.exp(-s)) / s
    wanted = {"zero": flat, "first": (1 + s) * flat**2, "slewing": flat**2}
    wanted["fractional"] = 0.75 * flat + 0.25 * wanted["first"]
    assert {key: hold.response(np.array([1.3]))[0] for key, hold in holds(0.25).items()} == pytest.approx(wanted)
    ramp = {key: hold.rebuild(np.array([0.0, 1.0]), np.array([0.5]))[0, 0] for key, hold in holds(0.25).items()}
    assert ramp == {"zero": 1, "first": 1.5, "fractional": 1.125, "slewing": 0.5}


@pytest.mark.parametrize("kind", ["none", "exponential", "double", "average"])
@pytest.mark.parametrize("multiple", [1, 5])
def test_the_samples_of_a_fast_sine_lie_on_its_filtered_alias(kind, multiple):
    run = run_bench(Bench(0.1, 9.0, time_constant=0.02, filter=kind, alpha=0.3, multiple=multiple))
    assert run.bench.alias == pytest.approx(-1)
    assert run.samples.value == pytest.approx(np.interp(run.samples.time, run.alias.time, run.alias.value), abs=1e-9)


def test_noise_spikes_and_the_spike_filter():
    noisy = run_bench(Bench(1, 0.01, noise=0.2))
    assert np.std(noisy.measured.value - noisy.sine.value) == pytest.approx(0.2, rel=0.05)
    assert noisy.estimate_errors[2] < 0.7 * noisy.estimate_errors[0]
    raw, limited = (run_bench(Bench(1, 0.01, has_spikes=True, filter=k, largest_change=0.1)) for k in ("none", "spike"))
    assert abs(np.diff(raw.samples.value)).max() > 1.4
    assert abs(np.diff(limited.samples.value)).max() == pytest.approx(0.1)


def test_each_derivative_estimate_has_its_delay():
    run = run_bench(Bench(0.5, 0.01))
    for estimate, delay in zip(run.estimates, (0.25, -0.25, 0.75), strict=True):
        assert estimate.value == pytest.approx(
            0.02 * math.pi * np.cos(0.02 * math.pi * (estimate.time - delay)), abs=2e-5
        )


def test_a_block_is_in_z_by_its_variable_and_not_by_a_letter_in_a_name():
    project = project_of("0.1/(z-0.9)", 0.1, actuator="1/(zeta*s+1)", parameters=(("zeta", 0.5),))
    assert complex(read_model(at_sample_time(project, 0.2).plant).poles[0]) == pytest.approx(0.81)
    with pytest.raises(InputError, match="belongs to its sample time"):
        at_sample_time(replace(project, actuator="zeta/(z-0.5)"), 0.2)
