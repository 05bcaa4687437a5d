"""The gallery, presentation mode, saved plots and the report."""

import csv
import re
import xml.etree.ElementTree as ElementTree
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

import zlocus
from support.dialogs import answering
from support.studio import LEFT
from zlocus.cli.main import main
from zlocus.data import EXAMPLES
from zlocus.project.writer import write_project
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.report.content import design_pieces
from zlocus.ui.report.pdf import write_report


def example(name):
    return zlocus.load(EXAMPLES / f"{name}.zlocus")


def visible_plots(studio):
    return [plot for plot in studio.window.findChildren(PlotView) if plot.isVisible()]


def from_menu(plot, title):
    place = QPoint(60, 30)
    QApplication.sendEvent(
        plot.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, plot.mapToGlobal(place))
    )
    (menu,) = [menu for menu in plot.findChildren(QMenu) if menu.isVisible()]
    (action,) = [action for action in menu.actions() if action.text() == title]
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def test_an_example_is_found_and_opens_on_its_view(studio):
    studio.keys("Ctrl+G")
    gallery = studio.widget("List of examples")
    assert gallery.count() == len(list(EXAMPLES.glob("*.zlocus")))
    assert (
        len({gallery.item(row).icon().pixmap(196, 84).toImage().bits().tobytes() for row in range(gallery.count())})
        > 20
    )
    studio.type("Search the examples", "WINDUP integ")
    assert [gallery.item(row).text() for row in range(gallery.count()) if not gallery.isRowHidden(row)] == [
        "Integrator windup"
    ]
    QTest.keyClick(studio.widget("Search the examples"), Qt.Key.Key_Return)
    studio.settle()
    assert (studio.project.name, studio.session.path) == ("Integrator windup", None)
    assert studio.window.pages.current.run.y.max() == pytest.approx(1.598, abs=1e-3)
    assert "anti-windup" in studio.widget("Notes").text()


def test_every_example_opens_and_reports(studio, tmp_path):
    for path in sorted(EXAMPLES.glob("*.zlocus")):
        analysis = studio.open(zlocus.load(path))
        studio.settle()
        tabs = studio.window.pages.tabs
        assert (tabs.tabText(tabs.currentIndex()), studio.session.mistake) == (analysis.project.view.workspace, None)
        assert visible_plots(studio)
        assert not any(plot.is_dimmed for plot in visible_plots(studio)), path.stem
        write_report(tmp_path / "report.pdf", analysis, path.stem, studio.window.pages.design)
        assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_presentation_mode(studio):
    live = studio.open(example("estimator-commands")).project
    design = studio.window.pages.design
    studio.keys("F5")
    assert studio.window.isFullScreen()
    assert not design.sidebar.isVisible()
    assert studio.window.appearance.theme.zoom > 1.4
    assert studio.keys("Right").figures.overshoot == pytest.approx(46.8, abs=0.1)
    assert "Error command" in studio.window.presentation.title.text()
    assert studio.keys("Right").project == live
    seen = []
    for _ in range(4):
        studio.keys("M")
        seen.append(len(visible_plots(studio)))
    assert sorted(seen) == [1, 2, 2, 5]
    studio.keys("Left", "Escape")
    assert not studio.window.isFullScreen()
    assert design.sidebar.isVisible()
    assert (studio.project, studio.session.is_modified) == (live, False)


def test_the_step_is_played_sample_by_sample(studio, qtbot):
    step = studio.window.pages.design.step

    def ink():
        image = step.plots[0].grab().toImage().convertToFormat(QImage.Format.Format_Grayscale8)
        return int((np.frombuffer(image.bits(), np.uint8) < 140).sum())

    whole = ink()
    studio.keys("F5", ".", ".", ".", ",")
    assert step.playback.sample == 1
    studio.keys("Escape", "Escape")
    studio.click("Play or pause the step, sample by sample")
    qtbot.waitUntil(lambda: step.playback.sample == 2)
    studio.click("Play or pause the step, sample by sample")
    assert not step.playback.is_playing
    assert ink() < 0.8 * whole
    studio.click("Show the whole step again")
    assert ink() == pytest.approx(whole, rel=0.05)


def test_a_plot_is_copied_and_saved(studio, tmp_path):
    from_menu(studio.zplane, "Copy the plot")
    assert QApplication.clipboard().image().width() > 1000
    for suffix, title in (("png", "Save as PNG…"), ("svg", "Save as SVG…"), ("csv", "Save the data as CSV…")):
        with answering(tmp_path / f"bode.{suffix}"):
            from_menu(studio.magnitude, title)
    assert QImage(str(tmp_path / "bode.png")).width() > 1000
    svg = ElementTree.parse(tmp_path / "bode.svg").getroot()
    assert any("PM 56.3°" in (node.text or "") for node in svg.iter())
    assert not [node for node in svg.iter() if node.tag.endswith("image")]
    rows = list(csv.DictReader((tmp_path / "bode.csv").read_text().splitlines()))
    assert [float(row["phase (degrees)"]) for row in rows] == studio.session.analysis.bode.phase.tolist()


def test_the_report_has_vector_plots_and_keeps_text_as_text(studio, tmp_path):
    hostile = replace(studio.project, name="<b>A & B", notes='<img src="x.png">')
    analysis = studio.open(hostile)
    studio.go_to("Simulation")
    with answering(tmp_path / "design.pdf"):
        studio.keys("Ctrl+P")
    pdf = (tmp_path / "design.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) >= 2
    assert b"/Subtype /Image" not in pdf
    html = "".join(design_pieces(analysis, hostile.name, studio.window.appearance.theme))
    assert "&lt;b&gt;A &amp; B" in html
    assert "<img" not in html
    assert all(words in html for words in ("13.8 %", "≥ 50°", "0.04837"))


def test_the_report_command(application, tmp_path, capsys):
    write_project(example("windup"), tmp_path / "motor.zlocus")
    command = ["report", str(tmp_path / "motor.zlocus"), "--out", str(tmp_path / "out.pdf")]
    assert main(command) == 0
    assert (tmp_path / "out.pdf").stat().st_size > 20_000
    assert main(command) == 2
    assert "--force" in capsys.readouterr().err
