"""The groups of targets in the export dialog."""

from PySide6.QtWidgets import QApplication

from support.studio import click_tab
from zlocus.export.targets import GROUPS


def test_every_target_is_a_tab_of_its_group_and_fits_the_dialog(studio):
    studio.keys("Ctrl+E")
    tabs, preview, shown = studio.widget("Export target"), studio.widget("Preview"), set()
    assert tabs.tabText(tabs.currentIndex()) == "C"
    size = tabs.window().size()
    for group, targets in GROUPS.items():
        studio.choose("Kind of export", group)
        assert tabs.count() == len(targets)
        for target in targets.values():
            click_tab(tabs, target.title)
            studio.settle()
            shown.add(preview.toPlainText())
            assert tabs.width() >= tabs.sizeHint().width()
            assert tabs.window().size() == size
    assert len(shown - {""}) == sum(map(len, GROUPS.values()))
    studio.click("Close")


def test_a_group_comes_back_at_the_target_that_was_chosen_in_it(studio):
    studio.keys("Ctrl+E")
    studio.choose("Kind of export", "Vendor tables")
    click_tab(studio.widget("Export target"), "STM32 FMAC")
    studio.choose("Kind of export", "Code")
    assert "antenna_step" in studio.widget("Preview").toPlainText()
    studio.choose("Kind of export", "Vendor tables")
    studio.click("Copy")
    assert "ANTENNA_FMAC_R" in QApplication.clipboard().text()
    studio.click("Close")
