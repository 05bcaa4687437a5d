"""The time from a pointer event to painted pixels."""

import time
from dataclasses import replace
from statistics import median

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from benchmarks.parts.common import LOOPS, delayed, line, of_order, spread, table, timed
from benchmarks.parts.window import FREE, flush, frame_times, gain_frames, open_studio, root_frames, slider_frames
from support.logs import logged
from support.studio import move, press, release
from zlocus.identification.logs.record import Record
from zlocus.identification.time_fit import fit_process
from zlocus.tuning.tune import tune
from zlocus.ui.plotting.view import PlotView

FRAMES, ROUNDS = 48, 8
_POINTER_MS = 16


class BarePlots(QWidget):
    """As many pyqtgraph plots as the studio shows, of the same sizes, each with one thin curve of 300 points."""

    def __init__(self, studio):
        super().__init__()
        design = studio.window.pages.design
        self.resize(studio.window.size())
        self._curves = []
        for own in filter(PlotView.isVisible, design.findChildren(PlotView)):
            plot = pg.PlotWidget(self)
            plot.setGeometry(own.rect().translated(own.mapTo(studio.window, own.rect().topLeft())))
            plot.setRange(xRange=(0, 10), yRange=(-1, 1))
            self._curves.append(plot.plot())

    @property
    def count(self):
        return len(self._curves)

    def times(self, count):
        def repaint(frame):
            for curve in self._curves:
                curve.setData(x, np.sin(x + frame / 10))
                curve.getViewWidget().viewport().update()
            flush()

        x = np.linspace(0, 10, 300)
        self.show()
        QTest.qWaitForWindowExposed(self)
        times = timed(repaint, count + 5)[5:]
        self.hide()
        return times


def following(studio, loop, moves=150):
    """Return the gaps between paintings of the handle, and between analyses, as the pointer moves at 60 Hz."""
    studio.open(loop.project())
    origin, sent, painted, analyzed = studio.pixel(loop.zero), [], [], []
    events, timer = QEventLoop(), QTimer(interval=_POINTER_MS, timerType=Qt.TimerType.PreciseTimer)

    def on_move():
        sent.append(None)
        move(studio.zplane, origin - 10 - abs(len(sent) % 40 - 20), modifiers=FREE)
        if len(sent) == moves:
            events.quit()

    timer.timeout.connect(on_move)
    studio.zplane.overlays.append(lambda _: painted.append(time.perf_counter()))
    counting = studio.session.evaluated.connect(lambda: analyzed.append(time.perf_counter()))
    press(studio.zplane, origin)
    timer.start()
    events.exec()
    timer.stop()
    studio.zplane.overlays.pop()
    studio.session.disconnect(counting)
    release(studio.zplane, origin)
    stopped = time.perf_counter()
    studio.settle()
    return spread(np.diff(painted)), spread(np.diff(analyzed)), f"{1e3 * (time.perf_counter() - stopped):.0f}"


def _tuning(progress):
    while True:
        tune(replace(LOOPS["Flexible"].project(), requirements=(("settling_time", 1.0),)), progress)


def _fitting(progress):
    record = Record(*logged(count=200_000, noise=0.1))
    while True:
        fit_process(record, "sopdt", progress=progress)


def frames_beside(studio, job, work):
    """Time the frames of a drag while the work runs on a job, as it does for the window."""
    studio.open(LOOPS["Antenna"].project())
    origin = studio.pixel(LOOPS["Antenna"].zero)
    job.start(work)
    QTest.qWait(1500)
    press(studio.zplane, origin)
    times = frame_times(studio, lambda pixels: move(studio.zplane, origin - pixels, modifiers=FREE), FRAMES)
    assert job.is_running
    job.cancel()
    release(studio.zplane, origin)
    return times


def main():
    with open_studio() as studio:
        studio.settle()
        bare = BarePlots(studio)
        table("Loop", "Drag of", "Frame", "Five bare plots", "Ratio")
        for name in ("Antenna", "Flexible"):
            for what, frames in (
                ("a zero", root_frames),
                ("the gain", gain_frames),
                ("the sample time", slider_frames),
            ):
                own, baseline = [], []
                for _ in range(ROUNDS):
                    baseline += bare.times(FRAMES // 2)
                    own += frames(studio, LOOPS[name], FRAMES)
                line(name, what, spread(own), spread(baseline), f"{median(own) / median(baseline):.1f}")
        table("Drag of the antenna's zero", "Frame", "When idle", "Ratio")
        for what, work in (("While Tune runs", _tuning), ("While a fit runs", _fitting)):
            busy, idle, job = [], [], studio.session.new_job()
            for _ in range(ROUNDS):
                idle += root_frames(studio, LOOPS["Antenna"], FRAMES)
                busy += frames_beside(studio, job, work)
            line(what, spread(busy), spread(idle), f"{median(busy) / median(idle):.1f}")
        table("Loop", "Between paintings of the handle", "Between new margins and steps", "Complete after the release")
        large = {"500 samples of dead time": delayed(500), "Order 40": of_order(40)}
        for name, loop in ({name: LOOPS[name] for name in ("Antenna", "Flexible")} | large).items():
            line(name, *following(studio, loop))


if __name__ == "__main__":
    main()
