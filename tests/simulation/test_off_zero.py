"""Operating points and sine loads, against closed forms and a fine integration."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

from support.exporting import KINDS
from support.loops import project_of
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.program.bias import AT_ZERO, OperatingPoint
from zlocus.project.reader import parse_project, read_project
from zlocus.project.writer import project_text, write_project
from zlocus.simulation.scenario import Scenario, SineLoad
from zlocus.studies.scenario_run import run_scenario, run_summary


def run_of(project, scenario, steps=120):
    return run_scenario(analyze_without_locus(replace(project, simulation=scenario)), steps)


@pytest.mark.parametrize("kind", KINDS)
def test_a_loop_off_zero_is_the_loop_at_zero_moved(kind):
    project, scenario = KINDS[kind], Scenario("square", 2.0, 20.0, loads=((3.1, 0.2),), noise=0.01)
    limits = project.limits and tuple(end - project.operating_point.u for end in project.limits)
    at_zero = replace(project, operating_point=AT_ZERO, limits=limits)
    moved = replace(
        project, operating_point=OperatingPoint(-48.0, 320.0), limits=limits and (limits[0] - 48, limits[1] - 48)
    )
    before, after = run_of(at_zero, scenario), run_of(moved, scenario)
    assert after.y - 320 == pytest.approx(before.y, abs=1e-7) and after.u + 48 == pytest.approx(before.u, abs=1e-7)
    assert after.r == pytest.approx(before.r + 320) and after.output.value[-1] == pytest.approx(after.y[-1])


def test_the_summary_measures_a_step_from_the_operating_point():
    project = project_of("1/(s(s+1))", 0.1, "2")
    summaries = [
        run_summary(analysis := analyze_without_locus(replace(project, operating_point=point)), run_scenario(analysis))
        for point in (AT_ZERO, OperatingPoint(3.0, 50.0))
    ]
    assert "overshoot" in summaries[0] and len({summary.partition("RMS")[0] for summary in summaries}) == 1


def test_advice_measures_the_limits_from_the_operating_point():
    def advice(u):
        project = project_of("1/(s+1)", 0.01, "2", limits=(0.0, 10.0), operating_point=OperatingPoint(u, 7.0))
        return " ".join(analyze_without_locus(project).warnings)

    assert "limits" not in advice(7.9) and "past its limits" in advice(8.1) and "cannot rest" in advice(10.5)


@pytest.mark.parametrize("delay", [0.0, 0.13])
def test_sine_loads_act_between_the_samples(delay):
    sines = SineLoad(0.7, 9.0), SineLoad(-0.2, 40.0)
    run = run_of(project_of(f"exp(-{delay}s)/(s+2)", 0.1, "3"), Scenario(loads=((0.55, 0.3),), sine_loads=sines), 25)

    def rate(t, y):
        late = t - delay
        given = run.u[int(late / 0.1)] + 0.7 * math.sin(9 * late) - 0.2 * math.sin(40 * late) + 0.3 * (late > 0.55)
        return -2 * y + given * (late > 0)

    times = run.output.time
    wanted = integrate.solve_ivp(rate, (0, times[-1]), [0.0], t_eval=times, rtol=1e-9, atol=1e-11, max_step=0.005).y[0]
    assert run.output.value == pytest.approx(wanted, abs=1e-6)
    assert run.load[10] == pytest.approx(0.7 * math.sin(9) - 0.2 * math.sin(40) + 0.3)


def test_a_sine_load_on_a_plant_in_z_is_sampled():
    run = run_of(project_of("1/(z-0.5)", 0.1, "0"), Scenario("none", sine_loads=(SineLoad(2.0, 7.0),)), 30)
    assert run.y[1:] == pytest.approx(0.5 * run.y[:-1] + 2 * np.sin(7 * run.t[:-1]))


TEXT = """format = 1
sample_time = 2.0

[plant]
tf = "0.36/(138s+1)" # The heater.
operating_point = { u = 40, y = 40.8 }

[controller]
kind = "emulation"
tf = "30+0.3/s"
anti_windup = "back-calculation"

[simulation]
sine_loads = [{ amplitude = 0.5, frequency = "0.01 Hz" }]
"""


def test_the_new_keys_are_read_and_written():
    project = parse_project(TEXT)
    assert project.operating_point == OperatingPoint(40.0, 40.8)
    assert project.simulation.sine_loads[0].frequency == pytest.approx(0.02 * math.pi)
    assert parse_project(project_text(project)) == project and "operating_point = {" in project_text(project)
    moved = replace(project, operating_point=OperatingPoint(0.0, 21.0))
    assert parse_project(text := project_text(moved, TEXT)) == moved and "# The heater." in text


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{ u = 40, y = 40.8 }", "40", "operating_point must be a table such as"),
        ("y = 40.8", "x = 1", "operating_point.x is unknown"),
        ("y = 40.8", "y = nan", "operating_point.y must be a finite number"),
        ('"back-calculation"', '"clamp"', "anti_windup cannot be 'clamp'"),
    ],
)
def test_mistakes_in_them_are_named(old, new, words):
    with pytest.raises(InputError, match=words):
        parse_project(TEXT.replace(old, new))


@pytest.mark.parametrize("end", ["\r\n", "\n"])
def test_a_save_keeps_the_line_ends(tmp_path, end):
    path = tmp_path / "heater.zlocus"
    path.write_bytes(TEXT.replace("\n", end).encode())
    project = replace(read_project(path), notes="Two\nlines", limits=(0.0, 60.0))
    write_project(project, path)
    assert set(re.findall("\r?\n", path.read_bytes().decode())) == {end} and read_project(path) == project
