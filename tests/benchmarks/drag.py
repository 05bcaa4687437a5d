"""How the window keeps up with a drag. Needs a display: xvfb-run -s "-screen 0 1366x768x24" python <this file>."""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1]))

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from support.loops import project_of
from support.studio import Studio, move, press, release
from zlocus.design.direct import Direct
from zlocus.project.evaluation import analyze_project
from zlocus.session.session import Session
from zlocus.ui.application import prepare
from zlocus.ui.window import MainWindow

FLEXIBLE = "(s²/16+0.01s+1)/(s(s+1)(s/5+1)(s²/25+0.01s+1)(s²/100+0.004s+1))"
LOOPS = {
    "Antenna": (project_of("0.1/(s(s+0.1))", 1.0, "9(z-0.905)/(z+0.2)"), 0.905),
    "Flexible, order 8": (project_of(FLEXIBLE, 0.1, "2(z-0.9)/(z-0.6)"), 0.9),
    "100 samples of dead time": (project_of("exp(-5s)/(10s+1)", 0.05, "(z-0.995)/(z-1)"), 0.995),
    "500 samples of dead time": (project_of("exp(-5s)/(10s+1)", 0.01, "(z-0.999)/(z-1)"), 0.999),
}
MOVES = 200
POINTER_MS = 16


def wait_until(condition):
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.AllEvents, 5)
        time.sleep(0.001)


def analysis_times(project):
    times = []
    for turn in range(20):
        # New text, as in a drag, so that the controller is read again.
        edited = replace(project, controller=Direct(project.controller.tf + " " * (turn + 1)))
        start = time.perf_counter()
        analyze_project(edited)
        times.append(time.perf_counter() - start)
    return times


def drag_times(studio, zero):
    """With the pointer moving at 60 Hz: the gaps between the moves that were handled, and between new analyses."""
    origin, moves, results = studio.pixel(zero), [], []
    loop, timer = QEventLoop(), QTimer(interval=POINTER_MS, timerType=Qt.TimerType.PreciseTimer)

    def on_move():
        moves.append(time.perf_counter())
        move(studio.zplane, origin - 10 - abs(len(moves) % 40 - 20), modifiers=Qt.KeyboardModifier.ShiftModifier)
        if len(moves) == MOVES:
            loop.quit()

    timer.timeout.connect(on_move)
    counting = studio.session.evaluated.connect(lambda: results.append(time.perf_counter()))
    press(studio.zplane, origin)
    timer.start()
    loop.exec()
    timer.stop()
    studio.session.disconnect(counting)
    release(studio.zplane, origin)
    studio.settle()
    return np.diff(moves), np.diff(results)


def main():
    prepare(QApplication([]))
    session = Session(LOOPS["Antenna"][0])
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(session, QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat))
        window.show()
        studio = Studio(window, wait_until)
        print("Median and 95th percentile, in ms\n| Loop | One analysis | Between pointer moves | Between new plots |")
        for name, (project, zero) in LOOPS.items():
            studio.open(project)
            columns = analysis_times(project), *drag_times(studio, zero)
            cells = ("{:.0f}, {:.0f}".format(*np.percentile(times, [50, 95]) * 1e3) for times in columns)
            print(f"| {name} | {' | '.join(cells)} |")
    session.close()


if __name__ == "__main__":
    main()
