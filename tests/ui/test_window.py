from dataclasses import replace

from PySide6.QtWidgets import QMenu

import zlocus
from support.dialogs import Button, answering
from support.studio import named, type_into
from zlocus.ui.design.editable_plot import EditablePlot
from zlocus.ui.export.dialog import ExportDialog


def menu_actions(studio, title):
    (menu,) = [menu for menu in studio.window.findChildren(QMenu) if menu.title() == title]
    menu.aboutToShow.emit()
    return menu.actions()


def test_unsaved_work_is_not_lost_unasked(studio, tmp_path):
    edited = studio.type("Controller gain", "5").project
    with answering(Button.Cancel, Button.Cancel):
        studio.keys("Ctrl+N")
        studio.keys("Ctrl+Q")
    assert studio.project == edited
    assert studio.window.isVisible()
    with answering(Button.Save, tmp_path / "kept.zlocus"):
        studio.keys("Ctrl+N")
    assert zlocus.load(tmp_path / "kept.zlocus") == edited
    menu_actions(studio, "Open &Recent")[0].trigger()
    assert studio.project == edited


def test_a_file_that_is_no_project_is_refused_and_the_open_one_stays(studio, tmp_path):
    before = studio.project
    (tmp_path / "bad.zlocus").write_text("format = 1\nsample_tme = 1")
    with answering(tmp_path / "bad.zlocus", Button.Ok) as texts:
        studio.keys("Ctrl+O")
    assert "sample_time" in texts[0]
    assert studio.project == before


def test_a_project_with_a_wrong_expression_opens_to_be_mended(studio):
    assert studio.open(replace(studio.project, plant="1/(s+", name="<b>bold</b> [*]")) is None
    studio.window.grab()
    assert studio.type("Plant", "0.01/(s+1)").stable


def test_the_theme_reaches_every_plot(studio):
    def brightness():
        return [plot.grab().toImage().pixelColor(1, 1).lightness() for plot in studio.window.findChildren(EditablePlot)]

    assert min(brightness()) > 200
    studio.keys("Ctrl+T")
    assert max(brightness()) < 60


def test_the_first_example_fits_a_small_screen(studio):
    sidebar = studio.window.pages.design.sidebar
    assert studio.window.size().toTuple() == (1366, 768)
    assert sidebar.widget().width() <= sidebar.viewport().width()
    assert sidebar.verticalScrollBar().maximum() == 0


def test_export_opens_from_a_text_field_with_the_latest_edit(studio):
    type_into(studio.widget("Controller gain"), "7")
    studio.keys("Ctrl+E")
    dialog = studio.window.findChild(ExportDialog)
    assert "u = (7.0 * e)" in named(dialog, "Preview").toPlainText()
    dialog.close()
