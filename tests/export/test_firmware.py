"""The compiled C in closed loop: through overload, loads, warm starts and bad readings, for every kind."""

import math
import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from support.exporting import KINDS, LAGS, PAIR, RESONANT, built_as
from support.firmware import Firmware
from support.loops import project_of
from zlocus.design.measurement_filter import MeasurementFilter
from zlocus.design.methods.blocks.block import Block
from zlocus.design.methods.blocks.method import Blocks
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.registry import KINDS as REGISTERED
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane
from zlocus.program.bias import OperatingPoint
from zlocus.realization.interpreter import BitTrue
from zlocus.simulation.run import run_loop
from zlocus.simulation.scenario import Scenario

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")

NUMBERS = ["float64", "float32", "q31", "q15"]
REST, LIMITS = OperatingPoint(5.0, 20.0), (4.0, 6.0)
# Each has integral action round LAGS, whose DC gain is 2.
INTEGRATING = {
    "direct": Direct("1.5(z-0.92)/(z-1)"),
    "emulation": Emulation("(3s+1)(s+1)/(2s(0.3s+1))"),
    "w-plane": WPlane("(3w+1)/(2w)"),
    "root locus": RootLocus(("0.9+0.05j", "0.9-0.05j"), integral=True),
    "blocks": Blocks(1.5, (Block("pi", 0.4), Block("low-pass", 8.0, damping=0.7))),
    "pid": Pid(1.5, 3.0, 0.5, structure="setpoint-on-integral"),
    "imc": Imc(0.8),
    "rst": Rst((*PAIR, "0.6", "0.6"), integral=True),
    "state space": StateFeedback((*PAIR, "0.8"), integral=True, estimator="current", estimator_poles=("0.5", "0.6")),
    "deadbeat": Deadbeat(ripple_free=True),
    "dahlin": Dahlin(1.0, ripple_free=True),
    "smith": Direct("1.5(z-0.92)/(z-1)", smith=True),
}


def on_the_bench(kind, anti_windup="conditional", **more):
    plant, period = "exp(-s)*" + LAGS if kind == "smith" else LAGS, 1.0 if kind == "deadbeat" else 0.25
    controller = replace(INTEGRATING[kind], anti_windup=anti_windup)
    return project_of(plant, period, controller, limits=LIMITS, operating_point=REST, **more)


class Plant:
    """The sampled plant at its operating point, as SciPy's difference equation."""

    def __init__(self, built, u=None):
        self._b, self._a = built.analysis.process.sampled.difference_coefficients()
        self._rest = built.analysis.law.operating_point
        self._state = (
            np.zeros(len(self._a) - 1) if u is None else signal.lfilter_zi(self._b, self._a) * (u - self._rest.u)
        )

    @property
    def y(self):
        return self._rest.y + self._state[0]

    def run(self, code, references, load=0.0):
        """Return y and u at each sample."""
        rows = []
        for r in references:
            rows.append((self.y, code.step(r, self.y)))
            self._state = signal.lfilter(self._b, self._a, [rows[-1][1] - self._rest.u + load], zi=self._state)[1]
        return np.array(rows).T


def test_every_kind_is_on_the_bench():
    assert {spec.kind for spec in INTEGRATING.values()} == set(REGISTERED)


@pytest.mark.parametrize("number", ["float32", "q15"])
@pytest.mark.parametrize("anti_windup", ["conditional", "back-calculation"])
@pytest.mark.parametrize("kind", INTEGRATING)
def test_it_rests_rejects_a_load_leaves_an_overload_at_once_and_starts_warm(tmp_path, kind, anti_windup, number):
    built = built_as(on_the_bench(kind, anti_windup), number)
    code, plant, close = Firmware(built, tmp_path), Plant(built), 0.01 if number == "q15" else 1e-4
    assert plant.run(code, [20.0] * 20)[1] == pytest.approx(5.0, abs=close)
    y, u = plant.run(code, [20.0] * 200, load=0.5)
    assert (y[-1], u[-50:].mean()) == pytest.approx((20.0, 4.5), abs=close)
    # The limits allow y from 18 to 22.
    y, u = plant.run(code, [23.0] * 400)
    assert LIMITS[0] <= u.min() and u.max() <= LIMITS[1] and y[-1] == pytest.approx(22.0, abs=0.05)
    y, u = plant.run(code, [21.0] * 200)
    assert u[:6].min() < 5.9 and y.min() > 20.25 and abs(y[100:] - 21.0).max() < 0.02
    # Manual at u = 4.3, and then automatic.
    plant = Plant(built, 4.3)
    code.preset(plant.y, [plant.y], 4.3)
    assert plant.run(code, [plant.y] * 40)[1] == pytest.approx(4.3, abs=5 * close)
    code.preset(plant.y + 0.1, [plant.y], 4.3)
    y, u = plant.run(code, [18.7] * 200)
    assert u[0] == pytest.approx(4.3, abs=5 * close) and y[-1] == pytest.approx(18.7, abs=close)


