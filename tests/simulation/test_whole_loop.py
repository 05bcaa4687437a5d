"""The whole loop against a brute-force simulation, in which each block is stepped a hundredth of a period at a time."""

from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, signal

from support.loops import analysis_of, project_of, run_of
from zlocus.analysis.closed_response import closed_response
from zlocus.design.measurement_filter import MeasurementFilter
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus, load_response
from zlocus.project.document import Matrices
from zlocus.project.reader import parse_project
from zlocus.project.writer import project_text
from zlocus.simulation.scenario import Scenario
from zlocus.studies.scenario_run import run_scenario

PERIOD, TICKS, STEPS = 0.5, 100, 30
SENSOR_GAIN = 2.0


def brute_force(delays, load_time, reference, is_at_input):
    """Actuator 4/(s+4), plant 2/(3s+1), sensor 2/(0.4s+1), load 1/(s+1), and C = 0.3(z − 0.8)/(z − 1)."""
    before, plant, sensing = (round(delay / PERIOD * TICKS) for delay in delays)
    # The states are the actuator's, the plant's, the sensor's and the load's; then come u and d.
    a = np.zeros((6, 6))
    a[0, [0, 4]], a[1, [0, 1]], a[2, [1, 2]], a[3, [3, 5]] = (-4, 4), (2 / 3, -1 / 3), (5, -2.5), (-1, 1)
    if is_at_input:
        a[1, 5], a[3], load_time = 2 / 3, 0, load_time + delays[1]
    a[2, 3] = 5
    tick, x = linalg.expm(a * PERIOD / TICKS), np.zeros(6)
    inputs, readings = deque([0.0] * (before + plant)), deque([0.0] * sensing)
    outputs, controls, u, last_error = [], [], 0.0, 0.0
    for count in range(STEPS * TICKS):
        readings.append(x[2])
        reading = readings.popleft()
        if count % TICKS == 0:
            error = SENSOR_GAIN * reference - reading
            u, last_error = u + 0.3 * (error - 0.8 * last_error), error
            controls.append(u)
        outputs.append(x[1] + x[3])
        inputs.append(u)
        x[4:] = inputs.popleft(), count >= round(load_time / PERIOD * TICKS)
        x = tick @ x
    return np.array(outputs), np.array(controls)


def whole_loop(delays, is_at_input, **more):
    return project_of(
        f"2exp(-{delays[1]}s)/(3s+1)",
        PERIOD,
        "0.3(z-0.8)/(z-1)",
        actuator="4/(s+4)",
        sensor=f"2exp(-{delays[2]}s)/(0.4s+1)",
        load="" if is_at_input else "1/(s+1)",
        computation_delay=delays[0],
        **more,
    )


DELAYS = [(0, 0, 0), (0.15, 0, 0), (0.2, 0.6, 0.35), (0.5, 0.3, 0.2), (0, 0, 1.0)]
FINE_TIMES = np.arange(STEPS * TICKS) * PERIOD / TICKS


@pytest.mark.parametrize("delays", DELAYS)
@pytest.mark.parametrize(("load_time", "is_at_input"), [(4.0, False), (5.135, False), (5.135, True), (0.0, True)])
def test_a_run_with_delays_and_a_load_between_samples(delays, load_time, is_at_input):
    run = run_of(whole_loop(delays, is_at_input, simulation=Scenario(loads=((load_time, 1.0),))), STEPS)
    outputs, controls = brute_force(delays, load_time, 1.0, is_at_input)
    assert run.u == pytest.approx(controls, abs=1e-10)
    assert run.y == pytest.approx(outputs[::TICKS], abs=1e-10)
    assert run.output.value[::8] == pytest.approx(outputs[::25][: len(run.output.value[::8])], abs=1e-10)


@pytest.mark.parametrize("delays", DELAYS)
def test_the_design_views_show_the_same_loop(delays):
    analysis = analyze_without_locus(whole_loop(delays, False))
    outputs, controls = brute_force(delays, 1e9, 1.0, False)
    step = analysis.step
    assert step.samples.value[:STEPS] == pytest.approx(outputs[::TICKS], abs=1e-10)
    assert step.samples.time[:STEPS] == pytest.approx(FINE_TIMES[::TICKS])
    assert step.control.value[:STEPS] == pytest.approx(controls, abs=1e-10)
    assert np.interp(FINE_TIMES, step.output.time, step.output.value) == pytest.approx(outputs, abs=1e-4)
    assert analysis.figures.final == 1


@pytest.mark.parametrize("delays", DELAYS)
@pytest.mark.parametrize("is_at_input", [False, True])
def test_the_load_response(delays, is_at_input):
    step = load_response(analyze_without_locus(whole_loop(delays, is_at_input)))
    # The step is timed to reach the output together with a new u.
    start = delays[0] + delays[1] * (not is_at_input)
    outputs, _ = brute_force(delays, start, 0.0, is_at_input)
    assert np.interp(FINE_TIMES - start, step.output.time, step.output.value) == pytest.approx(outputs, abs=1e-4)


