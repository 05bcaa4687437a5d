"""Figures and verdicts that are easily got wrong, against simulation, SciPy and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize, signal, stats

import zlocus
from support.designs import ordinary_analyses
from support.loops import analysis_of, project_of, run_of
from zlocus.data import EXAMPLES
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane
from zlocus.editing.change_method import as_kind
from zlocus.evaluation.analyze import analyze_with_law, analyze_without_locus
from zlocus.evaluation.summary import summarize
from zlocus.progress import UNWATCHED
from zlocus.project.document import Matrices, TuningOptions
from zlocus.project.reader import parse_project
from zlocus.project.writer import project_text
from zlocus.quantization.closed_loop_trial import try_out
from zlocus.quantization.structure_choice import build
from zlocus.realization.options import ExportOptions
from zlocus.simulation.scenario import Scenario
from zlocus.studies.c2d_comparison import compare_equivalents
from zlocus.studies.robustness import analyze_family
from zlocus.tuning.tune import tune

SERVO = "1/(s(s+1))"


def test_kv_is_one_over_the_lasting_error_to_a_ramp():
    kinds = set()
    for analysis in ordinary_analyses(150, seed=2):
        if analysis.stable and abs(analysis.closed_loop_poles).max() < 0.98:
            run = run_of(replace(analysis.project, limits=None, simulation=Scenario("ramp")), 1500)
            (earlier, last), kv = (run.r - run.y)[[-300, -1]], analysis.loop.kv
            assert last == pytest.approx(1 / kv, rel=1e-5, abs=1e-6) if kv else abs(last - earlier) > 1e-3
            kinds.add((analysis.law.acts_on_error, math.copysign(1, kv) * math.isfinite(kv) * bool(kv)))
    assert kinds >= {(True, 1), (False, 1), (True, -1), (True, 0), (False, 0)}


@pytest.mark.parametrize(
    ("plant", "controller", "more", "kv"),
    [
        (SERVO, StateFeedback(("0.95", "0.95")), {}, 1 / (0.01 * (2 / 0.05 - 0.5))),
        ("1/(s-1)", Pid(5.0, 1.0), {}, 5),
        (SERVO, Pid(2.0, 4.0, 0.5, structure="derivative-on-output"), {}, math.inf),
        (SERVO, Pid(2.0, 4.0, structure="setpoint-on-integral"), {}, 1 / 4),
        (SERVO, "1", {"sensor": "1/(0.25s+1)"}, 1 / (1 - 0.25)),
    ],
)
def test_kv_is_judged_in_magnitude_whatever_the_structure(plant, controller, more, kv):
    (verdict,) = analysis_of(plant, 0.01, controller, requirements=(("kv", 2.0),), **more).requirements
    assert (verdict.value, verdict.met) == (pytest.approx(kv, rel=1e-3), kv >= 2)


@pytest.mark.parametrize("source", ["tf", "actuator"])
def test_a_gain_is_inside_a_loop_of_state_feedback(source):
    plant, actuator = ("K/(s(s+1))", "") if source == "tf" else (SERVO, "K")
    more = {"parameters": (("K", 1.0),), "ranges": (("K", (0.1, 20.0)),), "actuator": actuator}
    nominal = analysis_of(plant, 0.1, StateFeedback(("0.7", "0.6")), **more)
    phi, gamma, *_ = signal.cont2discrete((np.array([[0, 1], [0, -1]]), np.array([[0], [1]]), np.eye(1, 2), 0), 0.1)
    members = analyze_family(nominal, UNWATCHED)
    for member in members:
        poles = np.linalg.eigvals(phi - dict(member.values)["K"] * gamma * nominal.law.design.numbers["K"])
        assert np.sort_complex(member.analysis.closed_loop_poles) == pytest.approx(np.sort_complex(poles))
        assert not member.stable or member.analysis.figures.final == pytest.approx(1)
    assert 0 < sum(member.stable for member in members) < len(members)


def test_a_varied_zero_keeps_the_output_that_the_states_give():
    nominal = analysis_of(
        "(s+b)/((s+1)(s+2))", 0.1, StateFeedback(("0.7", "0.6", "0.8"), integral=True), parameters=(("b", 4.0),)
    )
    other = analyze_with_law(replace(nominal.project, parameters=(("b", 6.0),)), nominal.law)
    # With H = [4, 1] and A as they were, this B gives (s + 6)/((s + 1)(s + 2)).
    physical = Matrices((("0", "1"), ("-2", "-3")), (("-1/3",), ("7/3",)), (("4", "1"),))
    same = analyze_with_law(replace(nominal.project, plant=physical), nominal.law)
    assert same.plant.polynomials() == other.plant.polynomials()
    assert other.closed_loop_poles == pytest.approx(same.closed_loop_poles)
    assert (other.figures.final, other.step.samples.value[-1]) == pytest.approx((1, 1), abs=1e-5)


def test_tune_does_not_call_an_unstable_family_met():
    more = {"parameters": (("K", 1.0),), "ranges": (("K", (0.1, 20.0)),), "tuning": TuningOptions(family=True)}
    limits = (("phase_margin", 40.0), ("settling_time", 3.0))
    assert not tune(project_of("K/(s(s+1))", 0.1, StateFeedback(("0.7", "0.6")), requirements=limits, **more)).is_met


@pytest.mark.parametrize("controller", ["(z-0.9)/(z-0.5)", Pid(0.5), Emulation("(s+1)/(s+5)")])
def test_tune_sends_y_the_right_way(controller):
    limits = (("overshoot", 10.0), ("settling_time", 8.0), ("phase_margin", 45.0))
    outcome = tune(project_of("-0.5/((s+1)(0.5s+1))", 0.1, controller, requirements=limits))
    assert outcome.is_met
    assert run_of(outcome.project, 300).y[-1] > 0


def test_tune_says_when_y_cannot_go_the_right_way():
    locked = TuningOptions(locked=("gain",))
    outcome = tune(project_of("-1/(s+1)", 0.1, Pid(0.5, td=0.1), requirements=(("overshoot", 10.0),), tuning=locked))
    assert not outcome.is_met
    assert "wrong way" in outcome.detail


def test_tune_keeps_a_reversal_that_was_asked_for():
    outcome = tune(project_of("1/(s+1)", 0.1, Rst(("0.9",), True, -1.0), requirements=(("settling_time", 2.0),)))
    assert (outcome.is_met, outcome.analysis.figures.final) == (True, pytest.approx(-1))


@pytest.mark.parametrize(
    ("plant", "pole"),
    [("4exp(-0.05s)/(0.364s^2+1.58s+1)", 0.9603 + 0.0381j), ("1/(s+1)", 0.98), ("-2/((s+1)(0.2s+1))", 0.97 + 0.02j)],
)
def test_the_root_locus_helper_sends_y_the_right_way(plant, pole):
    analysis = analysis_of(plant, 0.05, RootLocus((f"{pole.real}±{pole.imag}j" if pole.imag else str(pole),)))
    assert abs(analysis.closed_loop_poles - pole).min() < 1e-9
    assert analysis.stable
    assert run_of(analysis.project, 2000).y[-1] > 0


@pytest.mark.parametrize("order", [1, 4, 6, 10])
@pytest.mark.parametrize("band", [2.0, 0.01])
@pytest.mark.parametrize("delay", [0, 40])
def test_repeated_poles_keep_their_step_figures(order, band, delay):
    """The samples of y are the negative binomial distribution's, one sample late."""
    plant = f"exp(-{delay / 100}s)/(0.05s+1)"
    figures = analysis_of(plant, 0.01, Imc(0.99, order), requirements=(("settling_band", band),)).figures
    reached = 0.01 * (1 + delay + stats.nbinom.ppf([0.1, 0.9, 1 - band / 100], order, 0.01))
    assert (figures.rise_time, figures.settling_time) == pytest.approx((reached[1] - reached[0], reached[2]), abs=0.011)