@pytest.mark.parametrize("kind", sorted(set(INTEGRATING) - {"imc"}))
def test_without_anti_windup_the_same_overload_holds_u_at_its_limit(tmp_path, kind):
    built = built_as(on_the_bench(kind, "none"))
    u = Plant(built).run(Firmware(built, tmp_path), [23.0] * 400 + [21.0] * 200)[1]
    assert (u[410:] == 6.0).all()
    assert any("no anti-windup" in warning for warning in built.analysis.warnings)


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("kind", ["held, resonant", "tracking, resonant", "held, rst", "tracking, smith", "states"])
def test_the_closed_loop_is_the_simulators_bit_for_bit(tmp_path, kind, number):
    built = built_as(KINDS[kind], number)
    scenario = Scenario("square", 3.0, 30.0, loads=((7.3, 0.4),), noise=0.01)
    found, wanted = (
        run_loop(built.analysis.process, built.analysis.law, 300, scenario, code)
        for code in (Firmware(built, tmp_path), BitTrue(built.routine))
    )
    low, high = built.analysis.law.limits
    assert found.u.tolist() == wanted.u.tolist() and np.ptp(found.u) == pytest.approx(high - low, rel=1e-3)


@pytest.mark.parametrize(
    ("anti_windup", "recovers"), [("none", False), ("conditional", True), ("back-calculation", True)]
)
def test_a_resonant_term_follows_its_sine_again_soon_after_an_overload(tmp_path, anti_windup, recovers):
    controller = Emulation("10+2000s/(s^2+314.159^2)", prewarp=314.159, anti_windup=anti_windup)
    built = built_as(
        project_of("1/(0.003s+0.1)", 1e-4, controller, limits=(-20.0, 20.0)),
        "q31" if recovers else "float32",
        y_range=64.0,
    )
    t = np.arange(6000) * 1e-4
    r = np.where(t < 0.4, 40, 10) * np.sin(314.159 * t)
    y = Plant(built).run(Firmware(built, tmp_path), r)[0]
    assert (abs(r - y)[5000:].max() < 0.05) == recovers


@pytest.mark.parametrize("number", ["float64", "float32"])
@pytest.mark.parametrize("split", [False, True])
def test_a_reading_that_is_no_number_changes_nothing(tmp_path, number, split):
    project = on_the_bench("smith", filter=MeasurementFilter("spike", max_change=0.5))
    built = built_as(project, number, split=split)
    code, twin = (Firmware(built, tmp_path / name, "-O2", "-ffinite-math-only") for name in "ab")
    assert code.step(20.0, math.nan) == 5.0
    for k in range(40):
        r, y = 20.3, 20 + 0.01 * k
        assert (last := code.step(r, y)) == twin.step(r, y)
        for bad in (math.nan, math.inf, -math.inf):
            code.preset(r, [y], bad)
            assert code.step(r, bad) == last == code.step(bad, y)


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("kind", ["emulation", "pid", "imc", "state space"])
def test_a_feed_forward_cancels_a_measured_load_and_counts_against_the_limits(tmp_path, kind, number):
    built = built_as(on_the_bench(kind), number, feed_forward=True, flags=True)
    code, plant = Firmware(built, tmp_path), Plant(built)
    code.feed_forward(-0.75)
    y, u = plant.run(code, [20.0] * 60, load=0.75)
    assert abs(y - 20).max() < 0.005 and abs(u - 4.25).max() < 0.02 and code.flags == set()
    code.feed_forward(0.9)
    y, u = plant.run(code, [21.0] * 300, load=-0.9)
    assert u.max() == pytest.approx(6.0, abs=1e-3) and code.flags == {"at_high"}
    assert plant.run(code, [19.8] * 8, load=-0.9)[1].min() < 5.9
    code.feed_forward(-3.0)
    assert code.step(plant.y, plant.y) == pytest.approx(4.0, abs=1e-3) and code.flags == {"at_low"}


