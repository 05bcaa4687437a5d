import math

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from support.loops import assert_same_roots, project_of
from support.studio import LEFT
from zlocus.design.methods.emulation import Emulation
from zlocus.project.document import Matrices
from zlocus.sampling.c2d import DISCRETIZATIONS
from zlocus.ui.widgets.formula_view import FormulaView


def formulas(studio):
    return [view.accessibleName() for view in studio.window.findChildren(FormulaView) if view.isVisible()]


def messages(studio):
    labels = studio.window.pages.design.sidebar.findChildren(QLabel)
    return [label.text() for label in labels if label.property("role") == "mistake" and label.isVisible()]


def pick_from_menu(studio, button, title):
    menu = studio.widget(button).menu()
    menu.popup(QPoint(0, 0))
    (action,) = [action for action in menu.actions() if action.text() == title]
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    return studio.settle()


def slide(studio, name, pixels):
    slider = studio.widget(name)
    start = slider.rect().center()
    QTest.mousePress(slider, LEFT, pos=start)
    for step in (1, 2):
        QTest.mouseMove(slider, start + QPoint(pixels * step // 2, 0))
    QTest.mouseRelease(slider, LEFT, pos=start + QPoint(pixels, 0))
    return studio.settle()


def test_the_plant_is_shown_as_it_was_read(studio):
    studio.type("Plant", "6exp(-2s)/(3s+1)")
    assert formulas(studio)[0] == "G(s) = 2 / (s + 0.3333) e^(-2s)"
    facts = studio.widget("Poles, zeros and DC gain of the plant").text().split()
    assert facts == ["Poles:", "−0.3333", "Zeros:", "none", "DC", "gain:", "6"]


def test_a_mistake_is_marked_in_place_and_the_plots_stay(studio):
    good = studio.session.analysis
    studio.type("Plant", "(s+1")
    assert studio.widget("Plant").property("invalid")
    assert "never closed" in messages(studio)[0]
    assert not studio.widget("Export").isEnabled()
    assert studio.session.analysis is not None
    assert studio.keys("Ctrl+Z").project == good.project
    assert (studio.widget("Plant").text(), messages(studio)) == (good.project.plant, [])


def test_a_refused_number_is_marked_and_undo_takes_it_back(studio):
    studio.type("Sample time", "5 sm")
    assert studio.widget("Sample time").property("invalid")
    assert (studio.widget("Sample time").text(), studio.project.sample_time) == ("5 sm", 1)
    studio.keys("Ctrl+Z")
    assert (studio.widget("Sample time").text(), messages(studio)) == ("1 s", [])


def test_a_new_name_becomes_a_parameter_with_a_slider(studio):
    studio.type("Plant", "K exp(-Ls)/(s+1)")
    studio.click("Add as a parameter")
    assert studio.project.parameters == (("K", 1), ("L", 1))
    assert studio.type("Parameter L", "3").plant.lag == 3
    gain = slide(studio, "Slider for K", 30).plant.dc_gain()
    assert gain == pytest.approx(dict(studio.project.parameters)["K"])
    assert gain > 2
    assert studio.keys("Ctrl+Z").plant.dc_gain() == pytest.approx(1)


def test_enter_adds_parameters_and_ts_is_the_sample_time(studio):
    studio.type("Sample time", "0.25")
    studio.type("Controller", "Kp+Ki*Ts*z/(z-1)")
    assert studio.keys("Return").law.feedback.difference_coefficients()[0] == [1.25, -1]
    assert studio.project.parameters == (("Kp", 1), ("Ki", 1))


def test_tab_follows_the_layout(studio):
    QTest.mouseClick(studio.widget("Controller"), LEFT)
    names = []
    for _ in range(13):
        studio.keys("Tab")
        names.append(studio.window.focusWidget().accessibleName())
    assert [name for name in names if name.startswith(("Root", "Lower", "Over"))] == [
        "Root 1",
        "Root 2",
        "Lower limit of u",
        "Overshoot",
    ]


def test_a_plant_that_cannot_be_read_stays_in_its_form(studio):
    studio.type("Plant", "1/(s+")
    studio.widget("Form of the plant").setFocus()
    studio.keys("Down")
    assert studio.widget("Plant").text() == "1/(s+"


def test_formulas_do_not_outlive_their_project(studio):
    studio.open(project_of("1/(s+", 1.0))
    assert not any(formulas(studio))


def test_coefficient_and_root_lists(studio):
    studio.choose("Form of the plant", "Coefficients")
    assert studio.widget("Denominator").text().split() == ["1", "0.1", "0"]
    studio.type("Denominator", "1 2 5")
    assert studio.type("Dead time", "2").plant.lag == 2
    studio.choose("Form of the plant", "Zeros, poles")
    assert studio.widget("Poles").text() == "-1 ± 2j"
    studio.type("Poles", "0.5, 0.25")
    assert_same_roots(studio.choose("Domain of the plant", "Discrete (z)").plant.all_poles, [0.5, 0.25])


def test_matrix_grids(studio):
    before = studio.project
    studio.choose("Form of the plant", "State space")
    assert studio.project == before
    grid = studio.widget("State-space matrices")
    QTest.mouseClick(grid.viewport(), LEFT, pos=grid.visualItemRect(grid.item(1, 0)).center())
    QTest.keyClick(grid, "-")
    QTest.keyClick(grid.focusWidget(), "4")
    QTest.keyClick(grid.focusWidget(), Qt.Key.Key_Return)
    QApplication.processEvents()
    studio.settle()
    assert studio.project.plant == Matrices((("0", "1"), ("-4", "-0.1")), (("0",), ("1",)), (("0.1", "0"),))
    assert len(studio.click("Add a state").plant.poles) == 3


def test_sample_time_as_a_rate_and_by_slider(studio):
    studio.choose("Period or rate", "Rate")
    assert studio.widget("Sample time").text() == "1 Hz"
    assert studio.type("Sample time", "4").project.sample_time == 0.25
    studio.type("Sample time", "1")
    faster = slide(studio, "Slider for the sample time", -20)
    assert faster.project.sample_time < 0.5
    assert faster.bode.frequency[-1] > 6


def test_the_sampled_plant_in_another_notation(studio):
    studio.choose("Notation of the sampled plant", "Expanded in z⁻¹")
    assert formulas(studio)[1] == "G(z) = (0.04837 + 0.04679 z^-1) / (1 - 1.905 z^-1 + 0.9048 z^-2) z^-1"


def test_emulation_by_every_method_then_one_click_to_a_direct_design(studio):
    studio.choose("Kind of controller", "Emulation, in s")
    studio.type("Controller", "(10s+1)/(s+1)")
    for key, method in DISCRETIZATIONS.items():
        analysis = studio.choose("Discretization method", method.title)
        assert analysis.project.controller == Emulation("(10s+1)/(s+1)", key)
        assert analysis.continuous.step.value.max() == pytest.approx(1.163, abs=1e-3)
    studio.choose("Discretization method", "Tustin, prewarped")
    emulated = studio.type("Prewarp frequency", "0.8")
    direct = studio.click("Turn into a direct design")
    assert (direct.project.controller.kind, direct.continuous) == ("direct", None)
    assert direct.margins.phase.value == pytest.approx(emulated.margins.phase.value, rel=1e-12)


def test_the_table_takes_exact_values(studio):
    studio.type("Root 2", "0.123456789012")
    studio.type("Controller gain", "-2,5")
    assert studio.project.controller.tf == "-2.5(z-0.905)/(z-0.123456789012)"
    studio.type("Root 1", "0.5+-0.25j")
    assert studio.project.controller.tf == "-2.5((z-0.5)^2+0.25^2)/(z(z-0.123456789012))"
    studio.click("Delete root 1")
    pick_from_menu(studio, "Add a pole or zero", "Add a real zero")
    assert studio.project.controller.tf.endswith("(z-0.7)/(z-0.123456789012)")


def test_limits(studio):
    assert studio.type("Lower limit of u", "-2").law.limits == (-2, math.inf)
    studio.type("Upper limit of u", "-3")
    assert "must be below" in messages(studio)[0]
    assert studio.type("Upper limit of u", "3").law.limits == (-2, 3)


def test_requirements_are_added_judged_and_removed(studio):
    studio.type("Overshoot", "10")
    assert studio.figures["overshoot"].met is False
    pick_from_menu(studio, "Add a requirement", "Peak sensitivity")
    studio.type("Peak sensitivity", "2")
    assert studio.figures["peak_sensitivity"].met is True
    studio.click("Remove overshoot")
    assert studio.figures["overshoot"].met is None
