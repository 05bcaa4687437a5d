"""Anti-windup in every structure, presets, and fixed point under sines, loads and models that drift."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from support.exporting import KINDS, LAGS, builds_of, built_as
from support.loops import project_of
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.pid.method import Pid
from zlocus.errors import InputError
from zlocus.evaluation.analyze import control_law
from zlocus.program.bias import OperatingPoint
from zlocus.quantization.closed_loop_trial import try_out
from zlocus.realization.interpreter import BitTrue, Interpreter
from zlocus.realization.structures import TUNABLE, plain_program, program_in, structures_of
from zlocus.simulation.run import run_loop
from zlocus.simulation.scenario import Scenario, SineLoad

SLOW = ["(z-1)", "(z-1)", "(z-0.999)", "(z-1.02)", "(z^2-1.9z+1)", "(z^2-1.5z+1)", "((z-0.9)^2+0.5^2)"]
FAST = ["z", "(z+0.4)", "(z-0.3)", "((z-0.2)^2+0.4^2)"]


def random_law(seed, method, limit):
    chance = random.Random(seed)
    poles = chance.sample(SLOW, chance.randint(1, 3)) + chance.choices(FAST, k=chance.randint(0, 2))
    zeros = "".join(f"(z-{chance.uniform(0.4, 0.95):.3f})" for _ in poles)
    reference = f"0.3z/({poles[0]})" if seed % 3 == 0 else ""
    controller = Direct(f"1.7{zeros}/({''.join(poles)})", reference, anti_windup=method)
    return control_law(project_of(LAGS, 0.25, controller, limits=(-limit, limit)))


@pytest.mark.parametrize("method", ["conditional", "back-calculation"])
@pytest.mark.parametrize("seed", range(30))
def test_within_the_limits_anti_windup_changes_nothing_and_at_them_all_structures_agree(seed, method):
    r, y = np.random.default_rng(seed).normal(size=(2, 40))

    def controls(law):
        machines = [Interpreter(program_in(law, structure)) for structure in (*structures_of(law), TUNABLE)]
        return [[machine.step(a, [b]) for a, b in zip(r, y, strict=True)] for machine in machines]

    law = random_law(seed, method, 1e12)
    wanted = signal.lfilter(*law.reference.difference_coefficients(), r)
    wanted -= signal.lfilter(*law.feedback.difference_coefficients(), y)
    assert law.design.winding
    for found in controls(law):
        assert found == pytest.approx(wanted, abs=1e-7 * abs(wanted).max())
    first, *others = controls(random_law(seed, method, limit := float(np.median(abs(wanted[:10])))))
    assert max(map(abs, first)) == limit and all(other == pytest.approx(first, abs=1e-6 * limit) for other in others)


@pytest.mark.parametrize("method", ["conditional", "back-calculation"])
@pytest.mark.parametrize("seed", range(30))
def test_no_state_grows_while_an_error_holds_u_at_a_limit(seed, method):
    machine, sizes = Interpreter(plain_program(random_law(seed, method, 1.0))), []
    for _ in range(6000):
        machine.step(0.0, [-5.0])
        sizes.append(abs(machine.value("v")))
    assert max(sizes[4000:]) < 1.2 * max(sizes[:2000])


def test_back_calculation_of_a_pi_in_z_is_the_pids():
    def controls(controller):
        law = control_law(project_of(LAGS, 0.25, controller, limits=(-0.6, 0.6)))
        return run_loop(law.process, law, 80).u

    pi = Pid(2.0, 2.5, method="forward", anti_windup="back-calculation")
    direct = Direct("2(z-0.9)/(z-1)", anti_windup="back-calculation")
    assert controls(direct) == pytest.approx(controls(pi)) and max(controls(pi)) == 0.6
    assert controls(replace(direct, tt=0.5)) == pytest.approx(controls(replace(pi, tt=0.5)))
    assert controls(replace(direct, tt=0.5)) != pytest.approx(controls(direct))


@pytest.mark.parametrize("kind", KINDS)
def test_a_preset_is_where_the_loop_settles(kind):
    for built in (built for built in builds_of(kind) if built.routine.number.key == "float64"):
        analysis, machine = built.analysis, BitTrue(built.routine)
        if analysis.stable:
            run = run_loop(analysis.process, analysis.law, 900, Scenario(amplitude=0.2, loads=((0.0, 0.05),)), machine)
            settled = {name: machine.value(name) for name in built.routine.program.states}
            fresh = Interpreter(built.routine.program)
            fresh.preset(built.preset, run.r[-1], run.measurements[-1], run.u[-1])
            assert {name: fresh.value(name) for name in settled} == pytest.approx(settled, abs=1e-6)
            assert [fresh.step(run.r[-1], run.measurements[-1]) for _ in range(9)] == pytest.approx([run.u[-1]] * 9)


@pytest.mark.parametrize("structure", ["direct", "transposed", "sections", "parallel", "delta"])
def test_with_an_error_a_preset_starts_at_u_and_ramps_at_the_integral_gain(structure):
    built = built_as(project_of(LAGS, 0.25, Emulation("2(s+0.5)(s+1)/(s(s+4))")), structure=structure)
    machine = Interpreter(built.routine.program)
    machine.preset(built.preset, 3.0, [1.0], 7.0)
    assert [machine.step(3.0, [1.0]) for _ in range(9)] == pytest.approx(7 + 0.25 * 2 * 0.25 * np.arange(9))


INVERTER = project_of(
    "400/(0.0005s+1)", 1e-4, Emulation("0.0005+0.2s/(s^2+314.159^2)", prewarp=314.159), limits=(-1.0, 1.0)
)
SINES = Scenario("sine", 380.0, 0.02), Scenario("none", sine_loads=(SineLoad(0.9, 314.159),))


@pytest.mark.parametrize("scenario", SINES)
@pytest.mark.parametrize("structure", ["direct", "transposed", "sections", "parallel", "delta"])
def test_fixed_point_has_room_for_a_sine_that_it_was_not_told_of(structure, scenario):
    built = built_as(INVERTER, "q31", structure, r_range=400.0, y_range=400.0)
    run = run_loop(built.analysis.process, built.analysis.law, 4000, scenario, BitTrue(built.routine))
    assert abs(run.r - run.y)[-400:].max() < 0.1


def test_the_trial_runs_the_projects_scenario_and_a_load():
    trial = try_out(built_as(replace(INVERTER, simulation=replace(SINES[0], duration=0.1)), "q31", y_range=256.0))
    assert any("full scale, ±256, in the project's scenario" in warning for warning in trial.warnings)
    assert "after a load step by" in trial.summary and trial.departure < 1e-5 < 0.1 < trial.others[1].departure


def test_a_coarse_converter_shows_in_the_trial():
    fine, coarse = (try_out(built_as(KINDS["pid"], pwm_gain=gain)) for gain in (1e5, 7.0))
    assert not fine.warnings and any(warning.startswith("Limit cycle") for warning in coarse.warnings)


def test_a_smith_model_that_integrates_is_warned_of_and_does_saturate():
    built = built_as(project_of("exp(-s)/s", 0.25, Pid(0.5, 8.0, smith=True)), "q15")
    assert any(warning.startswith("Drift") and "saturates" in warning for warning in try_out(built).warnings)
    code = BitTrue(built.routine)
    run_loop(built.analysis.process, built.analysis.law, 3000, Scenario("none", loads=((0.0, 0.3),)), code)
    assert any(name.startswith("y_prompt") for name in code.overflowed)
    assert not try_out(built_as(KINDS["smith, pid"], "q31")).warnings


def test_the_full_scales_hold_the_operating_point_or_say_that_they_do_not():
    project = replace(KINDS["pid"], operating_point=OperatingPoint(-100.0, 300.0))
    assert built_as(project, "q31").routine.full_scales == {"r": 512.0, "y": 512.0, "u": 128.0}
    with pytest.raises(InputError, match="operating point lies outside the full scale of r or y"):
        built_as(project, "q31", y_range=256.0)


def test_export_warns_of_a_rest_outside_the_limits_and_refuses_counts_that_do_not_fit():
    project = replace(KINDS["pid"], limits=(2.0, 5.0))
    assert any(warning.startswith("Start") for warning in try_out(built_as(project)).warnings)
    assert not try_out(built_as(replace(project, operating_point=OperatingPoint(3.0, 0.0)))).warnings
    for key in ("adc", "pwm"):
        with pytest.raises(InputError, match=f"{key.upper()}'s counts would not fit"):
            built_as(project, **{f"{key}_gain": 3e9})


def test_an_operating_point_costs_u_no_more_than_a_bit():
    units = built_as(KINDS["off zero, pid"], "q15").routine.units
    assert units["v_own"] == 2 * units["u"]
