import pytest
from PySide6.QtWidgets import QApplication

from support.dialogs import Button, answering
from support.studio import click_tab


def roots(analysis):
    law = analysis.law.feedback
    return [complex(root).real for root in law.zeros + law.all_poles]


def test_from_a_typed_plant_to_a_difference_equation(studio, tmp_path):
    studio.keys("Ctrl+N")
    studio.type("Plant", "2/(s(s+2))")
    plain = studio.type("Sample time", "200 ms")
    assert studio.project.sample_time == 0.2
    assert plain.loop.kv == pytest.approx(1)

    studio.click("Add a real zero")
    studio.click_plane(0.45)
    studio.click("Add a real pole")
    lead = studio.click_plane(-0.3)
    assert roots(lead) == pytest.approx([0.45, -0.3], abs=0.01)
    assert lead.margins.phase.frequency == pytest.approx(plain.margins.phase.frequency, rel=2e-3)

    shown = studio.figures["phase_margin"].value
    after_zero = studio.drag_plane(0.45, 0.8)
    after_pole = studio.drag_plane(-0.3, 0.25)
    assert roots(after_pole) == pytest.approx([0.8, 0.25], abs=0.01)
    assert after_zero.margins.phase.value > lead.margins.phase.value + 5
    assert studio.figures["phase_margin"].value != shown

    assert studio.keys("Ctrl+Z").project == after_zero.project
    assert studio.keys("Ctrl+Z").project == lead.project
    assert studio.keys("Ctrl+Shift+Z", "Ctrl+Y").project == after_pole.project

    assert studio.window.isWindowModified()
    with answering(tmp_path / "servo"):
        studio.keys("Ctrl+S")
    assert not studio.window.isWindowModified()
    studio.keys("Ctrl+N")
    with answering(tmp_path / "servo.zlocus"):
        assert studio.keys("Ctrl+O").project == after_pole.project

    studio.click("Export")
    zero, pole = roots(after_pole)
    studio.choose("Kind of export", "Documents")
    click_tab(studio.widget("Export target"), "Text")
    studio.settle()
    studio.click("Copy")
    gain = float(after_pole.law.feedback.gain)
    assert f"u(k) = {gain} e(k) - {round(gain * zero, 12)} e(k-1) + {pole} u(k-1)" in QApplication.clipboard().text()

    studio.choose("Kind of export", "Code")
    click_tab(studio.widget("Export target"), "C")
    studio.type("Name", "servo loop")
    assert not studio.widget("Save").isEnabled()
    studio.type("Name", "servo")
    with answering(tmp_path):
        studio.click("Save")
    assert (tmp_path / "servo.c").read_text() == studio.widget("Preview").toPlainText()

    (tmp_path / "servo.h").write_text("mine")
    with answering(tmp_path, Button.No):
        studio.click("Save")
    assert (tmp_path / "servo.h").read_text() == "mine"
    studio.click("Close")
