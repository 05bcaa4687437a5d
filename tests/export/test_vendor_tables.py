"""The DCL, 2P2Z, 3P3Z and FMAC tables, and what all the vendors' forms say of a controller."""

import math
import re
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from support.exporting import KINDS, LAGS, LIMITS, built_as
from support.loops import project_of
from support.vendor_routines import compiled, header_of
from zlocus.errors import InputError
from zlocus.export.targets import GROUPS, TARGETS
from zlocus.export.vendors.fmac import fmac_table
from zlocus.project.reader import read_project

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")

EXAMPLES = Path(__file__).parents[2] / "projects"
BUCK = read_project(EXAMPLES / "buck-converter.zlocus")
VENDORS, FLOATING = list(GROUPS["Vendor tables"]), ["dcl", "2p2z", "3p3z"]
SECOND_ORDER = ["gain", "nothing", "two integrators", "pid, conditional", "estimator, limited", "deadbeat"]
FITTING = [
    *((target, kind) for target in (*FLOATING, "fmac") for kind in SECOND_ORDER),
    *((target, kind) for target in ("dcl", "3p3z", "fmac") for kind in ("emulation", "w-plane")),
    *(("fmac", kind) for kind in ("direct", "smith", "dahlin")),
]


def warnings_of(project, target, *options, **more):
    return " ".join(TARGETS[target].warnings(built_as(project, *options, **more)))


def buck_in_q15():
    return built_as(BUCK, "q15", y_range=1.0, step=0.25)


def closed_loop(built, controller, count):
    """Return y after the trial step, with a controller that takes e and gives u."""
    b, a = built.analysis.process.sampled.difference_coefficients()
    state, outputs = np.zeros(len(a) - 1), []
    for _ in range(count):
        outputs.append(state[0])
        _, state = signal.lfilter(b, a, [controller(built.step - state[0])], zi=state)
    return np.array(outputs)


def designed_step(built, count):
    models = built.analysis.process.sampled, built.analysis.law.feedback
    b, a = map(np.convolve, *(model.difference_coefficients() for model in models))
    return signal.lfilter(b, a + b, np.full(count, built.step))


@needs_cc
@pytest.mark.parametrize(("target", "kind"), FITTING)
def test_a_table_compiles_cleanly_and_computes_the_designed_feedback(tmp_path, target, kind):
    built, errors = built_as(replace(KINDS[kind], limits=None)), 0.3 * np.sin(0.9 * np.arange(25))
    found = list(map(compiled(built, target, tmp_path), errors))
    b, a = built.analysis.law.feedback.difference_coefficients()
    wanted = signal.lfilter(b, a, errors)
    allowed = 1e-5 * abs(wanted).max()
    if target == "fmac":
        # Each sum is up to a count too low, and with the loop open the controller's poles add that up.
        cuts = np.full(len(errors), fmac_table(built).scaling.u_unit)
        allowed = 0.005 * abs(wanted).max() + abs(signal.lfilter([1], a, cuts))
    assert all(abs(found - wanted) <= allowed)


@needs_cc
@pytest.mark.parametrize(("target", "tolerance"), [("dcl", 1e-5), ("3p3z", 1e-5), ("fmac", 0.01)])
def test_a_type_iii_regulates_the_buck_as_designed(tmp_path, target, tolerance):
    built = buck_in_q15()
    found = closed_loop(built, compiled(built, target, tmp_path), 1000)
    assert abs(found - designed_step(built, 1000)).max() < tolerance * built.step


@needs_cc
def test_the_offset_that_the_fmac_is_said_to_leave_is_about_what_it_leaves(tmp_path):
    built = buck_in_q15()
    said = float(re.search(r"about ([\d.]+) % of a step of 0.25", fmac_table(built).warnings[-1])[1])
    left = 100 * (1 - closed_loop(built, compiled(built, "fmac", tmp_path), 3000)[-500:].mean() / built.step)
    assert said / 2 < left < said * 2


@needs_cc
@pytest.mark.parametrize("target", FLOATING)
@pytest.mark.parametrize(("limits", "wanted"), [((-0.3, 0.7), [-0.3, 0.15, 0.7]), ((0.0, math.inf), [0, 0.15, 150])])
def test_the_limits_reach_the_routine_in_its_order(tmp_path, target, limits, wanted):
    step = compiled(built_as(project_of(LAGS, 0.25, "1.5", limits=limits)), target, tmp_path)
    assert [step(e) for e in (-100, 0.1, 100)] == pytest.approx(wanted)


@needs_cc
def test_the_dcl_clamp_sticks_without_a_b0_and_the_table_says_so(tmp_path):
    project = project_of(LAGS, 0.25, "0.05/(z-1)", limits=(-1.0, 1.0))
    step = compiled(built_as(project), "dcl", tmp_path)
    assert [step(e) for e in [1.0] * 30 + [-1.0] * 30][-1] == 1
    assert "for good" in warnings_of(project, "dcl")
    assert "for good" not in warnings_of(BUCK, "dcl")


def feedback_terms(built, target):
    """Return the header's A terms exactly, with the signs that they have when they are added."""
    if target == "fmac":
        table = fmac_table(built)
        return [Fraction(count << table.r, 2**15) for count in table.a]
    words = re.findall(r"(?:\.a\d = |_A\d \()(\S+?)f", header_of(built, target))
    return [Fraction(float(np.float32(word))) * (-1 if target == "dcl" else 1) for word in words]


