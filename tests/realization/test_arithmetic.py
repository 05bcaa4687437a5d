"""What the structures compute, and how they fare in each number format."""

import random

import mpmath
import numpy as np
import pytest
from scipy import signal

from support.exporting import KINDS, LAGS, SIXTH_ORDER, builds_of, built_as
from support.loops import project_of
from zlocus.design.methods.pid.method import Pid
from zlocus.design.transfers import Transfers
from zlocus.errors import InputError
from zlocus.evaluation.analyze import control_law, loop_of
from zlocus.lti.roots import PLUS_ONE, polynomial_of
from zlocus.program.steps import Assign, Narrow
from zlocus.quantization.closed_loop_trial import LONG_RUN, try_out
from zlocus.quantization.quantized_loop import quantized_law
from zlocus.realization.interpreter import Interpreter
from zlocus.realization.structures import program_in, structures_of


def controls(routine, r, count):
    machine = Interpreter(routine.program, routine.number)
    return [machine.step(r, [0]) for _ in range(count)]


def random_controller(chance):
    def factors(count):
        choices = [f"(z-{chance.uniform(-0.9, 0.95):.2f})" for _ in range(2)] + ["z", "(z-1)"]
        choices.append(f"((z-{chance.uniform(-0.6, 0.7):.2f})^2+{chance.uniform(0.1, 0.6):.2f}^2)")
        return chance.choices(choices, k=count)

    poles = factors(chance.randint(1, 5))
    zeros = [factor for factor in factors(len(poles) - 1) if "^" not in factor or len(poles) > 3][: len(poles) // 2]
    return f"1.7{''.join(zeros)}/({''.join(poles)})"


@pytest.mark.parametrize("seed", range(40))
def test_every_structure_computes_the_transfer_function(seed):
    law = control_law(project_of(LAGS, 0.25, random_controller(random.Random(seed))))
    errors = np.random.default_rng(seed).normal(size=30)
    wanted = signal.lfilter(*law.feedback.difference_coefficients(), errors)
    for structure in structures_of(law):
        machine = Interpreter(program_in(law, structure))
        assert [machine.step(e, [0.0]) for e in errors] == pytest.approx(wanted, abs=1e-8 * abs(wanted).max())


@pytest.mark.parametrize("kind", KINDS)
def test_the_bit_true_loop_follows_the_design(kind):
    for built in builds_of(kind):
        number = built.routine.number.key
        if number != "q15" or built.chosen is built.best:
            trial = try_out(built, 150)
            assert trial.departure < {"float64": 1e-10, "float32": 1e-4, "q31": 1e-5, "q15": 0.01}[number]
            assert not trial.overflowed
            assert trial.loop.stable


@pytest.mark.parametrize("kind", KINDS)
def test_no_sum_can_wrap(kind):
    for routine in (built.routine for built in builds_of(kind) if built.routine.number.is_fixed):
        most = routine.number.full_scale
        shifts = {
            step.terms[0][1]: step.bits for step in routine.program.steps if isinstance(step, Narrow) and step.terms
        }
        for step in routine.program.steps:
            if isinstance(step, Assign | Narrow):
                narrow = [abs(whole) for whole, name in step.terms if name not in routine.wide]
                assert all(isinstance(whole, int) and whole < most for whole in narrow)
                assert sum(narrow) * most + 2 ** getattr(step, "bits", shifts.get(step.target, 0)) <= 2 * most**2


@pytest.mark.parametrize("kind", ["direct", "two integrators", "emulation", "pid", "rst", "dahlin"])
def test_an_integrator_stays_exactly_at_one(kind):
    for built in builds_of(kind):
        poles = Transfers(built.routine.rounded).from_input(1).poles
        assert poles.count(PLUS_ONE) == built.analysis.law.feedback.poles.count(PLUS_ONE) > 0


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("number", ["q15", "q31"])
@pytest.mark.parametrize("controller", [Pid(0.7, 90.0), Pid(0.7, 90.0, 0.4, form="velocity"), "0.7(z-0.9997)/(z-1)"])
def test_an_error_of_one_count_integrates(controller, number, sign):
    built = built_as(project_of("1/(s+1)", 0.03, controller), number, r_range=2.0, y_range=2.0, u_range=2.0)
    found = controls(built.routine, sign, 40_000)
    wanted = sign * float(built.analysis.law.feedback.low_frequency()[0]) * 38_000
    assert np.mean(found[-2000:]) - np.mean(found[:2000]) == pytest.approx(wanted, rel=0.08)


@pytest.mark.parametrize("error", [1e-5, -1e-5])
def test_a_small_error_integrates_beside_a_large_integral_in_float32(error):
    routine = built_as(project_of("1/(s+1)", 0.001, Pid(1.0, 1.0)), "float32").routine
    machine = Interpreter(routine.program, routine.number)
    for _ in range(1000):
        machine.step(1.0, [0.0])
    found = [machine.step(float(np.float32(error)), [0.0]) for _ in range(5001)]
    assert found[-1] - found[0] == pytest.approx(5 * error, rel=0.01)


def test_fixed_point_saturates_instead_of_wrapping():
    routine = built_as(project_of(LAGS, 0.25, Pid(1.5, 3.0, 0.5)), "q15").routine
    machine = Interpreter(routine.program, routine.number)
    rising = [machine.step(32767, [-32768]) for _ in range(300)]
    falling = [machine.step(-32768, [32767]) for _ in range(300)]
    assert min(rising) > 0
    assert (set(rising[100:]), set(falling[200:])) == ({32767}, {-32768})


def test_delta_form_holds_a_fast_controller():
    law, steps = control_law(SIXTH_ORDER), 20_000
    found = controls(built_as(SIXTH_ORDER, "float64", "delta").routine, 1.0, steps)[-1]
    with mpmath.workdps(60):
        b, a = (
            [mpmath.mpf(int(c.p)) / int(c.q) for c in polynomial.coeffs()]
            for polynomial in (polynomial_of(law.feedback.zeros) * law.feedback.gain, polynomial_of(law.feedback.poles))
        )
        past = [0] * 6
        for k in range(steps):
            past = [*past[1:], sum(b[max(6 - k, 0) :]) - mpmath.fdot(a[:-1], past)]
        assert found == pytest.approx(float(past[-1]), rel=1e-11)


def test_sixth_order_at_20_khz_survives_float32_but_not_in_direct_form():
    built = built_as(SIXTH_ORDER, "float32")
    trial = try_out(built, LONG_RUN)
    assert trial.is_whole
    assert trial.departure < 1e-3
    assert not trial.warnings
    assert "direct form I fails" in built.reason
    direct = built_as(SIXTH_ORDER, "float32", "direct")
    assert not loop_of(direct.analysis.process, quantized_law(direct)).stable
    assert try_out(direct, 100).warnings[0].startswith("Instability")


@pytest.mark.parametrize(
    ("project", "options", "word"),
    [
        (project_of("0.1/(s(s+0.1))", 1.0, "9(z-0.905)/(z+0.2)"), {"u_range": 2.0}, "Overflow: u"),
        (project_of("1/(s(s+1))", 0.1, "0.002"), {"y_range": 500.0, "step": 1.0}, "Dead band"),
        (project_of("1/(s^2-1)", 0.1, "8(z-0.9)/(z-0.5)"), {"u_range": 4000.0}, "Limit cycle"),
        (project_of("1/(s-1)", 0.1, "0.5"), {}, "Instability"),
    ],
)
def test_the_warnings(project, options, word):
    assert any(warning.startswith(word) for warning in try_out(built_as(project, "q15", **options)).warnings)


def test_the_split_leaves_one_product_before_u():
    whole, split = (
        built_as(KINDS["two integrators"], "float64", "direct", split=is_on).routine for is_on in (False, True)
    )
    assert sum(abs(c) != 1 for step in split.program.output for c, _ in step.terms) == 1
    assert split.cost.before_u < whole.cost.before_u


@pytest.mark.parametrize(
    ("options", "words"), [({"structure": "direct"}, "no direct structure"), ({"u_range": -1.0}, "positive")]
)
def test_options_that_cannot_be_met_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        built_as(KINDS["pid, conditional"], "q15", **options)
