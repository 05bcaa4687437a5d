import math
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QLineEdit, QSlider

from support.studio import LEFT, PLAIN, click_tab, press, release
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.project.document import Project
from zlocus.studies.c2d_comparison import TITLES

ANTENNA = Project(1.0, "0.1/(s(s+0.1))", Emulation("(10s+1)/(s+1)"), requirements=(("overshoot", 20.0),))


def open_page(studio, title):
    studio.open(ANTENNA)
    workspace = studio.go_to("Sampling")
    click_tab(workspace.tabs, title)
    studio.settle()
    page = workspace.page
    for kind in (QAbstractButton, QComboBox, QLineEdit, QSlider):
        for control in page.side.findChildren(kind):
            if control.isVisible():
                assert control.accessibleName() and control.toolTip()
    assert not page.side.verticalScrollBar().isVisible()
    return page


def says(page):
    return " ".join(label.text() for label in page.side.findChildren(QLabel) if label.isVisible())


def formulas(card):
    return [line.formula.plain() for _, view in card.parts for line in view.derivation if not isinstance(line, str)]


def click_cell(studio, table, name, column, inset=None):
    (line,) = [line for line, cells in enumerate(table.rows) if cells[0].text == name]
    box = table.visualRect(table.model().index(line, column % table.columnCount()))
    place = box.center() if inset is None else QPoint(box.left() + inset, box.center().y())
    QTest.mouseClick(table.viewport(), LEFT, PLAIN, place)
    studio.settle()
    return table.rows[line]


def test_comparing_and_adopting_a_method(studio):
    page = open_page(studio, "Equivalents")
    assert [cells[0].text for cells in page.table.rows[1:]] == list(TITLES.values())
    assert click_cell(studio, page.table, "Simpson", 0, inset=10)[-2].text == "Loses stability"
    assert "simpson" in page.table.colours
    assert "turns a stable system unstable" in says(page)
    studio.type("Sample time", "200 ms")
    assert studio.project == ANTENNA
    row = click_cell(studio, page.table, "Triangle hold", -1)
    assert (studio.project.controller, studio.project.sample_time) == (Emulation("(10s+1)/(s+1)", "foh"), 0.2)
    assert (row[5].text, row[-1].text) == (f"{studio.session.analysis.margins.phase.value:.1f}°", "In use")
    click_cell(studio, page.table, "Tustin, prewarped", 2)
    studio.type("Prewarp at", "2")
    QTest.keyClick(page.table, Qt.Key.Key_Return)
    assert studio.project.controller == Emulation("(10s+1)/(s+1)", "tustin", 2)
    studio.keys("Ctrl+Z", "Ctrl+Z")
    assert studio.project == ANTENNA


def test_typed_models_and_their_mistakes(studio):
    page = open_page(studio, "Equivalents")
    studio.type("H(s)", "1/(s+")
    assert "ends too soon" in says(page)
    assert page.charts.step.is_dimmed
    studio.type("H(s)", "exp(-0.5s)/(s+1)")
    assert click_cell(studio, page.table, "Matched pole-zero", 1)[-2].text == "Does not apply"
    assert "whole number" in says(page)
    studio.type("Error up to", "9")
    assert "Nyquist" in says(page)
    assert studio.project == ANTENNA


def test_state_feedback_opens_on_the_plant(studio):
    studio.open(Project(0.1, "1/s^2", StateFeedback(("0.8", "0.7"))))
    page = studio.go_to("Sampling").page
    assert (page.result.text, page.table.can_adopt("tustin")) == ("1/s^2", False)


def test_back_to_s_and_on_to_a_new_rate(studio):
    page = open_page(studio, "Back to s")
    studio.choose("Source of H(z)", "Project's plant")
    assert formulas(page.cards[1])[0] == "0.1 / (s(s + 0.1))"
    studio.type("H(z)", "y(k) = 0.25y(k-1) + 0.75u(k-1)")
    assert formulas(page.cards[2])[0] == "0.5 / (z - 0.5)"
    studio.click("Adopt as the controller")
    assert (studio.project.controller.tf, studio.project.sample_time) == ("0.5/(z-0.5)", 0.5)
    assert page.result.given.sample_time == 1


