"""Tune, and the Robustness workspace."""

from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

from support.loops import project_of
from support.studio import LEFT, move, press, release
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.pid.method import Pid

OPTIONS, WORST = "What Tune may change, and what it aims for", "Worst figures among the plants tried"


def start_tuning(studio, qtbot):
    """Click Tune, and wait until the plots show a design of the search's."""
    start = studio.project
    QTest.mouseClick(studio.widget("Tune"), LEFT)
    qtbot.waitUntil(lambda: studio.session.analysis.project != start, timeout=60_000)
    assert studio.window.tuner.is_running


def hard(studio):
    """No design meets this, so the search runs its longest."""
    return studio.open(replace(studio.project, requirements=(("settling_time", 0.5), ("overshoot", 1.0)))).project


def test_tune_meets_the_requirements_in_one_undo_step_and_leaves_a_lock_alone(studio):
    studio.type("Controller", "40(z-0.5)/(z+0.2)")
    start = studio.pick(OPTIONS, "pole 1").project
    tuned = studio.click("Tune")
    assert tuned.requirements_met
    assert complex(tuned.law.feedback.poles[0]) == -0.2
    assert studio.widget("What Tune found").text().startswith("Every requirement is met")
    assert studio.keys("Ctrl+Z").project == start
    assert studio.window.tuner.result is None


def test_cancel_goes_back_and_leaves_no_step(studio, qtbot):
    start = hard(studio)
    start_tuning(studio, qtbot)
    assert studio.click("Cancel").project == start
    assert studio.session.history.undo_label is None


def test_an_edit_during_the_search_is_not_overwritten(studio, qtbot):
    hard(studio)
    start_tuning(studio, qtbot)
    assert studio.type("Controller", "3").project.controller.tf == "3"
    assert "changed the project meanwhile" in studio.widget("What Tune found").text()
    assert studio.click("Use the tuned controller").law.feedback.poles


def test_a_miss_names_the_requirement_and_offers_a_pole_and_a_zero(studio):
    studio.open(replace(studio.project, controller=Direct("1")))
    assert not studio.click("Tune").requirements_met
    assert "Falls short" in studio.widget("What Tune found").text()
    assert studio.click("Add a pole and a zero").requirements_met


def test_the_worst_plant_is_found_loaded_and_tuned_for(studio):
    needs = (("phase_margin", 55.0),)
    studio.open(project_of("K exp(-s)/(4s+1)", 0.25, Pid(2.0, 4.0), parameters=(("K", 1.0),), requirements=needs))
    page = studio.go_to("Robustness")
    studio.click("Vary K")
    studio.type("Highest K", "1,5")
    studio.click("Vary the delay")
    assert studio.project.ranges == (("K", (0.8, 1.5)), ("delay", (0.8, 1.2)))
    assert "miss a requirement" in studio.widget("Verdict on the family").text()
    worst = min(member.metric("phase_margin") for member in page.members)
    loaded = studio.click_row(WORST, "Phase margin")
    assert loaded.project.parameters == (("K", 1.5), ("delay", 1.2))
    assert loaded.margins.phase.value == pytest.approx(worst)
    studio.keys("Ctrl+Z")
    studio.click("Tune for every plant")
    studio.settle()
    assert min(member.metric("phase_margin") for member in page.members) >= 55
    studio.type("Highest K", "30")
    assert "not stable" in studio.widget("Verdict on the family").text()


def test_the_plots_hold_still_through_the_first_drag_after_tune(studio):
    pole = max(studio.click("Tune").closed_loop_poles, key=lambda z: z.imag)
    start, frame = studio.pixel(pole), studio.zplane.frame
    press(studio.zplane, start)
    move(studio.zplane, start - 12j)
    studio.settle()
    assert studio.zplane.frame == frame
    release(studio.zplane, start - 12j)
    assert studio.window.tuner.result is None
