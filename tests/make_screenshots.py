"""Draws docs/images anew, from the real window.

xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python tests/make_screenshots.py
"""

import tempfile
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import zlocus
from benchmarks.parts.window import open_studio
from support.tutorial import follow_tutorial
from zlocus.data import EXAMPLES, FIRST_EXAMPLE

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def save(studio, name):
    QTest.qWait(300)
    image = (QApplication.activeModalWidget() or studio.window).grab().toImage()
    image.convertToFormat(QImage.Format.Format_RGB888).save(str(IMAGES / f"{name}.png"), quality=0)


if __name__ == "__main__":
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    with open_studio() as studio, tempfile.TemporaryDirectory() as folder:
        studio.open(zlocus.load(FIRST_EXAMPLE))
        studio.window.notes.hide()
        save(studio, "studio")
        studio.open(zlocus.load(EXAMPLES / "motion-stage.zlocus"))
        studio.window.notes.hide()
        save(studio, "loop-shaping")
        for step, _ in follow_tutorial(studio, folder):
            save(studio, f"tutorial-{step}")
