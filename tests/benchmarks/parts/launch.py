"""The time from the start of the process to the first full picture."""

import os
import subprocess
import sys
import tempfile
from statistics import median

from benchmarks.parts.common import line, spread, table, timed

LAUNCHES = 15
_BARE = """
import os, pyqtgraph as pg
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
application = QApplication([])
plot = pg.PlotWidget()
plot.show()
QTest.qWaitForWindowExposed(plot)
application.processEvents()
application.sync()
os._exit(0)
"""
_STUDIO = """
import os, sys
from zlocus.cli.main import main

def until_painted(application):
    from PySide6.QtCore import QEventLoop
    from PySide6.QtTest import QTest
    (window,) = [widget for widget in application.topLevelWidgets() if hasattr(widget, "session")]
    QTest.qWaitForWindowExposed(window)
    while not window.session.is_settled:
        application.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    application.processEvents()
    application.sync()
    os._exit(0)

class AfterQt:
    "Leaves it to zlocus when and how Qt is loaded."
    def find_spec(name, *_):
        if name == "zlocus.ui.shell.window":
            sys.modules["PySide6.QtWidgets"].QApplication.exec = until_painted

sys.meta_path.insert(0, AfterQt)
main([])
raise SystemExit("the window did not open")
"""


def main():
    bare, studio = [], []
    for _ in range(LAUNCHES):
        with tempfile.TemporaryDirectory() as home:
            environment = os.environ | {f"XDG_{kind}_HOME": home for kind in ("CONFIG", "DATA", "STATE")}
            environment.pop("PYTHONDONTWRITEBYTECODE", None)
            for times, script in ((bare, _BARE), (studio, _STUDIO)):
                times += timed(
                    lambda _, s=script, e=environment: subprocess.run([sys.executable, "-c", s], env=e, check=True), 1
                )
    table("Launch of zlocus", "One empty plot", "Ratio")
    line(spread(studio), spread(bare), f"{median(studio) / median(bare):.2f}")


if __name__ == "__main__":
    main()
