"""Handing many line segments to Qt in one call. Points are in pixels.

Qt can read an array of lines from the address of its first, which spares making a Python object for each. That relies
on QLineF being four doubles and on PySide passing the address on, so both are checked before the first use.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import cast

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QImage, QPainter
from shiboken6 import Shiboken

from zlocus.arrays import Complexes
from zlocus.ui.plotting.frame import as_complex

# Each row is a line's start and end. Only the window's thread paints from it.
_LINES = np.zeros((1024, 2), complex)
_TRIAL_LINES = np.array([[1 + 2j, 13 + 4j], [3 + 14j, 9 + 7j]])
_TRIAL_PIXELS = 16


def draw_segments(painter: QPainter, starts: Complexes, ends: Complexes) -> None:
    if (first_line := shared_first_line()) is None:
        _draw_plainly(painter, starts, ends)
    else:
        _draw_shared(painter, starts, ends, first_line)


@cache
def shared_first_line() -> QLineF | None:
    """Return the QLineF that lies at the start of the array, or None if Qt does not read the array as it should."""
    _LINES[:2] = _TRIAL_LINES
    try:
        first_line = cast(QLineF, Shiboken.wrapInstance(_LINES.ctypes.data, QLineF))
        if (as_complex(first_line.p1()), as_complex(first_line.p2())) != tuple(_TRIAL_LINES[0]):
            return None
        is_alike = _trial_image(partial(_draw_shared, first_line=first_line)) == _trial_image(_draw_plainly)
    except (AttributeError, TypeError):
        return None
    return first_line if is_alike else None


def _draw_plainly(painter: QPainter, starts: Complexes, ends: Complexes) -> None:
    pairs = zip(starts.tolist(), ends.tolist(), strict=True)
    painter.drawLines([QLineF(start.real, start.imag, end.real, end.imag) for start, end in pairs])


def _draw_shared(painter: QPainter, starts: Complexes, ends: Complexes, first_line: QLineF) -> None:
    for first in range(0, len(starts), len(_LINES)):
        count = min(len(starts) - first, len(_LINES))
        _LINES[:count, 0], _LINES[:count, 1] = starts[first : first + count], ends[first : first + count]
        painter.drawLines(first_line, count)


def _trial_image(draw: Callable[[QPainter, Complexes, Complexes], None]) -> QImage:
    image = QImage(_TRIAL_PIXELS, _TRIAL_PIXELS, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    with QPainter(image) as painter:
        draw(painter, _TRIAL_LINES[:, 0], _TRIAL_LINES[:, 1])
    return image
