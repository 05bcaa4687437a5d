"""The real window, and frames timed from a pointer event to the last pixel that it changes."""

import tempfile
import time
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QEventLoop, QPoint, QPointF, QSettings, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.parts.common import LOOPS
from support.studio import LEFT, NO_BUTTON, PLAIN, Studio, move, press, release
from zlocus.session.session import Session
from zlocus.ui.shell.application import freeze_loaded_objects, prepare
from zlocus.ui.shell.window import MainWindow

FREE = Qt.KeyboardModifier.ShiftModifier


def wait_until(condition):
    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def flush():
    """Paint what is due, and wait until the X server has it."""
    QApplication.processEvents()
    QApplication.sync()


@contextmanager
def open_studio():
    prepare(QApplication.instance() or QApplication([]))
    session = Session(LOOPS["Antenna"].project())
    with tempfile.TemporaryDirectory() as folder:
        window = MainWindow(session, QSettings(f"{folder}/settings.ini", QSettings.Format.IniFormat))
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.resize(1366, 768)
        window.show()
        QTest.qWaitForWindowExposed(window)
        freeze_loaded_objects()
        try:
            yield Studio(window, wait_until)
        finally:
            session.close()


def _pixels_at(frame):
    """Round and round more places than any cache holds."""
    return 6 + frame % 24


def frame_times(studio, send, count):
    """Time the pointer events that `send` makes. The next is sent when the last has been painted."""
    session, times = studio.session, []
    for frame in range(count):
        before, start = session.project, time.perf_counter()
        send(_pixels_at(frame))
        wait_until(lambda: session.evaluation.project == session.project)
        flush()
        if session.project != before:
            times.append(time.perf_counter() - start)
    return times


def dragging(studio, plot, origin, direction, count):
    press(plot, origin)
    times = frame_times(studio, lambda pixels: move(plot, origin + direction * pixels, modifiers=FREE), count)
    release(plot, origin)
    studio.settle()
    return times


def root_frames(studio, loop, count):
    studio.open(loop.project())
    return dragging(studio, studio.zplane, studio.pixel(loop.zero), -1, count)


def gain_frames(studio, loop, count):
    curve = studio.magnitude.curve(studio.open(loop.project()).bode)
    x = studio.magnitude.frame.low.real + 0.3
    origin = studio.magnitude.frame.to_pixels(complex(curve[abs(curve.real - x).argmin()]))
    return dragging(studio, studio.magnitude, origin, 0.7j, count)


def slider_frames(studio, loop, count):
    studio.open(loop.project())
    slider = studio.widget("Slider for the sample time")
    centre = slider.rect().center() + QPoint(round(slider.value() / slider.maximum() * (slider.width() - 14) / 2), 0)

    def send(pixels):
        place = QPointF(centre) - QPointF(pixels - 5, 0)
        event = QMouseEvent(QEvent.Type.MouseMove, place, slider.mapToGlobal(place), NO_BUTTON, LEFT, PLAIN)
        QApplication.sendEvent(slider, event)

    QTest.mousePress(slider, LEFT, PLAIN, centre)
    times = frame_times(studio, send, count)
    QTest.mouseRelease(slider, LEFT, PLAIN, centre)
    studio.settle()
    return times
