import math
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from support.loops import project_of
from support.studio import NO_BUTTON, PLAIN, move, point, press, release
from zlocus.design.methods.emulation import Emulation
from zlocus.session import worker

SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_roots_snap_to_one_to_zero_and_onto_plant_roots(studio):
    studio.drag_plane(-0.2, 0.015 + 0.2j)
    assert studio.project.controller.tf == "9(z-0.905)/z"
    studio.drag_plane(0, 0.985)
    assert studio.project.controller.tf == "9(z-0.905)/(z-1)"
    studio.drag_plane(0.905, 0.5)
    analysis = studio.drag_plane(0.5, 0.89)
    assert analysis.loop.gain.cancellation[1].tolist() == [math.expm1(-0.1)]


def test_shift_turns_snapping_off(studio):
    pole = studio.drag_plane(-0.2, 0.015, SHIFT).law.feedback.poles[0]
    assert complex(pole) == pytest.approx(0.015, abs=0.006)


def test_a_click_on_a_root_changes_nothing(studio):
    before = studio.project
    assert studio.click_plane(0.905).project == before


def test_a_pair_mirrors_and_lands_on_the_axis_as_a_double_root(studio):
    studio.keys("Shift+P")
    studio.click_plane(-0.5 + 0.5j)
    poles = studio.drag_plane(-0.5 - 0.5j, -0.6 - 0.3j).law.feedback.poles
    assert [complex(pole) for pole in poles] == pytest.approx([-0.2, -0.6 + 0.3j, -0.6 - 0.3j], abs=0.01)
    poles = studio.drag_plane(-0.6 + 0.3j, -0.6 + 0.01j).law.feedback.poles
    assert poles[1] == poles[2] and poles[1].im == 0


def test_the_eraser_and_the_delete_key(studio):
    studio.click("Delete a pole or zero")
    studio.click_plane(-0.2)
    assert studio.project.controller.tf.endswith("(z-0.905)/z")
    studio.click_plane(0)
    assert "Delete a zero first" in studio.window.toast.text()
    studio.click("Select and drag")
    studio.click_plane(0.905)
    assert studio.keys("Delete").law.feedback.delta_zpk.order == 0


def test_arrow_keys_move_the_selected_root_or_else_the_gain(studio):
    assert studio.keys("Up").law.feedback.gain > 9
    pole = studio.keys("Space", "Space", "Right", "Right").law.feedback.poles[0]
    assert -0.19 < complex(pole).real < -0.17


def test_escape_cancels_a_drag(studio):
    before = studio.project
    press(studio.zplane, studio.pixel(-0.2))
    move(studio.zplane, studio.pixel(-0.6))
    assert studio.project != before
    QTest.keyClick(studio.zplane, Qt.Key.Key_Escape)
    assert (studio.project, studio.session.history.undo_label) == (before, None)


@pytest.mark.parametrize("controller", ["0.3", Emulation("0.3")])
def test_dragging_a_closed_loop_pole_sets_the_gain(studio, controller):
    # z² − z + K: the poles are at 0.5 ± j·√(K − 0.25).
    studio.open(project_of("1/(z(z-1))", 1.0, controller))
    analysis = studio.drag_plane(0.5 + math.sqrt(0.05) * 1j, 0.6 + 0.5j)
    assert float(analysis.law.feedback.gain) == pytest.approx(0.5, abs=0.01)


def test_hover_gives_z_damping_frequency_and_gain(studio):
    studio.open(project_of("1/(z(z-1))", 1.0, "0.5"))
    move(studio.zplane, studio.pixel(0.5 + 0.5j), NO_BUTTON)
    assert studio.window.pages.design.zplane.readout.text().split("    ") == [
        "z = 0.5 + 0.5j",
        "ζ = 0.404",
        "ωn = 0.858 rad/s",
        "gain 0.5",
    ]


def test_dragging_the_magnitude_sets_the_gain_while_the_axes_hold_still(studio):
    plot = studio.magnitude
    before = plot.frame
    start = before.to_pixels(complex(math.log10(0.3), 20 * math.log10(0.7125 / 0.3)))
    end = start - 12j / before.pixel.imag
    press(plot, start)
    move(plot, end)
    assert float(studio.settle().law.feedback.gain) == pytest.approx(9 * 10 ** (-12 / 20), rel=0.08)
    assert plot.frame == before
    release(plot, end)
    assert plot.frame != before


def test_a_root_drags_along_the_magnitude(studio):
    plot = studio.magnitude
    start = plot.frame.to_pixels(plot.handle_places()[0, ""])
    zero = studio.drag(plot, start, start + math.log10(3) / plot.frame.pixel.real).law.feedback.zeros[0]
    assert complex(zero) == pytest.approx(math.exp(-0.3), abs=0.01)


def test_at_fast_sampling_the_view_is_near_one_and_a_drag_has_its_resolution(studio):
    studio.open(project_of("1/(s(s+1))", 1e-6, "2(z-0.999998)/(z-0.999995)"))
    assert abs(studio.zplane.frame.low) < 1e-4
    assert studio.zplane.backdrop.around_labels.rectCount() >= 20, "the grid has few labels"
    zero = studio.drag_plane(0.999998, 0.999997).law.feedback.zeros[0]
    assert zero.offset == pytest.approx(-3e-6, rel=0.02)


