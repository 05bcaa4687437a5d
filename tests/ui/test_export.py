"""The export dialog, and what it leaves in the other views."""

import numpy as np
from PySide6.QtWidgets import QApplication

from support.exporting import KINDS, SIXTH_ORDER
from support.studio import type_into

STRUCTURES = "Expected error and cost of each structure"


def test_the_dialog_shows_direct_form_failing_where_the_default_holds(studio):
    studio.open(SIXTH_ORDER)
    studio.keys("Ctrl+E")
    studio.choose("Number format", "float32")
    verdicts = {cells[0].text: cells[1].text for cells in studio.widget(STRUCTURES).rows}
    assert verdicts["Direct I"] == "fails" != verdicts["Delta"]
    assert "direct form I fails" in studio.widget("Why this structure").text()
    assert "No instability" in studio.widget("Result of the bit-true run").text()
    studio.click_row(STRUCTURES, "Direct I")
    assert studio.widget("Result of the bit-true run").text().count("Instability:")
    assert studio.widget("Margins as designed and as rounded").rows[0][2].text == "Not stable"
    assert "does not survive float32" in studio.widget("Preview").toPlainText()


def test_a_click_ahead_of_the_build_gets_the_new_code_and_the_name_is_kept(studio):
    studio.keys("Ctrl+E")
    studio.choose("Number format", "Q15")
    type_into(studio.widget("Name"), "dish")
    type_into(studio.widget("Full scale u"), "32")
    studio.click("Copy")
    assert "u = 32" in QApplication.clipboard().text()
    assert "dish_step" in QApplication.clipboard().text()

    QApplication.clipboard().setText("untouched")
    type_into(studio.widget("Full scale u"), "lots")
    studio.click("Copy")
    assert QApplication.clipboard().text() == "untouched"
    studio.click("Close")
    assert studio.project.export.name == "dish"
    studio.open(studio.project)
    studio.keys("Ctrl+E")
    assert "dish_step" in studio.widget("Preview").toPlainText()
    studio.click("Close")


def test_the_options_reach_the_code_the_project_and_the_other_views(studio):
    studio.keys("Ctrl+E")
    studio.choose("Number format", "Q15")
    studio.type("Full scale u", "4")
    assert studio.widget("Result of the bit-true run").text().count("Overflow: u")
    studio.type("Full scale u", "12,5")
    studio.click("Write u first, then update")
    assert "u = 12.5" in studio.widget("Preview").toPlainText()
    assert "int16_t antenna_output(" in studio.widget("Preview").toPlainText()
    studio.type("Full scale y", "lots")
    assert not studio.widget("Save").isEnabled()
    studio.click("Close")
    assert studio.session.mistake is None

    plain = studio.zplane.grab().toImage()
    studio.keys("Ctrl+E")
    studio.click("Show it in Design")
    studio.click("Close")
    assert studio.zplane.grab().toImage() != plain

    page = studio.go_to("Simulation")
    ideal = page.run.u
    studio.click("Compute as the exported code")
    counts = page.run.u / (12.5 / 32768)
    assert abs(counts - np.round(counts)).max() < 1e-9
    assert 0 < abs(page.run.u - ideal).max() < 0.01


def test_a_target_that_cannot_hold_the_controller_says_so(studio):
    studio.open(KINDS["states"])
    studio.keys("Ctrl+E")
    studio.choose("Kind of export", "Vendor tables")
    assert "reads every state" in studio.widget("Export status").text()
    assert not studio.widget("Save").isEnabled()
