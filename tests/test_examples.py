"""Each example's notes, against what the example does."""

import re
from dataclasses import replace

import numpy as np
import pytest

import zlocus
from zlocus.data import EXAMPLES, SIMULATED_LOG
from zlocus.design.methods.emulation import Emulation
from zlocus.editing.import_plant import with_fitted_plant
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.evaluation.kept_designs import kept_analyses
from zlocus.identification.logs.column_roles import time_roles
from zlocus.identification.logs.record import record_of
from zlocus.identification.logs.table import read_table
from zlocus.identification.time_fit import fit_process
from zlocus.program.bias import AT_ZERO
from zlocus.project.document import TuningOptions, with_number
from zlocus.studies.scenario_run import run_scenario
from zlocus.tuning.raise_order import one_more_pole_and_zero
from zlocus.tuning.tune import tune

NAMES = sorted(path.stem for path in EXAMPLES.glob("*.zlocus"))


def margin(analysis):
    return analysis.margins.phase.value


def overshoot(analysis):
    return analysis.figures.overshoot


def continuous_overshoot(analysis):
    return 100 * (analysis.continuous.step.value.max() - 1)


def limited_overshoot(analysis):
    return 100 * (run_scenario(analysis).output.value.max() - 1)


def with_parameter(analysis, name, value):
    project = analysis.project
    return analyze_without_locus(replace(project, parameters=with_number(project.parameters, name, value)))


def gain(analysis):
    return float(analysis.law.feedback.gain)


def gain_ratio(analysis, frequency):
    """Return the ratio of C(z) to C(s)."""
    z, s = np.exp(1j * frequency * analysis.project.sample_time), 1j * frequency
    (b, a), (q, p) = analysis.law.feedback.polynomials(), analysis.law.continuous.polynomials()
    return np.polyval(b, z) / np.polyval(a, z) * np.polyval(p, s) / np.polyval(q, s)