def test_a_final_value_far_below_the_transient_keeps_its_figures():
    analysis = analysis_of("(s+1e-6)/((s+1)(s+2))", 0.1, "1")
    y = run_of(analysis.project, 1000).y / analysis.figures.final
    assert analysis.figures.settling_time == pytest.approx(0.1 * np.flatnonzero(abs(y - 1) > 0.02)[-1], abs=0.11)


@pytest.mark.parametrize("seed", range(8))
def test_lqr_stabilizes_modes_that_have_no_weight(seed):
    random = np.random.default_rng(seed)
    growing = [[[1.0]], [[0.5, 2], [-2, 0.5]], [[1.0, 1], [0, 1]], [[2.0, 0], [0, 0.3]]][seed % 4]
    a = linalg.block_diag(growing, [[-2.0, 1], [0, random.choice([-1.0, 0.7])]])
    b, weights = random.integers(1, 9, (len(a), 1)) / 4, [0.0] * len(growing) + [1.0, 0.0]
    plant = Matrices(*(tuple(tuple(map(str, row)) for row in grid) for grid in (a, b, np.ones((1, len(a))))))
    phi, gamma, *_ = signal.cont2discrete((a, b, np.eye(1, len(a)), 0), 0.1)
    cost = linalg.solve_discrete_are(phi, gamma, np.diag(weights), 1.0)
    analysis = analysis_of(plant, 0.1, StateFeedback(Q=tuple(weights)))
    assert analysis.stable
    assert analysis.law.design.numbers["K"] == pytest.approx((gamma.T @ cost @ phi / (1 + gamma.T @ cost @ gamma))[0])


