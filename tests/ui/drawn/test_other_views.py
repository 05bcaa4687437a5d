"""What the views of Simulation, Stability, Robustness and the two dialogs draw, against SciPy and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from support.drawing import assert_follows, assert_same_points, assert_stairs, drawing_of
from support.drawn_loop import BAND, CONTROLLER, PEER, PLANT, PROJECT, H
from support.logs import as_text, logged
from support.loops import project_of
from support.peer_loop import PeerLoop, decibels, filtered
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.project.document import Matrices
from zlocus.simulation.scenario import Scenario


def at_samples(values):
    return lambda t: np.asarray(values)[np.rint(t / H).astype(int)]


def test_a_simulation_draws_the_saturating_loop_under_a_load(studio):
    scenario = Scenario(amplitude=2.0, duration=6.0, loads=((3.0, -0.5),))
    studio.open(replace(PROJECT, controller=replace(PROJECT.controller, tf="3"), limits=(-1, 2), simulation=scenario))
    studio.go_to("Simulation")
    load, u, y = np.where(np.arange(61) >= 30, -0.5, 0.0), np.zeros(61), np.zeros(61)
    for k in range(61):
        y[k] = filtered(PEER.sampled, u + load)[k]
        u[k] = np.clip(3 * (2 - y[k]), -1, 2)
    assert u[0] == 2 > u[-1]
    output, control, error = (drawing_of(studio.widget(f"Simulated {key}")) for key in ("output", "control", "error"))
    assert_follows(output.one("line", "closed_loop"), lambda t: PEER.driven(u + load, t), 1e-5)
    assert_follows(output.one("dot", "closed_loop"), at_samples(y))
    assert output.one("dashes", "muted").imag == pytest.approx(2)
    assert_stairs(control.one("line", "controller"), u, H)
    assert control.one("line", "plant") == pytest.approx([0, 3, 3 - 0.5j, 6 - 0.5j])
    assert control.points("y rule", "bad").imag == pytest.approx([-1, 2])
    assert_follows(error.one("line", "closed_loop"), at_samples(2 - y))


def test_a_simulation_draws_each_state_and_its_estimate(studio):
    plant = Matrices((("1", "0.1"), ("0", "1")), (("0.005",), ("0.1",)), (("1", "0"),), discrete=True)
    scenario = Scenario("none", duration=3.0, initial_states=(1.0, 0.0))
    studio.open(project_of(plant, H, StateFeedback(K=(10.0, 3.5), L=(1.2, 5.2)), simulation=scenario))
    studio.go_to("Simulation")
    phi, gamma = np.array([[1, 0.1], [0, 1]]), np.array([0.005, 0.1])
    states, estimates = [np.array([1.0, 0.0])], [np.zeros(2)]
    for _ in range(30):
        x, guess = states[-1], estimates[-1]
        pushed = gamma * -np.dot((10, 3.5), guess)
        states.append(phi @ x + pushed)
        estimates.append(phi @ guess + pushed + np.array([1.2, 5.2]) * (x[0] - guess[0]))
    view = drawing_of(studio.widget("Simulated states"))
    for index, role in enumerate(("series1", "series2")):
        assert_follows(view.one("line", role), at_samples(np.array(states)[:, index]))
        assert_follows(view.one("dashes", role), at_samples(np.array(estimates)[:, index]))


def test_stability_draws_the_roots_against_the_boundary(studio):
    studio.open(PROJECT)
    studio.go_to("Stability")
    studio.type("Radius ρ", "0.8")
    roots = drawing_of(studio.widget("Roots"))
    assert_same_points(roots.one("square", "closed_loop"), PEER.poles)
    assert abs(roots.one("area", "good")) == pytest.approx(0.8)


def test_the_map_of_a_quadratic_is_the_stability_triangle(studio):
    studio.go_to("Stability")
    studio.choose("Source", "A polynomial typed in")
    studio.type("Polynomial", "z^2+a z+b")
    for name, text in (("Lowest a", "-3"), ("Highest a", "3"), ("Lowest b", "-2"), ("Highest b", "2")):
        studio.type(name, text)
    studio.keys()
    studio.type("Value of a", "-0.7")
    view = drawing_of(studio.widget("Stable region"))
    outline = view.one("area", "good")
    a, b = outline.real, outline.imag
    assert abs(np.maximum(b - 1, abs(a) - 1 - b)).max() < 0.02
    assert abs(np.dot(a, np.roll(b, 1)) - np.dot(b, np.roll(a, 1))) / 2 == pytest.approx(4, rel=0.01)
    assert view.points("dot", "controller")[-1] == pytest.approx(-0.7 + 0.5j)


def test_robustness_draws_the_poles_and_the_envelopes_of_the_family(studio):
    family = {"parameters": (("K", 4.0),), "ranges": (("K", (3.0, 5.0)),)}
    studio.open(replace(PROJECT, plant=PROJECT.plant.replace("4(", "K(", 1), **family))
    studio.go_to("Robustness")
    loops = [PeerLoop((np.multiply(PLANT[0], gain / 4), PLANT[1]), H, CONTROLLER) for gain in np.linspace(3, 5, 21)]
    poles = drawing_of(studio.widget("Closed-loop poles of every plant"))
    assert_same_points(poles.one("square", "text"), PEER.poles)
    others = np.concatenate([loop.poles for loop in loops[:10] + loops[11:]])
    assert_same_points(poles.one("dot", "closed_loop"), others, 1e-6)
    magnitude, phase = (drawing_of(studio.widget(f"Envelope of the {part}"), "log") for part in ("magnitude", "phase"))
    for curve, factor in zip(magnitude.all("line", "loop"), (0.75, 1.25, 1.0), strict=True):
        assert_follows(curve - 1j * decibels(factor), PEER.magnitude, 0.05, (BAND[0], 0.95 * PEER.nyquist))
    assert_follows(phase.points("line", "loop"), PEER.phase, 0.3, (BAND[0], 0.95 * PEER.nyquist))
    step = drawing_of(studio.widget("Envelope of the step"))
    lowest, highest, nominal = step.all("line", "closed_loop")
    outputs = np.array([loop.output(nominal.real) for loop in loops[::2]])
    for curve, exact in ((lowest, outputs.min(axis=0)), (highest, outputs.max(axis=0)), (nominal, outputs[5])):
        assert curve.imag == pytest.approx(exact, abs=3e-3)
    assert step.one("area", "closed_loop") == pytest.approx(np.append(lowest, highest[::-1]))


def test_the_export_dialog_draws_the_rounded_loop_over_the_designed_one(studio):
    studio.open(PROJECT)
    studio.keys("Ctrl+E")
    studio.choose("Number format", "Q15")
    names = "Designed and quantized poles", "Designed and bit-true step", "Error of the bit-true step"
    poles, step, error = (drawing_of(studio.widget(name)) for name in names)
    assert_same_points(poles.one("square", "closed_loop"), PEER.poles)
    assert_same_points(poles.one("ring", "quantized"), PEER.poles, 0.01)
    designed, rounded = step.one("line", "closed_loop")[:60], step.one("dashes", "quantized")[:60]
    size = designed.imag[-1] / PEER.samples(60)[0][-1]
    assert_follows(designed, at_samples(size * PEER.samples(60)[0]))
    assert 0 < abs(rounded - designed).max() < 0.02 * size
    assert error.one("line", "quantized")[:60].imag == pytest.approx(100 * (rounded - designed).imag / size)
    studio.click("Close")


def test_the_fit_dialog_draws_a_log_the_fit_and_what_is_left(studio):
    t, u, y = logged(noise=0.2)
    QApplication.clipboard().setText(as_text((t, u, y)))
    studio.click("Fit the plant to a log")
    studio.click("Paste")
    output, given, left = (drawing_of(studio.widget(f"Logged {key}")) for key in ("output", "input", "residual"))
    assert output.one("dot", "plant") == pytest.approx(t + 1j * y)
    fit = output.one("line", "closed_loop")
    assert fit == pytest.approx(t + 1j * logged()[2], abs=0.25)
    assert_stairs(given.one("line", "controller"), u, t[1])
    assert left.one("line", "closed_loop") == pytest.approx(t + 1j * (y - fit.imag), abs=1e-5)
    studio.click("Close")


def test_the_fit_dialog_draws_a_response_in_hertz_at_its_radians_per_second(studio):
    hertz = np.geomspace(0.01, 10, 40)
    exact = 3 / (1 + 1j * np.pi * hertz)
    measured = exact * np.exp(0.02 * (-1) ** np.arange(40))
    columns = hertz, decibels(measured), np.angle(measured, deg=True)
    QApplication.clipboard().setText(as_text(columns, "f (Hz),Gain (dB),Phase (°)", "{:.9g},{:.9g},{:.9g}"))
    studio.click("Fit the plant to a log")
    studio.click("Paste")
    studio.choose("Number of poles", "1")
    for name, part in (("magnitude", decibels), ("phase", lambda values: np.angle(values, deg=True))):
        view = drawing_of(studio.widget(f"Measured {name}"), "log")
        assert view.one("dot", "plant") == pytest.approx(2 * np.pi * hertz + 1j * part(measured), abs=1e-6)
        assert view.one("line", "closed_loop") == pytest.approx(2 * np.pi * hertz + 1j * part(exact), abs=0.1)
    error = drawing_of(studio.widget("Measured error"), "log").one("line", "closed_loop")
    assert error.imag == pytest.approx(2, abs=0.2)
    studio.click("Close")