@pytest.mark.parametrize("target", ["dcl", "3p3z", "fmac"])
@pytest.mark.parametrize("pole", [0.123456789, -0.7654321, 0.987654321])
@pytest.mark.parametrize(("others", "count"), [("(z-1)(z-0.31415926)", 1), ("(z-1)^2", 2)])
def test_integrators_stay_exactly_at_one(target, pole, others, count):
    terms = feedback_terms(built_as(project_of("1/(s+1)", 0.1, f"0.0007(z-0.9)^2/({others}(z-{pole}))")), target)
    assert sum(terms) == 1
    assert (sum(age * term for age, term in enumerate(terms, 1)) == 0) == (count == 2)


@pytest.mark.parametrize(("gain", "r"), [(0.99, 0), (-1, 0), (0.99999, 1), (1, 1), (5, 3), (127, 7)])
def test_r_is_the_smallest_that_holds_the_coefficients(gain, r):
    table = fmac_table(built_as(project_of("0.001/(s+1)", 0.1, str(gain)), "q15", y_range=1.0, u_range=1.0))
    assert (table.r, table.b, table.a) == (r, [round(gain * 2 ** (15 - r)), 0], [0])


@pytest.mark.parametrize(
    ("target", "project", "words"),
    [
        ("2p2z", BUCK, "up to order 2, and this controller has order 3.*3P3Z"),
        ("3p3z", KINDS["dahlin"], "has order 4.*CMSIS-DSP"),
        ("dcl", KINDS["smith"], "has order 7 with its delay line"),
        ("2p2z", KINDS["w-plane"], "has order 3 with its filter"),
        ("fmac", replace(KINDS["smith"], plant="exp(-20s)/(2s+1)"), "up to order 63"),
        ("fmac", project_of(LAGS, 0.25, "1e-9/(z-0.9)^12"), "a feedback term is 4.*CMSIS-DSP"),
        ("dcl", project_of("1e-40/(s+1)", 0.25, "1e39"), "too large for float32"),
        *((target, KINDS["states"], "reads every state. Add an estimator") for target in VENDORS),
    ],
)
def test_a_form_that_cannot_hold_the_controller_names_the_cause_and_the_remedy(target, project, words):
    with pytest.raises(InputError, match=words):
        header_of(built_as(project), target)


def test_a_gain_past_r_is_refused_until_u_has_a_wider_range():
    project = project_of("0.001/(s+1)", 0.1, "200")
    with pytest.raises(InputError, match=r"R = 7.*needs 200.*widen the range of u"):
        fmac_table(built_as(project, "q15", y_range=1.0, u_range=1.0))
    assert fmac_table(built_as(project, "q15", y_range=1.0, u_range=2.0)).r == 7
    assert "overflow the full scale of u" in warnings_of(project, "fmac", "q15", y_range=1.0, u_range=2.0)


@pytest.mark.parametrize("target", VENDORS)
def test_what_is_left_out_is_named(target):
    limited = warnings_of(KINDS["pid, conditional"], target)
    assert "the anti-windup" in limited
    assert ("cannot hold the limits" in limited) != ("At a limit" in limited) == (target in FLOATING)
    assert "separate path from r" in warnings_of(KINDS["pid"], target)
    assert "spike filter" in warnings_of(KINDS["root locus"], target)
    if target != "2p2z":
        assert "driven by the clipped u" in warnings_of(replace(KINDS["smith, one sample"], limits=LIMITS), target)
    assert warnings_of(KINDS["deadbeat"], target) == warnings_of(KINDS["nothing"], target, "q15") == ""


@pytest.mark.parametrize("target", VENDORS)
def test_rounding_that_changes_the_loop_draws_a_warning(target):
    project = project_of("1/(s+1)", 1e-5, "2(z-0.99999)(z-0.99998)/((z-1)(z-0.99995))")
    assert re.search("Rounded to .* closed loop", warnings_of(project, target))


def test_a_loop_that_rounding_makes_unstable_is_called_so_though_its_response_changes_less():
    inverter = read_project(EXAMPLES / "inverter.zlocus")
    assert "not stable" in warnings_of(inverter, "fmac")
    assert "not stable" not in warnings_of(inverter, "cmsis", "q31") + warnings_of(BUCK, "fmac")


def test_an_error_that_outgrows_its_range_without_the_path_from_r_draws_a_warning():
    assert "overflow the full scale of e" in warnings_of(KINDS["rst, unstable"], "fmac", "q15")
    assert "overflow" not in warnings_of(KINDS["rst, unstable"], "fmac", "q15", y_range=8.0, step=1.0)


@pytest.mark.parametrize("target", VENDORS)
def test_the_header_states_the_sample_time_signs_limits_and_scaling(target):
    header = header_of(built_as(KINDS["pid, conditional"], "q15", y_range=math.pi), target)
    own = ("[-1.2, 0.9]", "Scaling: none") if target in FLOATING else ("no limits", repr(math.pi))
    assert all(words in header for words in ("Sample time: 0.25 s", "e = r - y", *own))


@needs_cc
@pytest.mark.parametrize("target", ["dcl", "3p3z"])
def test_with_the_converters_gains_a_table_takes_and_gives_counts(tmp_path, target):
    built = built_as(BUCK, adc_gain=620.0, pwm_gain=-1700.0, pwm_offset=850.0)
    header = header_of(built, target)
    low, high = (float(re.search(rf"_{end} \((.*)f\)", header)[1]) for end in ("MIN", "MAX"))
    assert (low, high) == pytest.approx((850 - 0.53 * 1700, 850 + 0.42 * 1700))
    assert "the offset of u" in header and "620 counts for each unit of y" in header
    built = built_as(replace(BUCK, limits=None), adc_gain=620.0, pwm_gain=1700.0, step=0.25)
    controller = compiled(built, target, tmp_path)
    found = closed_loop(built, lambda e: controller(620 * e) / 1700, 300)
    assert found == pytest.approx(designed_step(built, 300), abs=1e-5)