def test_the_adviser(studio):
    page = open_page(studio, "Sample time")
    assert "Up to 0.169 s" in says(page)
    click_cell(studio, page.table, "10 × bandwidth", 1)
    assert (page.tried.sample_time, page.tried.missed) == (0.494, ("Overshoot",))
    chart = page.sweep.charts[0]
    for action in (press, release):
        action(chart, chart.frame.to_pixels(complex(-1, 30)))
    studio.settle()
    assert page.tried.sample_time == pytest.approx(0.1, rel=0.03)
    assert page.aliasing.charts[0].picture.x_range[1] > 6 * math.pi / page.tried.sample_time
    click_cell(studio, page.table, "Longest that will do", 1)
    assert studio.click("Adopt this sample time").requirements_met
    assert studio.project.sample_time == 0.169
    studio.choose("Source of the loop", "Typed in")
    assert page.result.project.plant == "1/(s(s+1))"
    assert page.result.longest.overshoot == pytest.approx(30, abs=0.1)


def test_the_signal_bench(studio):
    page = open_page(studio, "Signal bench")
    studio.keys("Ctrl+H")
    studio.type("Frequency", "0.9")
    assert "Aliased: it looks like 0.1 Hz" in says(page)
    studio.choose("Digital filter", "Moving average")
    studio.choose("Hold", "Slewing")
    QTest.keyClick(studio.widget("Slider for Readings per sample"), Qt.Key.Key_Right)
    studio.click("Analog RC before the sampler")
    bench = page.result.bench
    assert (bench.filter, bench.multiple, bench.hold, bench.time_constant) == ("average", 2, "slewing", 0.5)
    assert {"Alias", "Slewing hold", "Readings"} <= {series.name for series in page.views.signal.picture.series}
    studio.type("Length", "2.5")
    assert "whole number" in says(page)
    assert page.views.signal.is_dimmed


def test_the_calculator(studio):
    page = open_page(studio, "z-transform")
    studio.type("F(s)", "1/s^2")
    studio.click("Modified z-transform")
    assert [cells[1].text for cells in page.table.rows[:3]] == ["0", "0.5", "1.5"]
    studio.choose("Task", "Invert F(z) or a difference equation")
    studio.type("F(z)", "y(k) = 0.5y(k-1) + u(k)")
    studio.click("Copy as text: Working")
    assert QApplication.clipboard().text() == "F(z) = z/(z-0.5)\nf(k) = (0.5)^k"
    studio.choose("Task", "Two blocks in series")
    studio.type("G₁(s)", "1/s")
    studio.type("G₂(s)", "1/s")
    assert [[cell.text for cell in cells[1:]] for cells in page.table.rows[:2]] == [["1", "0"], ["2", "1"]]
    studio.type("G₂(s)", "1/z")
    assert studio.widget("G₂(s)").property("invalid")
    assert not studio.widget("G₁(s)").property("invalid")


def test_a_pid_is_compared_with_its_own_form_in_s_and_stays_a_pid(studio):
    page = open_page(studio, "Equivalents")
    pid = Pid(0.4, 5.0, 0.5)
    studio.open(Project(0.05, "1/(s(s+1))", pid))
    studio.go_to("Sampling")
    assert sorted(complex(pole).real for pole in page.result.comparison.model.poles) == [-20, 0]
    for key, rule in (("foh", "ramp"), ("tustin", "tustin"), ("forward", "forward"), ("backward", "backward")):
        shown = page.result.comparison.equivalents[key].model.delta_zpk
        click_cell(studio, page.table, TITLES[key], -1)
        assert studio.project.controller == replace(pid, method=rule)
        adopted = studio.session.analysis.law.feedback.delta_zpk
        assert sorted(adopted.zeros.real) == pytest.approx(sorted(shown.zeros.real), rel=1e-4)
    click_cell(studio, page.table, TITLES["matched"], -1)
    assert "now an emulation" in studio.window.toast.text()