def test_the_flags_tell_of_overflow_and_of_a_bad_reading(tmp_path):
    fixed, single = (Firmware(built_as(KINDS["pid"], n, flags=True), tmp_path / n) for n in ("q15", "float32"))
    assert fixed.step(0.1, 0.0) and fixed.flags == set()
    fixed.step(100.0, -100.0)
    assert fixed.flags == {"overflow"}
    last = single.step(0.1, 0.0)
    assert single.step(0.1, math.nan) == last and single.flags == {"bad_input"}
    assert single.step(0.1, 3e38) == last and single.flags == {"overflow"}
    assert single.step(0.1, 0.0) != last and single.flags == set()


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize(("adc", "pwm"), [((4096 / 33, 7.5), (-250.0, 2000.0)), ((100.0, 0.0), (1000.0, 0.0))])
def test_the_code_takes_and_gives_counts(tmp_path, number, adc, pwm):
    names = ("adc_gain", "adc_offset", "pwm_gain", "pwm_offset")
    built = built_as(on_the_bench("direct"), number, **dict(zip(names, adc + pwm, strict=True)))
    code, twin = (Firmware(built, tmp_path / name) for name in "ab")
    for counts in round(20 * adc[0] + adc[1]) + np.random.default_rng(1).integers(-60, 60, 100):
        given = code.library.law_step_counts(code.state, code.encoded("r", 20.0), int(counts))
        assert abs(given - (pwm[0] * twin.step(20.0, (counts - adc[1]) / adc[0]) + pwm[1])) <= 0.51
    code.library.law_from_adc.restype = code.kind
    assert code.library.law_from_adc(2**31 - 1) > 0 > code.library.law_from_adc(-(2**31))


# Two designs of one layout, whose coefficients differ in their zeros, their ones, and which poles are real.
RETUNINGS = {
    "direct": (Direct("1.5(z-0.92)z^2/((z-1)(z-0.2)(z+0.3))"), Direct("(z-0.9)(z-0.7)(z+0.1)/((z-1)(z^2-z+0.3))")),
    "resonant": (Emulation(RESONANT), Emulation("0.7+0.2/s+0.1s/(s^2+1)")),
    "rst": (INTEGRATING["rst"], Rst(("0.8", "0.8", "0.5", "0.5"), integral=True)),
    "pid": (Pid(1.0, 3.0), Pid(2.5, 2.0, 0.4)),
    "imc": (Imc(0.8), Imc(0.5)),
    "smith": (INTEGRATING["smith"], Direct("(z-0.9)/(z-1)", smith=True)),
    "state space": (INTEGRATING["state space"], replace(INTEGRATING["state space"], poles=("0.85", "0.8", "0.7"))),
}
RANGES = {"tunable": True, "y_range": 32.0, "u_range": 8.0}


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("kind", RETUNINGS)
def test_coefficients_are_swapped_with_no_bump_and_then_act_as_designed(tmp_path, kind, number):
    bench = on_the_bench("smith" if kind == "smith" else "direct")
    bench = replace(bench, plant="2/(0.3s+1)") if kind == "resonant" else bench
    first, second = (replace(bench, controller=spec.protected) for spec in RETUNINGS[kind])
    second = replace(second, limits=(4.2, 5.9))
    old, new = (built_as(project, number, **RANGES) for project in (first, second))
    code, twin, other = Firmware(old, tmp_path / "a"), Firmware(old, tmp_path / "b"), Firmware(new, tmp_path / "c")
    plant, beside, close = Plant(old), Plant(old), 0.02 if number == "q15" else 2e-4
    plant.run(code, [21.0] * 5)
    # In the midst of a step, the same coefficients change nothing.
    assert code.retune(code.designed)
    assert plant.run(code, [21.0] * 600)[0] == pytest.approx(beside.run(twin, [21.0] * 605)[0, 5:], abs=close / 2)
    assert code.retune(other.designed)
    y, u = plant.run(code, [21.0] * 30)
    # In Q15, u hunts by the counts of y times the new gain, so its mean is judged.
    assert y == pytest.approx(21.0, abs=close)
    assert (u.mean() if number == "q15" else u) == pytest.approx(5.5, abs=close)
    law = replace(new.analysis.law, operating_point=OperatingPoint(5.5, 21.0))
    wanted = run_loop(new.analysis.process, law, 80, Scenario(amplitude=-0.1)).y
    assert plant.run(code, [20.9] * 80)[0] == pytest.approx(wanted, abs=close)
    assert plant.run(code, [30.0] * 50)[1].max() == pytest.approx(5.9, abs=1e-3)


