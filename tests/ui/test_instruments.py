"""Zoom, limits, cursors, the unit of frequency, and the views of the roots."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QTableWidget

import zlocus
from support.drawing import assert_follows, assert_same_points, drawing_of
from support.drawn_loop import BAND, CONTROLLER, PEER, PROJECT, H
from support.loops import project_of
from support.peer_loop import decibels, ratio_at
from support.studio import (
    LEFT,
    NO_BUTTON,
    PLAIN,
    click,
    click_tab,
    move,
    named,
    point,
    press,
    release,
    turn_wheel,
    type_into,
)
from zlocus.data import EXAMPLES
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.w_plane import WPlane
from zlocus.ui.plotting.view import PlotView

HZ = 2 * math.pi
SHIFT = Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def design(studio):
    studio.open(PROJECT)
    return studio


def centre(plot):
    return (plot.frame.bottom_left + plot.frame.top_right) / 2


def size(plot):
    return plot.frame.high - plot.frame.low


def on_magnitude(studio, frequency):
    return studio.magnitude.frame.to_pixels(complex(math.log10(frequency), PEER.magnitude(frequency)))


def numbers_in(text):
    words = text.replace("−", "-").replace(",", " ").replace("°", " ").split()
    return [float(word) for word in words if word.lstrip("-").replace(".", "", 1).isdigit()]


def label_of(plot, words, x="log"):
    (text,) = [text for text in drawing_of(plot, x).labels if text.startswith(words)]
    return text


@pytest.mark.parametrize(
    ("workspace", "name"),
    [
        ("Design", "Magnitude of the loop gain"),
        ("Design", "Step response of the control"),
        ("Robustness", "Envelope of the phase"),
        ("Robustness", "Envelope of the step"),
    ],
)
def test_the_wheel_zooms_about_the_pointer_and_over_an_axis_only_that_axis(design, workspace, name):
    design.go_to(workspace)
    plot = design.widget(name)
    fitted, pixel = plot.frame, complex(round(centre(plot).real) + 40, round(centre(plot).imag))
    whole, under = size(plot), fitted.to_data(pixel)
    turn_wheel(plot, pixel, 2)
    assert plot.frame.to_data(pixel) == pytest.approx(under) and size(plot) == pytest.approx(0.78**2 * whole)
    before = size(plot)
    turn_wheel(plot, complex(20, pixel.imag), 1)
    assert size(plot) == pytest.approx(complex(before.real, 0.78 * before.imag))
    design.keys("Ctrl+0")
    assert (plot.frame.low, plot.frame.high) == pytest.approx((fitted.low, fitted.high))


def test_a_pan_and_a_box_move_both_axes_and_an_edit_leaves_them(design):
    plot, phase = design.magnitude, design.widget("Phase of the loop gain")
    fitted, empty = plot.frame, plot.frame.bottom_left + complex(60, -25)
    design.drag(plot, empty, empty + complex(30, -20))
    assert plot.frame.to_data(empty + complex(30, -20)) == pytest.approx(fitted.to_data(empty))
    corners = plot.frame.to_data(empty), plot.frame.to_data(empty + complex(200, -60))
    design.drag(plot, empty, empty + complex(200, -60), SHIFT)
    design.type("Controller gain", "70")
    assert (plot.frame.low, plot.frame.high) == pytest.approx(corners)
    assert (phase.frame.low.real, phase.frame.high.real) == pytest.approx([corner.real for corner in corners])


def test_limits_are_typed_in_the_projects_unit_and_bad_ones_are_named(design):
    design.keys("Ctrl+H")
    plot = design.magnitude
    QTest.mouseDClick(plot.viewport(), LEFT, PLAIN, point(complex(20, 40)))
    dialog = QApplication.activeModalWidget()
    for name, text in (("Left", "1e-9"), ("Right", "2"), ("Bottom", "-150 dB"), ("Top", "-200")):
        type_into(named(dialog, f"{name} limit"), text)
    assert any("above the bottom" in label.text() for label in dialog.findChildren(QLabel) if label.isVisible())
    type_into(named(dialog, "Top limit"), "10")
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    assert (plot.frame.low, plot.frame.high) == pytest.approx((math.log10(1e-9 * HZ) - 150j, math.log10(2 * HZ) + 10j))


def test_in_a_drag_an_axis_holds_still_until_its_curve_leaves_and_then_eases_outward(design, qtbot):
    plot, output = design.magnitude, design.widget("Step response of the control")
    fitted, start = output.frame, on_magnitude(design, 1.0)
    press(plot, start)
    move(plot, start + 8j)
    design.settle()
    QTest.qWait(400)
    assert output.frame == fitted
    tops = []
    output.box.sigRangeChanged.connect(lambda: tops.append(output.frame.high.imag))
    move(plot, start + 5j / plot.frame.pixel.imag)
    peak = design.settle().figures.control_peak
    assert peak > fitted.high.imag
    qtbot.waitUntil(lambda: output.frame.high.imag > peak and len(tops) >= 6)
    assert tops == sorted(tops) and output.frame.high.real == fitted.high.real
    release(plot, start)


def test_a_cursor_reads_the_curve_and_marks_the_same_frequency_in_the_other_views(design):
    design.pick_in_bar("View", "Loop Shaping")
    plot, phase, nichols = design.magnitude, design.widget("Phase of the loop gain"), design.widget("Nichols")
    move(plot, on_magnitude(design, 8.0) + 3j, NO_BUTTON)
    (text,) = [text for text in drawing_of(plot, "log").labels if ", " in text]
    frequency, level = numbers_in(text)
    assert (frequency, level) == pytest.approx((8, PEER.magnitude(frequency)), rel=0.04)
    assert level == pytest.approx(PEER.magnitude(frequency), abs=0.06)
    assert drawing_of(phase, "log").one("x rule", "muted") == pytest.approx([frequency], rel=2e-3)
    wanted = complex(PEER.phase(frequency)[0], PEER.magnitude(frequency))
    assert abs(drawing_of(nichols).points("dot", "surface") - wanted).min() < 0.2
    move(plot, plot.frame.bottom_left + complex(30, -30), NO_BUTTON)
    assert not drawing_of(phase, "log").all("x rule", "muted")


def test_two_pinned_cursors_give_a_difference_follow_an_edit_and_are_freed(design):
    design.choose("Main view", "Loop gain")
    plot = design.magnitude
    for frequency in (0.15, 6.0):
        click(plot, on_magnitude(design, frequency))
    (first, _), (second, level) = (numbers_in(label_of(plot, f"{number}: ")) for number in (1, 2))
    change = PEER.magnitude(second) - PEER.magnitude(first)
    assert numbers_in(label_of(plot, "Δ")) == pytest.approx(
        [second - first, change, change / math.log10(second / first)], rel=0.01
    )
    assert design.project == PROJECT
    design.type("Controller gain", "3.5")
    assert numbers_in(label_of(plot, "2: "))[1] == pytest.approx(level - 6.02, abs=0.1)
    click(plot, plot.frame.to_pixels(plot.traces()[0].point_at(math.log10(second))))
    assert not [text for text in drawing_of(plot, "log").labels if text.startswith(("2: ", "Δ"))]


def test_a_cursor_in_time_marks_the_control_and_another_workspace_has_cursors_of_its_own(design):
    output, control = (design.widget(f"Step response of the {name}") for name in ("output", "control"))
    click(output, output.frame.to_pixels(complex(0.55, PEER.output(np.array([0.55]))[0])))
    time, value = numbers_in(label_of(output, "1: ", "linear"))
    assert (time, value) == pytest.approx((0.55, PEER.output(np.array([time]))[0]), abs=0.02)
    assert numbers_in(label_of(control, "1: ", "linear"))[0] == pytest.approx(PEER.samples(9)[1][5], rel=0.01)
    design.go_to("Robustness")
    chart = design.widget("Envelope of the magnitude")
    click(chart, chart.frame.to_pixels(complex(0, PEER.magnitude(1.0))))
    frequency, level = numbers_in(label_of(chart, "1: "))
    assert level == pytest.approx(PEER.magnitude(frequency), abs=0.1)
    assert not drawing_of(design.widget("Envelope of the step")).all("x rule", "accent")


def test_nyquist_has_marks_at_the_frequencies_that_they_name(design):
    design.choose("Main view", "Nyquist")
    marks = {text: at for text, at in drawing_of(design.widget("Nyquist")).labels.items() if text.endswith("rad/s")}
    assert len(marks) >= 3
    for text, at in marks.items():
        assert at == pytest.approx(PEER.gain(numbers_in(text)[0]), abs=2e-3)


@pytest.mark.parametrize(
    ("title", "role", "response"),
    [
        ("Plant", "plant", lambda plant, controller: plant),
        ("Controller", "controller", lambda plant, controller: controller),
        ("Control sensitivity, CS", "closed_loop", lambda plant, controller: controller / (1 + plant * controller)),
        ("Load sensitivity, PS", "closed_loop", lambda plant, controller: plant / (1 + plant * controller)),
    ],
)
def test_the_plant_the_controller_cs_and_ps_are_drawn(design, title, role, response):
    def value(frequency):
        return response(*(ratio_at(part, np.exp(1j * frequency * H)) for part in (PEER.sampled, CONTROLLER)))

    design.choose("Frequency view", title)
    magnitude, phase = (
        drawing_of(design.widget(f"{title}: {part}"), "log").one("line", role) for part in ("magnitude", "phase")
    )
    assert_follows(magnitude, lambda at: decibels(value(at)), 1e-5, BAND)
    phase = phase[phase.real < BAND[1]]
    assert np.exp(1j * np.radians(phase.imag)) == pytest.approx(np.sign(value(phase.real)), abs=1e-5)


def visible_texts(studio):
    window = studio.window
    for widget in (widget for kind in (QLabel, QLineEdit, QAbstractButton) for widget in window.findChildren(kind)):
        yield widget.text() if widget.isVisible() else ""
    for table in filter(QTableWidget.isVisible, window.findChildren(QTableWidget)):
        yield from (cell.text for line in getattr(table, "rows", ()) for cell in line)
    for plot in filter(PlotView.isVisible, window.findChildren(PlotView)):
        yield from plot.x_axis.labels(plot.frame.low.real, plot.frame.high.real, plot.frame.rect.width()).values()
        if plot.x_axis.meaning.unit == "frequency":
            yield from drawing_of(plot, "log" if plot.x_axis.meaning.is_log else "linear").labels
    yield from (metric.sentence for metric in studio.figures.values())


def test_in_hertz_no_workspace_shows_radians_per_second(studio):
    controller = Emulation(compensator="lead", phase_margin=50.0, crossover=2.0, prewarp=2.0)
    studio.open(project_of("1/(s(s+1))", 0.1, controller, requirements=(("bandwidth", 2.0),)))
    assert sum("rad/s" in text for text in visible_texts(studio)) >= 6
    studio.keys("Ctrl+H")
    assert studio.type("Bandwidth", "0.5").project.requirements == (("bandwidth", pytest.approx(0.5 * HZ)),)
    assert studio.type("Wanted crossover", "0.4").margins.crossover == pytest.approx(0.4 * HZ, rel=0.01)
    found = [*visible_texts(studio), *drawing_of(studio.zplane, "z").labels]
    for view in ("s-plane", "Closed-loop poles", "Reference to output", "w-plane"):
        studio.choose("Main view", view)
        found += visible_texts(studio)
    for workspace in ("Robustness", "Sampling"):
        page = studio.go_to(workspace)
        found += visible_texts(studio)
    for title in ("Back to s", "Sample time", "Signal bench"):
        click_tab(page.tabs, title)
        studio.settle()
        found += visible_texts(studio)
    assert [text for text in found if "rad/s" in text] == [] and sum("Hz" in text for text in found) > 30


def test_the_closed_loop_poles_are_listed_slowest_first(design):
    design.choose("Time view", "Closed-loop poles")
    poles = sorted((pole for pole in PEER.poles if pole.imag >= 0), key=abs, reverse=True)
    for cells, pole in zip(design.widget("Closed-loop poles").rows, poles, strict=True):
        place, texts = cmath.log(pole) / H, [cell.text for cell in cells]
        lasting = numbers_in(texts[3])[0] * (1e-3 if texts[3].endswith("ms") else 1)
        found = [*(numbers_in(text)[0] for text in texts[:3]), lasting]
        assert found == pytest.approx([pole.real, -place.real / abs(place), abs(place), -1 / place.real], rel=5e-3)


def test_the_s_plane_tells_apart_and_drags_roots_that_crowd_at_one(studio):
    h = 1e-5
    studio.open(project_of("1/(s+1)", h, "5(z-0.99997)(z-0.99992)/((z-1)(z-0.9998))"))
    studio.choose("Main view", "s-plane")
    plot = studio.widget("s-plane")
    drawn = drawing_of(plot)
    assert_same_points(drawn.points("ring", "controller"), [math.log(0.99997) / h, math.log(0.99992) / h], 1e-6)
    assert_same_points(
        drawn.points("square", "closed_loop"), np.log(studio.session.analysis.closed_loop_poles) / h, 1e-6
    )
    zeros = studio.drag(plot, *(plot.frame.to_pixels(complex(place)) for place in (-3, -5))).law.feedback.zeros
    assert sorted(math.log(zero.re) / h for zero in zeros) == pytest.approx([-8, -5], abs=2 * plot.frame.pixel.real)
    studio.click("Add complex poles")
    click(plot, plot.frame.to_pixels(-4 + 3j))
    poles = studio.settle().law.feedback.poles
    assert min(abs(cmath.log(complex(pole)) / h - (-4 + 3j)) for pole in poles) < 2 * plot.frame.pixel.real


def test_roots_and_wanted_poles_are_typed_in_s_or_by_frequency_and_stay_shown_so(design):
    zeros = design.type("Root 1", "s = -2").law.feedback.zeros
    assert min(abs(complex(zero) - math.exp(-0.2)) for zero in zeros) < 1e-11
    QTest.keyClick(design.widget("Root 1"), Qt.Key.Key_Return)
    assert design.widget("Root 2").text() == "s = −3.56675"
    design.open(project_of("1/(s(s+1))", H, Rst(("0.5",))))
    poles = design.type("Wanted poles", "0.5 Hz zeta 0.6, s = -10").closed_loop_poles
    for place in (0.5 * HZ * (-0.6 + 0.8j), -10):
        assert abs(poles - cmath.exp(place * H)).min() < 1e-9
    design.type("Lower limit of u", "-1k")
    assert design.widget("Wanted poles").text() == "3.14159 rad/s ζ = 0.6, 10 rad/s"


@pytest.mark.parametrize("controller", [Emulation("4(s/2+1)/(s/20+1)"), WPlane("4(w/2+1)/(w/20+1)")])
def test_a_controller_in_s_or_w_is_dragged_and_keeps_its_kind(studio, controller):
    studio.open(project_of("1/(s(s+1))", H, controller))
    studio.choose("Frequency view", "Loop gain")
    dragged = studio.drag_plane(0.9 / 1.1, 0.6).project.controller
    variable = controller.variable
    assert dragged.kind == controller.kind and dragged.tf.endswith(f"+1)/({variable}/20+1)")
    assert float(dragged.tf.removeprefix(f"4({variable}/").partition("+")[0]) == pytest.approx(5, abs=0.1)
    plot = studio.magnitude
    start = plot.frame.to_pixels(plot.handle_places()[1, ""])
    assert abs(1 + studio.drag(plot, start, start - 40).law.feedback.delta_zpk.poles[0]) > 0.2


def test_a_root_snaps_to_one_and_can_still_be_dragged_to_0_99(studio):
    studio.open(project_of("1/(s+1)", H, "0.1/(z-0.5)"))
    plot, one, seen = studio.zplane, studio.pixel(1), []
    press(plot, studio.pixel(0.5))
    for pixels in range(-22, 4):
        move(plot, one + pixels)
        seen.append(studio.project.controller.tf)
    release(plot, one)
    assert seen[-9:] == ["0.1/(z-1)"] * 9 and "0.1/(z-0.99)" in seen and "0.1/(z-0.98)" in seen


def test_a_click_that_adds_a_sample_of_delay_says_so(studio):
    notices = []
    studio.session.notice.connect(notices.append)
    studio.click("Add a real zero")
    studio.click_plane(0.4)
    studio.click("Add a real pole")
    assert studio.click_plane(-0.6).law.feedback.relative_degree == 0 and not notices
    studio.click("Add a real pole")
    assert studio.click_plane(0.2).law.feedback.relative_degree == 1 and "added a sample of delay" in notices[-1]


def test_the_computation_delay_is_in_the_sampling_section_and_follows_the_sample_time(design):
    before = design.session.analysis.margins.phase
    design.type("Computation delay", "Ts/2")
    analysis = design.type("Sample time", "1/10")
    assert analysis.margins.phase.value == pytest.approx(before.value - math.degrees(before.frequency * H / 2), abs=0.1)
    assert float(design.type("Sample time", "1/50").process.actuator.dead_time) == 0.01


def test_a_prefilter_and_a_path_from_r_are_added_typed_and_removed(design):
    plain = design.session.analysis
    design.pick("Add to the controller", "Prefilter")
    shaped = design.type("Prefilter", "1/(s+1)")
    assert shaped.margins == plain.margins and shaped.figures.rise_time > 2 * plain.figures.rise_time
    design.click("Remove the prefilter")
    design.pick("Add to the controller", "Path from r")
    assert design.type("Path from r", "0.147z^2/((z-1)(z-0.3))").step.control.value[0] == pytest.approx(0.147)
    assert design.click("Remove the path from r").project == PROJECT


def test_long_numbers_are_shown_rounded_until_their_field_is_edited(studio):
    antenna = zlocus.load(EXAMPLES / "antenna.zlocus")
    text = "8.123456789012345(z-0.9048374180359595)/z"
    studio.open(replace(antenna, controller=replace(antenna.controller, tf=text)))
    field = studio.widget("Controller")
    assert (field.shown_text, studio.widget("Controller gain").shown_text) == ("8.1235…(z-0.90484…)/z", "8.1235…")
    rounded = field.grab().toImage()
    studio.keys()
    QTest.mouseClick(field, LEFT)
    assert field.shown_text == text == studio.project.controller.tf and field.grab().toImage() != rounded


def test_in_simulation_a_cursor_prefers_the_output_and_marks_the_control(design):
    charts = design.go_to("Simulation").charts
    output, control = charts["output"], charts["control"]
    end = 0.9 * output.frame.high.real
    click(output, output.frame.to_pixels(complex(end, 1)))
    assert ", y(t) " in label_of(output, "1: ", "linear")
    assert drawing_of(control).one("x rule", "accent") == pytest.approx([end], rel=0.01)