@pytest.mark.parametrize(
    "plant", ["1/(s^2-0.2s+1)", "1/((s-0.3)(s-0.5))", "(s+0.5)/((s-0.2)(s^2-0.2s+1))", "1/(s-1)^2"]
)
@pytest.mark.parametrize("kind", [WPlane, Emulation])
def test_a_lead_for_several_unstable_poles(plant, kind):
    analysis = analysis_of(plant, 0.02, kind(compensator="lead", phase_margin=45.0, crossover=5.0))
    assert analysis.stable
    assert analysis.margins.phase.value == pytest.approx(45, abs=1e-6 if kind is WPlane else 3.5)


def delayed_loop(**limits):
    return analysis_of("exp(-5s)/(10s+1)", 0.1, Pid(0.6, 10.0), requirements=(("damping", 0.5), *limits.items()))


def test_the_damping_is_judged_on_all_poles_or_on_those_that_show():
    every, shown = delayed_loop(), delayed_loop(damping_threshold=10.0)
    above, below = every.law.loop_gain(every.process).polynomials()
    places = np.log(np.roots(np.polyadd(below, above)) + 0j)
    assert every.figures.overshoot < 0.01
    assert every.requirements[0].value == pytest.approx((-places.real / abs(places)).min(), rel=1e-6)
    assert (every.requirements_met, shown.requirements_met) == (False, True)
    assert parse_project(project_text(shown.project)) == shown.project


@pytest.mark.parametrize(
    ("plant", "period", "controller", "damping"),
    [
        # A notch hides the resonance from r, but a load still rings it.
        ("1/(s^2+0.02s+1)", 0.01, Emulation("0.3(s^2+0.02s+1)/(s(s+3))", "matched"), 0.01),
        # The cancelled zero hides this mode from the samples of y, but not from y between them.
        ("0.1/(s(s+0.1))", 1.0, Rst(("0.1",), cancel_zeros="stable"), -math.log(0.96722) / math.pi),
        # A double pair has no residue of the usual kind.
        (SERVO, 0.1, Rst(("0.8±0.4j", "0.8±0.4j"), True), 0.234),
    ],
)
def test_a_pole_that_matters_is_never_passed_over(plant, period, controller, damping):
    analysis = analysis_of(plant, period, controller, requirements=(("damping", 0.5), ("damping_threshold", 10.0)))
    assert analysis.requirements[0].value == pytest.approx(damping, rel=0.02)


RESONANT = "2+400s/(s^2+(100pi)^2)"


