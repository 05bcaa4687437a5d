import math
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from support.studio import click_tab, move, press, release
from zlocus.design.methods.deadbeat import Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.evaluation.analyze import control_law
from zlocus.project.document import Project

LAG = Project(1.0, "K/(z-p)", Direct("1"), parameters=(("K", 0.5), ("p", 0.25)))


@pytest.fixture
def page(studio):
    studio.open(LAG)
    return studio.go_to("Stability")


def intervals(page):
    return [line[0].text for line in page.verdict.ranges.rows]


def drag_to(studio, page, point):
    frame = page.map.frame
    studio.drag(page.map, frame.to_pixels(page.map.point), frame.to_pixels(point))


def test_it_opens_on_the_project_and_every_table_can_be_copied(studio):
    page = studio.go_to("Stability")
    assert page.verdict.verdict.text() == "✓ Stable"
    assert "3 inside" in page.verdict.tally.text()
    assert intervals(page)[0] == f"0 < gain factor < {studio.session.analysis.loop.stable_gains[0][1]:.5g}"
    for title, word in (
        ("Routh", "w³"),
        ("Jury determinants", "P(1) > 0"),
        ("Schur-Cohn", "Δ₃"),
        ("Jury/Raible", "r ="),
    ):
        click_tab(page.tests.tabs, title)
        studio.settle()
        studio.click("Copy as text")
        assert word in QApplication.clipboard().text()
    studio.click("Copy as LaTeX")
    assert QApplication.clipboard().text().startswith(r"\begin{array}")
    studio.type("Radius ρ", "0.9")
    assert page.verdict.verdict.text() == "✗ Margin not met"
    assert "1 outside" in page.verdict.tally.text()


def test_a_typed_polynomial_with_a_zero_row_and_with_mistakes(studio, page):
    studio.choose("Source", "A polynomial typed in")
    assert page.map.region.outlines
    studio.type("Polynomial", "s^5+2s^4+24s^3+48s^2-25s-50")
    assert page.verdict.tally.text() == "Roots: 2 left of, 2 on and 1 right of the imaginary axis."
    assert "auxiliary polynomial" in page.tests.notes.text()
    assert not page.map_card.isVisible()
    studio.choose("Numbers", "Fractions")
    assert page.tests.grid.cells.text(5, 1) == "338/3"
    studio.type("Decay rate σ", "-2")
    assert page.verdict.verdict.text() == "✓ Margin met"
    studio.type("Polynomial", "(z-1)/(z-2)")
    assert "ratio" in page.verdict.tally.text()
    assert page.sidebar.text.line.property("invalid")
    studio.type("Polynomial", "z-2exp(-a)")
    studio.type("Highest a", "7")
    assert intervals(page) == ["0.69315 < a ≤ 7"]
    click_tab(page.tests.tabs, "Schur-Cohn")
    studio.settle()
    assert page.tests.table.headings[1] == "Δ_{k}"


def test_dragging_in_the_triangle_leaves_the_project_alone(studio, page, qtbot):
    before = studio.project
    page.show_polynomial("z^2+a1 z+a2")
    studio.settle()
    assert intervals(page) == ["−1.5 < a1 < 1.5", "−0.5 < a2 < 1"]
    view, region = page.map.frame, page.map.region
    drag_to(studio, page, -1.8 - 0.5j)
    assert float(studio.widget("Value of a1").text()) == pytest.approx(-1.8, abs=0.03)
    assert page.verdict.verdict.text() == "✗ Unstable"
    assert (page.map.frame, page.map.region, studio.project) == (view, region, before)
    studio.type("Value of a1", "-1")
    studio.type("Value of a2", "1")
    assert "2 on" in page.verdict.tally.text()
    assert page.map.point == -1 + 1j
    QTest.keyClick(page.map, Qt.Key.Key_Down)
    studio.settle()
    assert page.map.point.real == -1
    assert page.verdict.verdict.text() == "✓ Stable"

    # Panning states the ranges, and Fit takes them back.
    studio.click("Fit the view: Map")
    first, frame = page.map.region.spans, page.map.frame
    with qtbot.waitSignal(page.map_card.panned):
        studio.drag(page.map, frame.to_pixels(-1 - 1j), frame.to_pixels(-1j))
    studio.settle()
    left = page.map.region.spans[0][0]
    assert left < first[0][0] - 0.1
    assert float(studio.widget("Lowest a1").text()) == pytest.approx(left, rel=1e-3)
    studio.click("Fit the view: Map")
    assert (page.map.region.spans, page.map.frame) == (first, frame)
    studio.choose("Horizontal axis", "a2")
    assert page.map.region.spans[1][1] > 2 > page.map.region.spans[0][1]


def test_a_drag_edits_the_project_in_one_undo_step(studio, page):
    assert intervals(page)[1:3] == ["−0.75 < K < 1.25", "−0.5 < p < 1.5"]
    drag_to(studio, page, 2 + 1j)
    assert float(control_law(studio.project).feedback.gain) == pytest.approx(2, abs=0.05)
    assert dict(studio.project.parameters)["K"] == pytest.approx(1, abs=0.02)
    assert page.map.point.real == 1
    assert page.verdict.verdict.text() == "✗ Unstable"
    studio.keys("Ctrl+Z")
    assert studio.project == LAG
    assert studio.session.history.undo_label is None
    assert page.map.point == 1 + 0.5j

    # Escape cancels a drag, and a factor can be typed.
    start = page.map.frame.to_pixels(page.map.point)
    press(page.map, start)
    move(page.map, start + 30 + 30j)
    assert studio.project != LAG
    QTest.keyClick(page.map, Qt.Key.Key_Escape)
    release(page.map, start)
    assert (studio.project, studio.session.is_in_gesture) == (LAG, False)
    studio.type("Value of gain factor", "1.5")
    QTest.keyClick(studio.widget("Value of gain factor"), Qt.Key.Key_Return)
    studio.settle()
    assert control_law(studio.project).feedback.gain * 2 == 3
    assert studio.widget("Value of gain factor").text() == "1"


def test_without_a_free_gain_the_other_parameter_still_moves(studio):
    studio.open(replace(LAG, controller=Deadbeat()))
    page = studio.go_to("Stability")
    assert intervals(page)[1] == "K < 0  or  K > 0"
    drag_to(studio, page, 2 + 1j)
    assert studio.project.controller == Deadbeat()
    assert math.isclose(dict(studio.project.parameters)["K"], 1, abs_tol=0.02)
    assert "its own gain" in page.map_card.message.text()


def test_a_long_delay_gets_a_verdict_but_no_table_and_a_hidden_page_waits(studio, page):
    studio.go_to("Design")
    studio.open(replace(LAG, plant="z^-210/(z-0.5)", parameters=(), controller=Direct("0.1")))
    assert "Roots: 1 inside" in page.verdict.tally.text()
    studio.go_to("Stability")
    assert "211 inside" in page.verdict.tally.text()
    assert "order 211" in page.tests.notes.text()
    studio.open(replace(LAG, plant="1/(z-"))
    studio.go_to("Stability")
    assert "mistake" in page.verdict.tally.text()
