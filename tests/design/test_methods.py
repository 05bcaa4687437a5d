"""Each method against what it promises, worked out with plain NumPy and SciPy."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, signal

from support.loops import analysis_of, assert_same_roots, project_of, run_of
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.registry import KINDS
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane
from zlocus.editing.change_method import as_kind
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus, control_law
from zlocus.project.document import Matrices
from zlocus.project.reader import parse_project
from zlocus.project.writer import project_text

ANTENNA = "0.1/(s(s+0.1))"
SATELLITE = Matrices((("0", "1"), ("0", "0")), (("0",), ("1",)), (("1", "0"),))


def matrices(a, b, c, **more):
    return Matrices(*(tuple(tuple(map(repr, row)) for row in np.atleast_2d(m).tolist()) for m in (a, b, c)), **more)


def random_poles(rng, count):
    pairs = [complex(round(rng.uniform(0.1, 0.8), 2), round(rng.uniform(0.05, 0.3), 2)) for _ in range(count // 2)]
    return [*pairs, *np.conj(pairs).tolist(), *[round(rng.uniform(0.1, 0.9), 3)] * (count % 2)]


def texts(poles):
    return tuple(str(pole).strip("()") for pole in poles)


def characteristic(analysis):
    (b, a), (q, p) = analysis.plant.polynomials(), analysis.law.feedback.polynomials()
    return np.polyadd(np.polymul(a, p), np.polymul(b, q))


@pytest.mark.parametrize("seed", range(12))
def test_rst_places_its_poles_and_gives_the_promised_response(seed):
    rng = random.Random(seed)
    zero, (p, q) = rng.choice([-3, 2]), (round(rng.uniform(-2, 0.9), 2) for _ in range(2))
    plant, poles = f"(s-({zero}))exp(-{rng.choice([0, 0.13, 0.4])}s)/((s-({p}))(s-({q}))(s+5))", random_poles(rng, 3)
    analysis = analysis_of(plant, 0.2, Rst(texts(poles), integral=True, dc_gain=0.9))
    found = characteristic(analysis)
    assert np.abs(np.polyval(found, poles)).max() < 1e-10 * np.abs(found).sum()
    assert np.poly(analysis.closed_loop_poles) == pytest.approx(found / found[0], abs=1e-7 * np.abs(found).max())
    kept = [z for z in map(complex, analysis.plant.zeros) if abs(z) >= 1 or z.real <= 0]
    b, a = np.concatenate([np.zeros(analysis.plant.relative_degree), np.poly(kept).real]), np.poly(poles).real
    wanted = signal.lfilter(b * 0.9 * a.sum() / b.sum(), a, np.ones(40))
    assert run_of(analysis.project, 40).y == pytest.approx(wanted, abs=1e-7)
    assert analysis.step.samples.value[:25] == pytest.approx(wanted[:25], abs=1e-7)
    assert analysis.figures.final == pytest.approx(0.9)


@pytest.mark.parametrize("seed", range(12))
def test_state_space_places_its_poles(seed):
    rng, order = np.random.default_rng(seed), 2 + seed % 3
    a, b, c = (rng.normal(size=shape).round(2) for shape in ((order, order), (order, 1), (1, order)))
    phi, gamma, *_ = signal.cont2discrete((a, b, c, 0), 0.3)
    poles, fast = (random_poles(random.Random(seed + shift), order) for shift in (0, 50))
    estimator = ("prediction", "current")[seed % 2]
    analysis = analysis_of(
        matrices(a, b, c), 0.3, StateFeedback(texts(poles), estimator=estimator, estimator_poles=texts(fast))
    )
    k, gains = (np.array(analysis.law.design.numbers[name]) for name in "KL")
    assert_same_roots(np.linalg.eigvals(phi - np.outer(gamma, k)), poles, 1e-6)
    assert_same_roots(np.linalg.eigvals(phi - np.outer(gains, c @ phi if seed % 2 else c)), fast, 1e-6)
    found = characteristic(analysis)
    assert np.poly(poles + fast).real == pytest.approx(found, abs=1e-7 * np.abs(found).max())
    assert analysis.figures.final == pytest.approx(1)


def test_repeated_poles_and_fast_sampling():
    design = analysis_of(SATELLITE, 1e-6, StateFeedback(("0.999999", "0.999999"))).law.design
    # For the double integrator, K = [δ²/h², 2δ/h − δ²/(2h)].
    assert design.numbers["K"] == pytest.approx([1, 2 - 5e-7], rel=1e-14)
    assert (design.numbers["Nx"], design.numbers["Nu"]) == ([1, 0], 0)


def test_states_that_are_left_out_keep_their_poles():
    controller = StateFeedback(("0.5", "0.6", "0.7"), integral=True, estimator_poles=("0.1", "0.2"))
    analysis = analysis_of("exp(-0.7s)/(s(s+1))", 0.5, controller, actuator="4/(s+4)")
    found = np.roots(characteristic(analysis))
    assert_same_roots(found[abs(found) > 0.05], [0.5, 0.6, 0.7, 0.1, 0.2, np.exp(-2), np.exp(-2)], 1e-4)
    assert analysis.loop.steady_state_error == 0


def test_lqr_and_kalman_gains():
    phi, gamma, h = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]]), np.array([[1.0, 0]])
    controller = StateFeedback(Q=(4.0, 1.0), R=0.5, estimator="current", process_noise=2.0, measurement_noise=0.01)
    numbers = analysis_of(SATELLITE, 0.1, controller).law.design.numbers
    p = linalg.solve_discrete_are(phi, gamma, np.diag([4.0, 1.0]), 0.5)
    m = linalg.solve_discrete_are(phi.T, h.T, 2 * gamma @ gamma.T, 0.01)
    assert numbers["K"] == pytest.approx((gamma.T @ p @ phi / (0.5 + gamma.T @ p @ gamma))[0], rel=1e-9)
    assert numbers["L"] == pytest.approx(m[:, 0] / (m[0, 0] + 0.01), rel=1e-9)


def test_feed_forward_replaces_the_estimator_poles_as_zeros():
    controller = StateFeedback(("0.6", "0.7"), estimator_poles=("0.2", "0.3"), zeros=("0.6", "0.7"))
    # The zeros cancel the control poles, which leaves the plant's zero over the estimator's poles.
    wanted = signal.lfilter([0, 0.28, 0.28], np.poly([0.2, 0.3]), np.ones(15))
    assert run_of(project_of(SATELLITE, 1.0, controller), 15).y == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize("seed", range(24))
def test_position_and_velocity_forms_agree(seed):
    rng = random.Random(seed)
    sign = rng.choice([-1, 1])
    pid = Pid(
        sign * rng.uniform(0.5, 3),
        rng.uniform(1, 4),
        rng.choice([0.0, 0.6]),
        method=("forward", "backward", "tustin", "ramp")[seed % 4],
        structure=rng.choice(["error", "derivative-on-output", "setpoint-on-integral"]),
        anti_windup=("none", "conditional", "back-calculation")[seed % 3],
    )
    limits = rng.choice([None, (-1.1, 1.1)])
    position, velocity = (
        run_of(project_of(f"{sign}/(s+1)^2", 0.1, replace(pid, form=form), limits=limits), 150).u
        for form in ("position", "velocity")
    )
    assert velocity == pytest.approx(position, abs=1e-10)


def test_anti_windup_lessens_the_overshoot_whatever_the_sign():
    def peak(anti_windup, sign):
        pid = Pid(0.4 * sign, 5.0, anti_windup=anti_windup)
        return run_of(project_of(f"{sign}/(s(s+1))", 0.5, pid, limits=(-0.2, 0.2)), 80).y.max()

    assert peak("conditional", -1) == pytest.approx(peak("conditional", 1))
    assert peak("conditional", 1) < peak("back-calculation", 1) < peak("none", 1) - 0.1


def test_deadbeat_settles_and_the_ripple_free_one_between_samples_too():
    minimal, calm = (analysis_of(ANTENNA, 1.0, Deadbeat(ripple_free)) for ripple_free in (False, True))
    assert minimal.step.samples.value[:6] == pytest.approx([0, 1, 1, 1, 1, 1])
    assert minimal.figures.overshoot > 40
    assert calm.step.output.value[calm.step.output.time >= 2] == pytest.approx(1, abs=1e-12)


def test_dahlin_gives_a_lag_behind_the_delay():
    y = run_of(project_of("2exp(-3s)/(5s+1)", 1.0, Dahlin(2.0)), 20).y
    assert y == pytest.approx(-np.expm1(-np.maximum(np.arange(20) - 3, 0) / 2), abs=1e-12)


@pytest.mark.parametrize("samples", [3, 40, 150])
def test_a_smith_predictor_only_delays_the_undelayed_loop(samples):
    controller = Direct("2(z-0.9)/(z-1)")
    prompt = analysis_of("1/(5s+1)", 0.5, controller)
    delayed = analysis_of(f"exp(-{samples / 2}s)/(5s+1)", 0.5, replace(controller, smith=True))
    assert delayed.stable
    assert delayed.figures.settling_time == pytest.approx(prompt.figures.settling_time + samples / 2, rel=1e-4)
    # The equivalent controller, by its formula, at the crossover.
    z = np.exp(0.5j * delayed.margins.crossover)
    c, g = 2 * (z - 0.9) / (z - 1), -np.expm1(-0.1) / (z - np.exp(-0.1))
    loop = c * g * z**-samples / (1 + c * g * (1 - z**-samples))
    assert -loop == pytest.approx(np.exp(1j * np.radians(delayed.margins.phase.value)), abs=1e-8)


@pytest.mark.parametrize(("delay", "is_stable"), [(4.4, True), (7.0, False)])
def test_a_smith_predictor_with_a_wrong_model(delay, is_stable):
    controller = Pid(4.0, 5.0, smith=True, smith_model="exp(-4s)/(5s+1)")
    analysis = analysis_of(f"exp(-{delay}s)/(5s+1)", 0.1, controller)
    y = run_of(analysis.project, 3000).y
    assert analysis.stable == is_stable == (abs(y[-300:] - 1).max() < 1e-3)
    assert analysis.step.samples.value[:200] == pytest.approx(y[:200], abs=1e-9)


def test_imc_across_a_long_delay():
    analysis = analysis_of("2exp(-10s)/(5s+1)", 0.1, Imc(0.9))
    assert analysis.step.samples.value[:140] == pytest.approx(1 - 0.9 ** np.maximum(np.arange(140) - 100, 0), abs=1e-10)
    assert analysis.stable
    assert analysis.loop.kv == pytest.approx(1 / (0.1 * (100 + 1 / 0.1)))


@pytest.mark.parametrize("keys", [{}, {"zeros": ("0.8",)}, {"integral": True}])
def test_the_root_locus_helper_puts_a_pole_where_asked(keys):
    analysis = analysis_of(ANTENNA, 1.0, RootLocus(("0.8±0.15j",), **keys))
    assert abs(np.roots(characteristic(analysis)) - (0.8 + 0.15j)).min() < 1e-10


@pytest.mark.parametrize(
    "keys",
    [
        {"compensator": "lead", "phase_margin": 55.0, "ratio": 30.0},
        {"compensator": "lead", "phase_margin": 50.0, "crossover": 0.5},
        {"compensator": "lead", "phase_margin": 60.0, "crossover": 1.2},
        {"compensator": "lag", "phase_margin": 50.0},
        {"compensator": "lag", "phase_margin": 50.0, "crossover": 0.04},
    ],
)
@pytest.mark.parametrize("sign", ["", "-"])
def test_a_w_plane_design_has_its_margin_in_the_true_loop(keys, sign):
    margin = analysis_of(sign + ANTENNA, 1.0, WPlane(**keys)).margins.phase
    assert margin.value == pytest.approx(keys["phase_margin"])
    assert margin.frequency == pytest.approx(keys.get("crossover", margin.frequency))


def test_emulation_can_allow_for_the_hold():
    plain, allowing = (
        analysis_of(ANTENNA, 0.5, Emulation(compensator="lead", phase_margin=50.0, crossover=0.5, hold_delay=allows))
        for allows in (False, True)
    )
    assert plain.continuous.margins.phase.value == pytest.approx(50)
    assert plain.margins.phase.value == pytest.approx(50 - np.degrees(0.125), abs=0.2)
    assert allowing.margins.phase.value == pytest.approx(50, abs=0.2)


@pytest.mark.parametrize(
    ("plant", "controller", "words"),
    [
        (ANTENNA, Imc(), "needs a stable plant"),
        (SATELLITE, StateFeedback(("0.5",)), "has 1 entry but needs 2"),
        (SATELLITE, StateFeedback(("0.5+0.1j", "0.4")), "no conjugate"),
        (SATELLITE, StateFeedback(("0.5", "0.4"), K=(1.0, 1.0)), "exactly one"),
        (
            replace(SATELLITE, c=(("0", "1"),)),
            StateFeedback(("0.5", "0.4"), estimator_poles=("0", "0")),
            "not observable",
        ),
        ("(s-1)/((s-1)(s+2))", Rst(("0.5",)), "uncontrollable or unobservable"),
        ("exp(-90s)/(s+1)", Deadbeat(), "Smith predictor on"),
        (ANTENNA, WPlane(compensator="lag", phase_margin=50.0, crossover=1.0), "choose a lead"),
        (ANTENNA, WPlane("1/(s+1)"), "written in w"),
        (ANTENNA, Pid(1.0, -2.0), "ti must be above 0"),
    ],
)
def test_a_design_that_cannot_be_made_says_why(plant, controller, words):
    with pytest.raises(InputError, match=words) as caught:
        control_law(project_of(plant, 1.0, controller))
    assert caught.value.field == "controller"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("plant", "first"), [("1/((s+1)(3s+1))", "2(z-0.9)/(z-1)"), ("2exp(-0.5s)/(4s+1)", "(z-0.95)/(z-1)")]
)
def test_every_kind_starts_stable_shows_its_working_and_saves(kind, plant, first):
    before = analysis_of(plant, 0.2, first)
    project = as_kind(before.project, kind, before)
    analysis = analyze_without_locus(project)
    assert analysis.stable
    assert analysis.figures.final == pytest.approx(1)
    assert len(analysis.law.design.derivation()) > 2
    assert parse_project(project_text(project)) == project
