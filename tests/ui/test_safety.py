"""No gesture loses a design or changes what it should not, and nothing that is shown misleads."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import zlocus
from support.dialogs import Button, answering
from support.loops import project_of
from support.studio import LEFT
from support.typed_in import departure
from zlocus.data import EXAMPLES
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.evaluation.kept_designs import restored
from zlocus.project.writer import project_text, write_project
from zlocus.session.autosave import Autosave
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.glyphs import Glyph

KIND = "Kind of controller"


def example(name):
    return zlocus.load(EXAMPLES / f"{name}.zlocus")


def drag_gain(studio, pixels=12):
    plot, analysis = studio.magnitude, studio.session.analysis
    curve = plot.frame.to_pixels(plot.curve(analysis.bode))
    start = complex(curve[plot.frame.holds(curve, -25)][0])
    return studio.drag(plot, start, start + pixels * 1j)


def has_colour(plot, pixel, colour, reach=12):
    image, wanted = plot.viewport().grab().toImage(), QColor(colour).rgb()
    near = (complex(x, y) + pixel for x in range(-reach, reach) for y in range(-reach, reach))
    return any(image.valid(int(p.real), int(p.imag)) and image.pixel(int(p.real), int(p.imag)) == wanted for p in near)


@pytest.mark.parametrize("has_file", [False, True])
def test_recovered_work_stays_until_it_is_saved_or_discarded(studio, tmp_path, has_file):
    work, path, folder = replace(example("windup"), sample_time=0.25), tmp_path / "mine.zlocus", tmp_path / "unsaved"
    write_project(example("windup"), path)
    folder.mkdir()
    origin = f'"{path.as_posix()}"' if has_file else '""'
    (folder / "left.zlocus").write_text(f"# Unsaved work on {origin}\n{project_text(work)}", "utf-8")
    autosave = Autosave(studio.session, folder)
    autosave.recover()
    studio.keys("Ctrl+Z", "Ctrl+Z")
    assert studio.project == work
    with answering(Button.Cancel) as asked:
        studio.keys("Ctrl+Q")
    assert "Save the changes" in asked[0]
    assert [zlocus.load(copy) for copy in folder.glob("*.zlocus")] == [work]
    autosave.close()


def test_dragging_a_kept_design_in_a_presentation_keeps_the_working_one(studio, tmp_path):
    studio.keys("Ctrl+D")
    derivation = studio.type("Controller", "5(z-0.9)/(z+0.1)").project
    studio.keys("F5", "Right")
    assert studio.project.controller.tf == "9(z-0.905)/(z+0.2)"
    studio.session.save(tmp_path / "talk.zlocus")
    assert zlocus.load(tmp_path / "talk.zlocus") == derivation
    dragged = drag_gain(studio).project
    assert dragged.controller.tf.endswith("(z-0.905)/(z+0.2)") and not dragged.controller.tf.startswith("9(")
    assert restored(dragged, dragged.kept[-1]).controller == derivation.controller
    assert "kept as Working design" in studio.window.toast.text()
    assert studio.keys("Ctrl+Z").project == derivation
    assert studio.keys("Right", "Right", "Left", "Ctrl+Z").project == derivation
    studio.keys("Escape")
    assert not studio.session.is_modified


def test_an_undamped_pair_stays_on_the_unit_circle(studio):
    studio.open(project_of("1/(s+1)", 0.1, "(z-0.9)^2/(z^2-1.9z+1)"))

    def pole():
        assert re.search(r"/\(z\^2-[\d.]+z\+1\)$", studio.widget("Controller").text())
        return 1 + studio.session.analysis.law.feedback.delta_zpk.poles[0]

    plot, angles = studio.magnitude, [np.angle(pole())]
    handle = plot.frame.to_pixels(plot.handle_places()[2, ""])
    studio.drag(plot, handle, handle + 25)
    angles.append(np.angle(pole()))
    studio.click("Show the unit circle")
    studio.drag_plane(pole(), 1.02 * pole() * np.exp(0.3j))
    angles.append(np.angle(pole()))
    for key in ("Up", "Left"):
        studio.keys(key)
        angles.append(np.angle(pole()))
    assert (np.diff(angles) > 0).all()
    inside = studio.drag_plane(pole(), 0.8 * pole()).law.feedback.delta_zpk.poles[0]
    assert abs(1 + inside) == pytest.approx(0.8, abs=0.01)


def test_dragging_the_gain_leaves_the_formula_as_it_was_typed(studio):
    formula = "2pi*f0/s*(1+s/2)/(1+s/20)"
    before = studio.open(project_of("1/(s+1)", 0.01, Emulation(formula), parameters=(("f0", 0.5),)))
    for _ in range(2):
        after = drag_gain(studio)
        gain = re.fullmatch(rf"([\d.]+)\({re.escape(formula)}\)", studio.widget("Controller").text())[1]
        assert float(after.law.feedback.gain / before.law.feedback.gain) == pytest.approx(float(gain))
    assert float(gain) < 0.9


def test_trying_one_kind_after_another_keeps_the_speed(studio):
    own = studio.session.analysis.figures.settling_time
    assert studio.choose(KIND, "PID").figures.settling_time == pytest.approx(own, rel=0.1)
    studio.choose(KIND, "Deadbeat")
    studio.choose(KIND, "Internal model (IMC)")
    for title in ("Dahlin", "Root locus helper", "Pole placement (RST)"):
        assert own / 2 < studio.choose(KIND, title).figures.settling_time < 1.5 * own


def test_prewarping_keeps_a_resonance_that_sampling_moves(studio):
    plain = studio.open(project_of("1/(0.002s+1)", 5e-4, Emulation("0.5+100s/(s^2+(100pi)^2)")))
    assert "from 50 Hz (314.16 rad/s) to 49.898 Hz" in studio.widget("Advice").text() in plain.warnings
    warped = studio.choose("Discretization method", "Tustin, prewarped")
    assert np.angle(1 + warped.law.feedback.delta_zpk.poles[0]) / 5e-4 == pytest.approx(100 * math.pi, rel=1e-8)
    assert not any("moves" in advice for advice in warped.warnings)


def test_a_mistake_in_the_scenario_stops_only_the_simulation(studio):
    studio.go_to("Simulation")
    studio.choose("Reference signal", "Sine")
    before = studio.type("Period", "50 Hz")
    assert studio.widget("Period").property("invalid")
    assert studio.widget("Result of the simulation").text().startswith("Period, in Simulation: Hz is not")
    studio.go_to("Design")
    assert not studio.zplane.is_dimmed
    assert "Hz" not in studio.results.advice.text()
    assert drag_gain(studio).loop.gain.gain < before.loop.gain.gain


def test_a_mistake_elsewhere_that_stops_design_is_named_there(studio):
    studio.go_to("Simulation").show_block("actuator")
    studio.type("Lower limit of u", "50 Hz")
    studio.go_to("Design")
    assert studio.zplane.is_dimmed
    assert studio.results.advice.text().startswith("Lower limit of u, in Simulation: 50 Hz is not")


def test_the_equation_on_screen_can_be_typed_in(studio):
    studio.window.resize(1920, 1080)
    analysis = studio.open(example("levitator-rst"))
    shown = studio.results.equation.document.toPlainText().replace("−", "-").replace("\u2060", "")
    assert departure(analysis, shown) < 3e-3


@pytest.mark.parametrize("size", [(1100, 680), (1366, 768)])
@pytest.mark.parametrize("delay", [0.3, 3.0])
def test_the_equation_is_whole_or_says_what_is_missing_and_a_click_copies_it(studio, size, delay):
    studio.window.resize(*size)
    controller = replace(example("levitator-rst").controller, poles=("0.5",))
    analysis, view = studio.open(project_of(f"exp(-{delay}s)/(s-0.5)", 0.1, controller)), studio.results.equation
    QTest.mouseClick(view, LEFT)
    copied, shown = QApplication.clipboard().text(), view.document.toPlainText()
    assert departure(analysis, copied) < 1e-6
    missing = re.search(r"… (\d+) more", shown)
    assert shown.count("(k") + (int(missing[1]) if missing else 0) == copied.count("(k")
    assert bool(missing) == (delay > 1)
    assert view.document.size().height() <= view.height()


def test_unstable_poles_are_in_view_or_pointed_to(studio):
    analysis, plot = studio.type("Plant", "1/(s^2+1)"), studio.zplane
    runaway = analysis.loop.poles[0]
    assert abs(1 + runaway) > 1.5
    assert plot.frame.holds_point(plot.frame.to_pixels(runaway))
    studio.click("Show the unit circle")
    frame, red = plot.frame, studio.window.appearance.theme.bad
    ray = np.linspace((frame.bottom_left + frame.top_right) / 2, frame.to_pixels(runaway), 400)
    assert not frame.holds(ray).all()
    assert has_colour(plot, ray[frame.holds(ray, -8)][-1], red)


def test_the_locus_of_state_feedback_ends_on_the_zeros_that_are_marked(studio, monkeypatch):
    analysis = studio.open(project_of("(s+3)/((s+1)(s+2))", 0.1, StateFeedback(("0.5", "0.6", "0.7"), integral=True)))
    drawn = {Glyph.RING: [], Glyph.CROSS: []}
    monkeypatch.setattr(Canvas, "glyphs", lambda _, points, glyph, *more: drawn.get(glyph, []).extend(1 + points))
    studio.zplane.grab()
    open_poles = np.array([1, math.exp(-0.1), math.exp(-0.2)])
    zeros = np.roots((np.poly([0.5, 0.6, 0.7]) - np.poly(open_poles))[1:])
    assert np.sort_complex(drawn[Glyph.RING]) == pytest.approx(np.sort_complex(zeros))
    assert np.sort_complex(drawn[Glyph.CROSS]) == pytest.approx(np.sort(open_poles))
    assert abs(zeros[:, None] - 1 - analysis.plant.delta_zpk.zeros).min() > 0.01


def test_the_damping_names_its_pole_and_can_be_judged_on_those_that_show(studio):
    analysis = studio.open(project_of("exp(-5s)/(10s+1)", 0.1, Pid(0.6, 10.0), requirements=(("damping", 0.5),)))
    places = np.log(analysis.closed_loop_poles)
    pole = analysis.closed_loop_poles[(-places.real / abs(places)).argmin()]
    assert f"z = {pole.real:.4g}".replace("-", "−") in studio.widget("Pole that decides the damping").text()
    assert not studio.figures["damping"].met
    assert "only the poles that show" in studio.widget("Advice").text()
    studio.choose("Poles that the damping is judged on", "the poles that show in y")
    assert studio.figures["damping"].met
    studio.type("Pole's share of y", "0.01")
    assert not studio.figures["damping"].met
    QTest.mouseClick(studio.widget("Remove damping"), Qt.MouseButton.LeftButton)
    assert studio.project.requirements == ()