def noise(analysis):
    u = run_scenario(analysis).u
    return u[len(u) // 2 :].std()


def prewarped(analysis, frequency):
    return analyze_without_locus(
        replace(analysis.project, controller=Emulation(analysis.project.controller.tf, prewarp=frequency))
    )


def heater_fit():
    table = read_table(SIMULATED_LOG)
    return fit_process(record_of(table, time_roles(table)), "fopdt")


def needs_a_derivative(analysis):
    outcome = tune(replace(analysis.project, tuning=TuningOptions(family=True)))
    return not outcome.is_met and tune(one_more_pole_and_zero(outcome.analysis).project).is_met


# For each example, from its analysis and those of its kept designs: words in its notes, or statements that hold.
CLAIMS = {
    "aliasing": lambda a: [a.project.view.page == "Signal bench"],
    "antenna": lambda a: [f"{overshoot(a):.1f} % overshoot", f"margin of {margin(a):.0f}°"],
    "antenna-by-emulation": lambda a: [f"by {continuous_overshoot(a):.0f} %, the", f"by {overshoot(a):.0f} %, because"],
    "antenna-deadbeat": lambda a, calm: [
        f"by {overshoot(a):.0f} %",
        a.figures.overshoot_sampled == 0,
        overshoot(calm) == 0,
    ],
    "antenna-ringing": lambda a: [f"of {margin(a):.0f}°", f"z = −{-a.closed_loop_poles.real.min():.2f}"],
    "antenna-w-plane": lambda a: [f"margin of {margin(a):.0f}°"],
    "buck-converter": lambda a: [
        f"{a.margins.crossover / 2000 / np.pi:.1f} kHz",
        f"of {margin(a):.0f}°",
        a.requirements_met,
    ],
    "dc-motor": lambda a: [
        f"of {margin(a):.0f}°",
        f"to {margin(with_parameter(with_parameter(a, 'J', 0.03), 'R', 0.8)):.0f}°",
        a.requirements_met,
        needs_a_derivative(a),
    ],
    "estimator-commands": lambda a, error: [f"by {overshoot(a):.1f} %", f"by {overshoot(error):.0f} %"],
    "flexible-drive": lambda a, bare: [f"is {margin(a):.0f}°", not bare.stable],
    "heater-fitted": lambda a: [
        f"RMS error of {heater_fit().rms:.2f} °C",
        heater_fit().parameters == pytest.approx(dict(a.project.parameters), rel=1e-3),
        with_fitted_plant(replace(a.project, operating_point=AT_ZERO), heater_fit()).operating_point
        == a.project.operating_point,
        f"sensitivity of {a.loop.peak_sensitivity:.1f}.",
        a.requirements_met,
    ],
    "heater-with-dead-time": lambda a: [f"is {margin(a):.0f}°", f"across {a.plant.lag} samples"],
    "imc-inverse-response": lambda a: [f"to −{-a.step.output.value.min():.2f}"],
    "imc-two-lags": lambda a: [f"is {margin(a):.0f}°"],
    "lead-tustin-or-zoh": lambda a, held: [
        f"gain of {gain(a):.2f}",
        f"gives {gain(held):.0f},",
        abs(gain_ratio(a, 5) - 1) < 0.01 < 0.05 < abs(gain_ratio(held, 5)) - 1,
    ],
    "levitator-rst": lambda a: [
        f"{overshoot(a):.0f} % overshoot",
        f"is {a.loop.peak_sensitivity:.0f}:",
        a.requirements_met,
    ],
    "levitator-state-space": lambda a: ["from {:.2g} to {:.2g} times".format(*a.loop.stable_gains[0])],
    "noise-filters": lambda a, bare: [f"from {margin(bare):.0f}° down to {margin(a):.0f}°", noise(a) < noise(bare) / 2],
    "prewarping": lambda a: [abs(gain_ratio(a, 2) - 1) < 1e-12, abs(gain_ratio(prewarped(a, 4.0), 2) - 1) > 0.2],
    "buck-type-3": lambda a: [
        f"of {a.margins.crossover / 2e3 / np.pi:.0f} kHz",
        f"of {margin(a):.0f}°",
        a.requirements_met,
        with_parameter(a, "L", 22e-6).margins.crossover == pytest.approx(a.margins.crossover),
    ],
    "inverter": lambda a: [
        abs(1 + np.exp(a.loop.gain.log_at(np.expm1(2j * np.pi * np.array([50, 250]) * 1e-4) * (1 + 1e-12)))).min()
        > 1e6,
        abs((run := run_scenario(a)).output.value[-1]) < 1e-2 * run.output.value.max(),
    ],
    "motion-stage": lambda a: [
        f"resonance at {abs(complex(a.process.plant.poles[-1])) / 2 / np.pi:.0f} Hz",
        a.requirements_met,
    ],
    "range-of-k": lambda a: ["from {:.0f} to {:.0f}.".format(*(2 * end for end in a.loop.stable_gains[0]))],
    "satellite-matched": lambda a: [
        f"of {gain(a):.4f}",
        f"from {continuous_overshoot(a):.0f} % to {overshoot(a):.0f} %",
    ],
    "smith-predictor": lambda a, bare: [f"of {margin(bare):.0f}°", overshoot(a) < 15],
    "stability-triangle": lambda a: [a.project.view.polynomial == "z^2+a1 z+a2"],
    "three-state-feedback": lambda a: [
        f"of {margin(a):.1f}° at {a.margins.crossover:.2f} rad/s",
        f"below {a.loop.stable_gains[0][0]:.2f} times",
    ],
    "windup": lambda a, held: [f"by {limited_overshoot(a):.0f} %", f"to {limited_overshoot(held):.0f} %"],
}


@pytest.mark.parametrize("name", NAMES)
def test_the_notes_are_true(name):
    analysis = zlocus.analyze(zlocus.load(EXAMPLES / f"{name}.zlocus"))
    notes = re.sub(r"\s+", " ", analysis.project.notes)
    assert analysis.stable
    for claim in CLAIMS[name](analysis, *kept_analyses(analysis.project)):
        assert claim in notes if isinstance(claim, str) else claim