@pytest.mark.parametrize(
    ("text", "frequency"),
    [
        (RESONANT, 100 * math.pi),
        (RESONANT + "+100s/(s^2+(500pi)^2)", 100 * math.pi),
        ("(s+10)/s*(s^2+6s+120^2)/(s^2+170s+120^2)", 120),
    ],
)
def test_prewarping_is_at_the_resonance_or_notch(text, frequency):
    model = analysis_of("1/(0.002s+1)", 2e-4, Emulation(text)).law.continuous
    assert compare_equivalents(model, 2e-4).prewarp == pytest.approx(frequency, rel=1e-8)


@pytest.mark.parametrize(("number", "is_moved"), [("q15", True), ("float64", False)])
def test_export_says_when_rounding_moves_a_resonance(number, is_moved):
    options = ExportOptions(number, "direct", r_range=2.0, y_range=2.0, u_range=8.0)
    analysis = analysis_of("1/(0.002s+1)", 2e-4, Emulation(RESONANT, prewarp=100 * math.pi), export=options)
    trial = try_out(build(analysis))
    found = optimize.brentq(
        lambda f: np.polyval(trial.law.feedback.polynomials()[1], np.exp(2j * np.pi * f * 2e-4)).imag, 40, 60
    )
    said = [warning for warning in trial.warnings if warning.startswith("Detuning")]
    assert (abs(found - 50) > 0.005, len(said)) == (is_moved, is_moved)
    assert all(f"to {found:.2f}" in warning for warning in said)


@pytest.mark.parametrize(
    "name", ["antenna", "antenna-w-plane", "buck-converter", "heater-with-dead-time", "smith-predictor"]
)
@pytest.mark.parametrize("kind", ["pid", "rst", "dahlin"])
def test_a_new_kind_is_about_as_fast_as_the_loop_was(name, kind):
    old = analyze_without_locus(zlocus.load(EXAMPLES / f"{name}.zlocus"))
    new = analyze_without_locus(as_kind(old.project, kind, old))
    assert new.figures.settling_time <= 1.5 * old.figures.settling_time
    assert 1 / 3.5 <= new.figures.rise_time / old.figures.rise_time <= 3.5
    assert new.loop.peak_sensitivity <= max(2, 1.25 * old.loop.peak_sensitivity)


def test_an_undamped_pair_stays_undamped_through_a_change_of_kind():
    direct = project_of("1/(s+1)", 0.01, Direct("2(z-0.9)^2/((z-0.995004165278026)^2+0.0998334166468261^2)"))
    emulated = analyze_without_locus(as_kind(direct, "emulation", None))
    assert [pole.re for pole in emulated.law.continuous.poles] == [0, 0]


@pytest.mark.parametrize(("period", "time", "first"), [(0.3, 0.9, 3), (1 / 3, 1.0, 3), (0.1, 0.35, 4), (0.1, 1e9, 10)])
def test_the_load_column_begins_with_the_load(period, time, first):
    run = run_of(project_of("1/(s+1)", period, load="1", simulation=Scenario("none", loads=((time, 0.5),))), 10)
    assert run.load.tolist() == [0.0] * first + [0.5] * (10 - first)
    assert np.count_nonzero(run.y == 0) == first


@pytest.mark.parametrize("kind", ["state-space", "rst", "root-locus"])
@pytest.mark.parametrize(
    ("plant", "pid"), [("0.8exp(-23s)/((120s+1)(15s+1))", Pid(2.0, 120.0)), ("0.1/s", Pid(0.3, 200.0))]
)
def test_a_new_kind_keeps_integral_action(kind, plant, pid):
    old = analysis_of(plant, 2.0, pid, simulation=Scenario("none", loads=((0.0, 1.0),)))
    y = run_of(as_kind(old.project, kind, old), 3000).y
    assert abs(y[-1]) < 1e-4 * abs(y).max()


def test_the_stable_gains_begin_with_the_present_one():
    controller = Emulation("8+800s/(s^2+(2pi*50)^2)+300s/(s^2+(2pi*350)^2)")
    analysis = analysis_of("1/(0.003s+0.1)", 1e-4, controller, computation_delay=1e-4)
    (figure,) = [figure for figure in summarize(analysis) if figure.name == "stable_gains"]
    assert analysis.loop.stable_gains[0][1] < 0
    assert figure.value.startswith("0.254 to 3.73, ")
