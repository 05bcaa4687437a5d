"""Each design method, driven from the window."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from support.loops import project_of
from support.studio import LEFT
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.pid.method import Pid
from zlocus.notation.derivation import Equation, MatrixEquation

LAGS = project_of("1/((s+1)(3s+1))", 0.2, "2(z-0.9)/(z-1)")
KIND = "Kind of controller"


def has_pole(analysis, z, within=1e-9):
    return abs(analysis.closed_loop_poles - z).min() < within


def start_from_rule(studio, title):
    menu = studio.widget("Start from a rule").menu()
    menu.popup(studio.window.pos())
    (action,) = (action for action in menu.actions() if action.text() == title)
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    return studio.settle()


def working_of(studio):
    studio.click("Show the working")
    return [line.name for line in studio.widget("Working").derivation if isinstance(line, Equation | MatrixEquation)]


def test_a_click_places_a_closed_loop_pole(studio):
    studio.click("Place a closed-loop pole")
    analysis = studio.click_plane(0.4 + 0.3j)
    assert studio.widget(KIND).currentText() == "Root locus helper"
    assert has_pole(analysis, complex(studio.project.controller.poles[0]))
    assert has_pole(analysis, 0.4 + 0.3j, 0.01)
    assert has_pole(studio.type("Compensator zero", "0.8"), 0.4 + 0.3j, 0.01)
    assert "arg G(z_{d})" in working_of(studio)
    direct = studio.click("Turn into a direct design")
    assert isinstance(studio.project.controller, Direct)
    assert has_pole(direct, 0.4 + 0.3j, 0.01)


def test_w_plane(studio):
    before = studio.session.analysis.margins.phase.value
    assert studio.choose(KIND, "w-plane").margins.phase.value == pytest.approx(before, abs=1e-3)
    assert studio.widget("w-plane: magnitude").picture.series[0].name == "G(w)"
    assert studio.type("Controller", "(1+w/0.14)/(1+w/4.2)").margins.phase.value == pytest.approx(56.4468, abs=1e-4)
    studio.choose("Compensator", "Lead")
    studio.type("Wanted crossover", "0.5")
    margin = studio.type("Wanted phase margin", "62").margins.phase
    assert (margin.value, margin.frequency) == pytest.approx((62, 0.5))
    assert studio.choose("Compensator", "Typed in w").margins.phase.value == pytest.approx(62, abs=1e-3)
    assert {"G(w)", "H(w)"} <= set(working_of(studio))


def test_a_lead_in_s_can_allow_for_the_hold(studio):
    studio.choose(KIND, "Emulation, in s")
    short = studio.choose("Compensator", "Lead").margins.phase.value
    assert studio.click("Allow for the hold's h/2 delay").margins.phase.value == pytest.approx(55, abs=2)
    assert short < 48


def test_pid(studio):
    studio.open(LAGS)
    assert studio.choose(KIND, "PID").stable
    studio.type("PID gain", "2")
    studio.type("Integral time", "4")
    assert studio.widget("Ki").text() == "0.5"
    studio.type("Kd", "1")
    assert (studio.project.controller.gain, studio.project.controller.ti, studio.project.controller.td) == (2, 4, 0.5)
    assert studio.choose("Terms", "PD").loop.steady_state_error == pytest.approx(1 / 3)
    studio.choose("Terms", "PI")
    assert studio.choose("Structure", "Set-point on integral").step.control.value[0] < 0.2
    assert start_from_rule(studio, "AMIGO").loop.peak_sensitivity < 1.6
    assert studio.session.history.undo_label == "start from AMIGO"
    assert "I(k)" in working_of(studio)


@pytest.mark.parametrize(("smith", "delay"), [(False, 25), (True, 1)])
def test_a_rule_ignores_the_dead_time_only_behind_a_smith_predictor(studio, smith, delay):
    # The delay that SIMC works with includes half a sample for the hold.
    studio.open(project_of("1.8exp(-24s)/(210s+1)", 2.0, Pid(1.5, 200.0, smith=smith)))
    pid = start_from_rule(studio, "SIMC").project.controller
    assert (pid.gain, pid.ti) == pytest.approx((210 / (2 * 1.8 * delay), 8 * delay), rel=1e-3)


def test_a_pid_number_may_be_a_parameter(studio):
    studio.open(project_of("1/(s+1)", 0.1, Pid(1.0, 1.0)))
    studio.type("PID gain", "2K")
    assert studio.widget("PID gain").property("invalid")
    studio.keys("Return")
    assert studio.type("Parameter K", "3").law.design.numbers["kp"] == 6


def test_imc_and_its_slider(studio):
    studio.open(LAGS)
    studio.choose(KIND, "Internal model (IMC)")
    slow = studio.type("Alpha", "0.9")
    assert has_pole(slow, 0.9)
    QTest.keyClick(studio.widget("Slider for alpha"), Qt.Key.Key_PageUp)
    assert studio.project.controller.alpha != 0.9
    assert has_pole(studio.settle(), studio.project.controller.alpha)
    assert "Q(z)" in working_of(studio)


def test_a_design_that_cannot_be_made_keeps_the_last_good_one(studio):
    before = studio.session.analysis
    assert studio.choose(KIND, "Internal model (IMC)").loop is before.loop
    section = studio.window.pages.design.controller
    assert section.message.isVisible()
    assert "Try pole placement" in section.message.text()
    studio.choose(KIND, "State space")
    good = studio.session.analysis
    for text, words in (("0.5", "needs 2"), ("0.5+0.1j, 0.4", "no conjugate")):
        studio.type("Wanted poles", text)
        assert words in section.message.text()
        assert studio.widget("Wanted poles").property("invalid")
    assert studio.session.analysis.stable == good.stable
    assert studio.type("Wanted poles", "0.5+-0.1j").stable
    assert not section.message.isVisible()


def test_rst_poles_are_dragged_and_zeros_added(studio):
    studio.choose(KIND, "Pole placement (RST)")
    studio.type("Wanted poles", "0.6+0.2j, 0.6-0.2j")
    assert has_pole(studio.drag_plane(0.6 + 0.2j, 0.3 + 0.4j), 0.3 + 0.4j, 0.01)
    assert studio.widget("Wanted poles").text().count("±") == 1
    studio.click("Add a real zero")
    kicked = studio.click_plane(0.5)
    assert abs(1 + kicked.loop.forward.zeros - 0.5).min() < 0.01
    assert kicked.figures.final == 1
    assert studio.click("Integral action").loop.gain.poles.tolist().count(0) == 2
    assert not has_pole(studio.choose("Cancel poles", "None"), np.exp(-0.1), 1e-3)
    assert {"R′", "S′", "T"} <= set(working_of(studio))


def test_state_space(studio):
    studio.choose(KIND, "State space")
    studio.type("Estimator poles", "0.1+-0.3j")
    assert has_pole(studio.drag_plane(0.1 + 0.3j, -0.2 + 0.4j), -0.2 + 0.4j, 0.01)
    placed = studio.choose("Estimator", "Current")
    assert studio.choose("K from", "Typed gains").figures.overshoot == pytest.approx(placed.figures.overshoot, abs=0.01)
    assert studio.choose("K from", "LQR weights").stable
    assert studio.choose("L from", "Kalman filter").stable
    assert studio.click("Integral action").loop.gain.poles.tolist().count(0) == 2
    studio.choose("K from", "Placed poles")
    assert len(studio.project.controller.poles) == 3
    assert studio.choose("Estimator", "None: x is measured").law.reads_states
    assert {"Φ", "Γ", "K"} <= set(working_of(studio))


def test_deadbeat_and_dahlin(studio):
    assert studio.choose(KIND, "Deadbeat").figures.overshoot > 40
    assert studio.click("Ripple-free").figures.overshoot < 1e-6
    studio.choose(KIND, "Dahlin")
    assert has_pole(studio.type("Time constant", "2 s"), np.exp(-0.5))


def test_smith_predictor(studio):
    assert not studio.open(project_of("exp(-4s)/(5s+1)", 0.5, "4(z-0.9)/(z-1)")).stable
    assert studio.click("Smith predictor").stable
    assert "C*(z)" in working_of(studio)
    assert not studio.type("Predictor's model", "exp(-1s)/(5s+1)").stable
    studio.type("Predictor's model", "")
    assert "integrates" in studio.type("Plant", "0.05exp(-4s)/s").warnings[0]


@pytest.mark.parametrize(
    "view", ["Sensitivity", "Complementary sensitivity", "Reference to output", "Reference to error"]
)
def test_the_closed_loop_frequency_views(studio, view):
    analysis = studio.choose("Frequency view", view)
    magnitude = studio.widget(f"{view}: magnitude").picture.series[0].points.imag
    if view in ("Sensitivity", "Reference to error"):
        assert 10 ** (magnitude.max() / 20) == pytest.approx(analysis.loop.peak_sensitivity, rel=1e-3)
    else:
        assert magnitude[0] == pytest.approx(0, abs=0.01)


def test_nyquist_nichols_and_the_load_response_follow_the_design(studio):
    studio.choose("Frequency view", "Nichols")
    assert studio.widget("Nichols").traces()[0].points.imag.tolist() == studio.session.analysis.bode.magnitude.tolist()
    studio.choose("Frequency view", "Nyquist")
    studio.choose("Time view", "Load response")
    analysis = studio.type("Controller", "4(z-0.9)/z")
    (curve,) = [series.points for series in studio.widget("Nyquist").picture.series if series.name == "L"]
    assert 1 / abs(1 + curve).min() == pytest.approx(analysis.loop.peak_sensitivity, rel=1e-3)
    assert studio.widget("Load response: output").picture.series[0].points[-1].imag == pytest.approx(1 / 0.4, rel=1e-4)


def test_a_kind_comes_back_as_it_was_left(studio):
    studio.choose("Kind of controller", "Dahlin")
    mine = studio.type("Time constant", "3.21").project.controller
    studio.choose("Kind of controller", "PID")
    assert studio.choose("Kind of controller", "Dahlin").project.controller == mine