def test_coefficients_of_another_layout_are_refused(tmp_path):
    code, other = (Firmware(built_as(on_the_bench(k), "q31", **RANGES), tmp_path / k) for k in ("direct", "emulation"))
    before = code.state.raw
    assert not code.retune(other.designed) and code.state.raw == before


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "tustin", "structure": "setpoint-on-integral", "anti_windup": "back-calculation"},
        {"method": "ramp", "form": "velocity", "n": 4.0, "anti_windup": "back-calculation", "tt": 0.7},
        {"method": "forward", "structure": "derivative-on-output", "n": 2.0, "smith": True},
    ],
)
def test_pid_gains_in_c_give_the_controller_that_zlocus_designs_for_them(tmp_path, options, number):
    def project(*gains):
        bench = on_the_bench("smith" if "smith" in options else "pid", filter=MeasurementFilter("exponential", 0.8))
        return replace(bench, controller=Pid(*gains, **options))

    built = built_as(project(0.5, 4.0), number, split="n" in options, **RANGES)
    code = Firmware(built, tmp_path)
    for gains in ((1.7, 2.5, 0.4), (0.3, 9.0, 0.0)):
        code.reset()
        assert code.set_gains(*gains)
        analysis = built_as(project(*gains)).analysis
        wanted = run_loop(analysis.process, analysis.law, 120, Scenario(amplitude=1.2))
        assert Plant(built).run(code, wanted.r)[0] == pytest.approx(wanted.y, abs=0.03 if number == "q15" else 2e-4)
    for gains in ((1.0, -1.0, 0.0), (math.nan, 1.0, 0.0), (1.0, 1.0, math.inf)):
        before = code.state.raw
        assert not code.set_gains(*gains) and code.state.raw == before


@pytest.mark.parametrize("number", ["float32", "q31"])
@pytest.mark.parametrize("structure", ["error", "setpoint-on-integral"])
@pytest.mark.parametrize("gain", [0.6, 4.0])
def test_a_change_of_gain_at_a_limit_winds_nothing_up(tmp_path, number, structure, gain):
    bench = replace(
        on_the_bench("pid", sensor="0.5"), controller=Pid(4.0 if gain < 1 else 2.0, 3.0, structure=structure)
    )
    built = built_as(bench, number, r_range=64.0, **RANGES)
    code, twin = (Firmware(built, tmp_path / name) for name in "ab")
    for each in (code, twin):
        each.preset(21.0, [10.5], 5.5)
        assert [each.step(21.5, 10.5) for _ in range(40)][-1] == pytest.approx(6.0)
    assert code.set_gains(gain, 3.0, 0.0)
    # With no error, u is what the integrator holds.
    found, wanted = (each.step(21.0, 10.5) for each in (code, twin))
    assert found == pytest.approx(wanted, abs=1e-4) and found > 5.4


@pytest.mark.parametrize("number", ["float64", "q15"])
def test_limits_can_be_changed_and_new_gains_keep_them(tmp_path, number):
    code = Firmware(built_as(on_the_bench("pid"), number, feed_forward=True, **RANGES), tmp_path)
    assert not code.retune(code.with_limits(5.5, 4.5))
    assert code.retune(code.with_limits(4.5, 5.5)) and code.set_gains(2.0, 1.0, 0.0)
    assert max(code.step(25.0, 20.0) for _ in range(20)) == 5.5
    if number == "float64":
        assert not code.retune(code.with_limits(4.5, math.nan))
        code.feed_forward(math.nan)
        assert not code.retune(code.designed)