def test_blocks_beside_a_discrete_plant_are_sampled_one_by_one():
    analysis = analysis_of("0.5/(z-0.5)", 1.0, "0.1z/(z-1)", sensor="1/(s+1)", computation_delay=1.0)
    pole = np.exp(-1)
    b, a = [0, 0, 0.05, -0.05 * pole], np.polyadd(np.poly([1, 0.5, pole]), [0, 0, 0, 0.05 * (1 - pole)])
    wanted = signal.lfilter(b, a, np.ones(20))
    assert run_of(analysis.project, 20).y == pytest.approx(wanted, abs=1e-12)
    assert analysis.step.samples.value[:20] == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize(
    ("smoothing", "b", "a"),
    [
        (MeasurementFilter("exponential", alpha=0.4), [0.4], [1, -0.6]),
        (MeasurementFilter("double-exponential", alpha=0.4), [0.16], [1, -1.2, 0.36]),
        (MeasurementFilter("moving-average", length=3), [1 / 3] * 3, [1]),
        (MeasurementFilter("spike", max_change=9.0), [1], [1]),
    ],
)
def test_linear_filters_count_in_the_loop_and_not_in_the_reference(smoothing, b, a):
    analysis = analysis_of("0.2/(z-0.9)", 1.0, "2", filter=smoothing)
    polynomial = np.polynomial.polynomial
    below = polynomial.polyadd(np.convolve([1, -0.9], a), np.convolve([0, 0.4], b))
    wanted = signal.lfilter(np.convolve([0, 0.4], a), below, np.ones(20))
    assert run_of(analysis.project, 20).y == pytest.approx(wanted, abs=1e-12)
    assert analysis.step.samples.value[:20] == pytest.approx(wanted, abs=1e-12)
    response = closed_response(analysis.loop, analysis.plant.delta_zpk)
    for found, above in (
        (response.tracking, np.convolve([0, 0.4], a)),
        (response.sensitivity, np.convolve([1, -0.9], a)),
    ):
        assert np.exp(found) == pytest.approx(signal.freqz(above, below, response.frequency)[1], abs=1e-10)
    assert np.exp(response.error) == pytest.approx(1 - np.exp(response.tracking))


def test_the_spike_filter_limits_the_change():
    smoothing, still = MeasurementFilter("spike", max_change=0.1), Scenario("none", loads=((1.0, 1.0),))
    run = run_of(project_of("1e-12/z", 1.0, "1", load="1", filter=smoothing, simulation=still), 5)
    assert run.u == pytest.approx([0, -0.1, -0.2, -0.3, -0.4])


def test_noise_is_seeded_and_converters_round():
    scenario = Scenario("sine", 2.0, 8.0, noise=0.1, adc_step=0.05, dac_step=0.25)
    first, again, other = (
        run_of(project_of("1/(s+1)", 0.1, Pid(1.0, 1.0), simulation=replace(scenario, seed=seed)), 2000)
        for seed in (1, 1, 2)
    )
    assert first.u.tolist() == again.u.tolist() != other.u.tolist()
    assert (first.measurements[:, 0] - first.y).std() == pytest.approx(np.hypot(0.1, 0.05 / 12**0.5), rel=0.05)
    assert first.u * 4 == pytest.approx((first.u * 4).round())
    assert first.r[20] == pytest.approx(2)


def test_an_estimate_catches_up_with_an_initial_state():
    plant = Matrices((("0", "1"), ("0", "0")), (("0",), ("1",)), (("1", "0"),))
    controller = StateFeedback(("0.6", "0.7"), estimator_poles=("0", "0"))
    project = project_of(
        plant, 1.0, controller, limits=(-0.05, 0.05), simulation=Scenario("none", initial_states=(1.0, 0.2))
    )
    run = run_of(project, 12)
    assert run.states[:2].tolist() == [[1, 0.2], [1.2, 0.2]]
    # A deadbeat estimator is exact after two samples, since it is told what the limits left of u.
    assert run.estimates[2:] == pytest.approx(run.states[2:])
    assert run.u.min() == -0.05


def test_measured_states_with_a_delay_and_a_load():
    controller = StateFeedback(("0.5", "0.6", "0.7"), integral=True)
    analysis = analysis_of("exp(-0.7s)/(s(s+1))", 0.5, controller, simulation=Scenario(loads=((30.0, 1.0),)))
    run = run_of(analysis.project, 200)
    assert analysis.step.samples.value[:30] == pytest.approx(run.y[:30], abs=1e-12)
    assert (run.y[-1], run.u[-1]) == pytest.approx((1, -1))
    loop = analysis.law.feedback.polynomials()
    assert np.trim_zeros(np.polyadd(*loop).round(12)) == pytest.approx(np.poly([0.5, 0.6, 0.7]))


@pytest.mark.parametrize(
    ("keys", "field", "words"),
    [
        ({"sensor": "s/(s+1)"}, "sensor", "DC gain"),
        ({"actuator": "s+1"}, "actuator", "improper"),
        ({"actuator": "1/z"}, "actuator", "must be in s"),
        ({"load": "1/(s-1)"}, "load", "unstable"),
        ({"computation_delay": -1.0}, "computation_delay", "negative"),
        ({"filter": MeasurementFilter("exponential", alpha=2.0)}, "filter", "1"),
        ({"simulation": Scenario(duration=1e9)}, "simulation", "limit"),
        ({"simulation": Scenario(initial_states=(1.0, 2.0))}, "simulation", "has 1 state"),
    ],
)
def test_mistakes_name_their_part(keys, field, words):
    with pytest.raises(InputError, match=words) as caught:
        run_scenario(analysis_of("1/(s+1)", 0.1, **keys))
    assert caught.value.field == field


def test_the_whole_loop_is_saved():
    scenario = Scenario("square", 2.0, 10.0, 30.0, ((1.5, -1.0),), 0.1, 7, (1.0,), 0.01, 0.02)
    project = whole_loop(DELAYS[2], False, simulation=scenario, filter=MeasurementFilter("moving-average", length=7))
    assert parse_project(project_text(project)) == project