def test_a_zoomed_view_stays_until_it_is_fitted(studio):
    plot, fitted = studio.zplane, studio.zplane.frame
    at = QPointF(point(studio.pixel(1)))
    wheel = QWheelEvent(
        at,
        plot.viewport().mapToGlobal(at),
        QPoint(),
        QPoint(0, 600),
        NO_BUTTON,
        PLAIN,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(plot.viewport(), wheel)
    studio.type("Controller gain", "8")
    assert plot.frame.pixel.real < 0.5 * fitted.pixel.real
    studio.keys("Ctrl+0")
    assert plot.frame.pixel == pytest.approx(fitted.pixel)


def test_with_a_hundred_samples_of_dead_time_a_drag_never_waits_for_the_analysis(studio, monkeypatch):
    studio.open(project_of("exp(-5s)/(10s+1)", 0.05, "(z-0.995)/(z-1)"))
    go_on, analyze = threading.Event(), worker.analyze_without_locus
    monkeypatch.setattr(worker, "analyze_without_locus", lambda project: go_on.wait(60) and analyze(project))
    press(studio.zplane, studio.pixel(0.995))
    for z in (0.994, 0.993, 0.992):
        move(studio.zplane, studio.pixel(z))
        studio.window.grab()
        assert complex(studio.zplane.handles.members[0].root) == pytest.approx(z, abs=1e-4)
    release(studio.zplane, studio.pixel(0.992))
    go_on.set()
    analysis = studio.settle()
    assert analysis.project == studio.project
    assert analysis.locus.offsets.shape[1] == 102


@pytest.mark.parametrize(
    ("plant", "period", "controller"),
    [
        ("2", 1.0, "1"),
        ("1/(s+1)", 1.0, "0"),
        ("s/(s+1)^2", 0.1, "1"),
        ("1/s^2", 1.0, "1e12"),
        ("1/(s^2+1)", 0.1, "-1e-9"),
        ("(s+2)/(s+1)", 0.1, "-3"),
        ("1/(z-1)", 1.0, "2"),
        ("z^-800", 1.0, "0.5"),
        ("1/(s(s+1))", 1e-12, "1"),
        ("exp(-s)/(s-1)", 0.1, Emulation("s^2+1")),
    ],
)
def test_odd_loops_are_drawn(studio, plant, period, controller):
    requirements = (("overshoot", 0.0), ("settling_time", 1.0), ("rise_time", 1.0), ("damping", 1.0))
    studio.open(project_of(plant, period, controller, requirements=requirements))
    for plot in (studio.zplane, studio.magnitude):
        move(plot, complex(200, 50), NO_BUTTON)
    studio.window.grab()
    assert studio.session.mistake is None


def test_a_bode_plot_panned_sideways_still_fits_its_curve_in_height(studio):
    plot, fitted = studio.magnitude, studio.magnitude.frame
    empty = fitted.bottom_left + complex(120, -12)
    press(plot, empty)
    for step in range(1, 5):
        move(plot, empty + (10 + 1j) * step)
    release(plot, empty + 40)
    panned = plot.frame
    assert panned.low.real < fitted.low.real
    studio.type("Controller gain", "900")
    assert plot.frame.low.real == panned.low.real
    assert plot.frame.high.imag > panned.high.imag + 30


def shown_pixels(studio, plot):
    """Return the plot's pixels from the screen, since `grab` would paint the plot afresh."""
    corner = plot.mapTo(studio.window, QPoint(0, 0))
    shot = studio.window.screen().grabWindow(studio.window.winId(), corner.x(), corner.y(), plot.width(), plot.height())
    image = shot.toImage().convertToFormat(QImage.Format.Format_RGB32)
    return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)[..., :3]


@pytest.mark.parametrize(
    "loop",
    [
        ("0.1/(s(s+0.1))", 1.0, "9(z-0.9)/(z+0.2)"),
        ("(s^2/16+0.01s+1)/(s(s+1)(s^2/25+0.01s+1))", 0.1, "2(z-0.9)/(z-0.6)"),
        ("exp(-3s)/(10s+1)", 0.1, "(z-0.9)/(z-0.5)"),
    ],
)
def test_the_picture_in_a_drag_is_that_at_rest(studio, monkeypatch, loop):
    studio.open(project_of(*loop))
    design = studio.window.pages.design
    plots = studio.zplane, *design.bode.plots, *design.step.plots
    before, origin = [shown_pixels(studio, plot) for plot in plots], studio.pixel(0.9)
    press(studio.zplane, origin)
    move(studio.zplane, origin - 30, modifiers=SHIFT)
    studio.settle()
    for plot, first in zip(plots, before, strict=True):
        assert plot.draft
        drafted = shown_pixels(studio, plot)
        plot.viewport().repaint()
        repeated = shown_pixels(studio, plot)
        # A release would also fit the axes again.
        with monkeypatch.context() as patch:
            patch.setattr(type(plot), "draft", False)
            plot.viewport().repaint()
        careful = shown_pixels(studio, plot)
        assert np.count_nonzero(abs(careful - first).max(axis=2) > 60) > 100, "the drag changed nothing"
        for quick in (drafted, repeated):
            assert np.count_nonzero(abs(careful - quick).max(axis=2) > 150) < 25, plot.accessibleName()
    release(studio.zplane, origin - 30)
