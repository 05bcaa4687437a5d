"""A plot of the session's analysis, in which a drag edits the project."""

from typing import Protocol

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent

from zlocus.arrays import Reals
from zlocus.evaluation.analyze import Analysis
from zlocus.session.session import Session
from zlocus.ui.plotting.axes import Scale
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.frame import as_complex
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.throttle import Throttle

_WAIT_FOR_ANALYSIS_MS = 14


class Drag(Protocol):
    @property
    def is_click(self) -> bool:
        """Whether the pointer has yet to move."""

    def move(self, pixel: complex, snaps: bool) -> None: ...


class EditablePlot(PlotView):
    """The base class of plots that can be dragged. The view holds still during a gesture, unless a curve leaves it."""

    def __init__(
        self,
        session: Session,
        appearance: Appearance,
        name: str,
        scales: tuple[Scale, Scale],
        is_plane: bool = False,
        is_polar: bool = False,
    ) -> None:
        super().__init__(appearance, name, scales, is_plane, is_polar)
        self.is_held = lambda: session.is_in_gesture
        self.session = session
        self.pointer: complex | None = None
        self._drag: Drag | None = None
        self._before_drag = session.project
        # A quick analysis arrives within this time, and one painting then serves both it and the edit.
        self._throttled_redraw = Throttle(session, self, self.redraw, _WAIT_FOR_ANALYSIS_MS)
        session.evaluated.connect(self._show_analysis)
        session.gesture_ended.connect(self.follow_data)
        session.edited.connect(self.redraw_for_edit)
        session.status_changed.connect(self.redraw)

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex] | None:
        """Return the low and high corners that show the analysis best, or None to leave the view as it is."""
        raise NotImplementedError

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        raise NotImplementedError

    def columns_of(self, analysis: Analysis) -> dict[str, Reals]:
        raise NotImplementedError

    def traces_of(self, analysis: Analysis) -> list[Trace]:
        raise NotImplementedError

    def begin_drag(self, pixel: complex, snaps: bool) -> Drag | None:
        """Return the drag that a press here starts, or None to let the press pan the view."""
        return None

    def hover(self, pixel: complex | None) -> Qt.CursorShape:
        """Highlight what is under the pixel, or nothing if it is None, and return the cursor to show."""
        return Qt.CursorShape.ArrowCursor

    def redraw_for_edit(self) -> None:
        """React to an edit ahead of its analysis. Plots that draw from the project itself override this."""

    def redraw_soon(self) -> None:
        """Redraw, in a gesture after a short wait for the analysis, unless edits are far ahead of it."""
        if self.session.is_outrun:
            self.redraw()
        else:
            self._throttled_redraw.request()

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    @property
    def is_editable(self) -> bool:
        return self.session.loop_mistake is None

    @property
    def is_dimmed(self) -> bool:
        return self.session.is_stale

    @property
    def draft(self) -> bool:
        return self.session.is_in_gesture

    def grabs(self, pixel: complex) -> bool:
        return self.hover(pixel) != Qt.CursorShape.ArrowCursor

    def wanted_view(self) -> tuple[complex, complex] | None:
        return self.natural_view(self.session.analysis) if self.session.analysis else None

    def traces(self) -> list[Trace]:
        return self.traces_of(self.session.analysis) if self.session.analysis else []

    def pivot(self) -> float | None:
        return self.frame.to_data(self.pointer).imag if self._drag and self.pointer is not None else None

    def columns(self) -> dict[str, Reals]:
        return self.columns_of(self.session.analysis) if self.session.analysis else {}

    def paint_content(self, canvas: Canvas) -> None:
        if self.session.analysis:
            self.paint_analysis(canvas, self.session.analysis)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            return
        if event.button() == Qt.MouseButton.LeftButton and self.is_editable and not self.draws_box_next:
            self._before_drag = self.session.project
            self.session.begin_gesture()
            self._drag = self.begin_drag(as_complex(event.position()), _snaps(event))
            self.redraw()
            if self._drag:
                self.point_at(None)
                self.viewport().setCursor(self.hover(as_complex(event.position())))
                return
            self.session.finish_edit()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer = as_complex(event.position())
        if self._drag:
            self._drag.move(self.pointer, _snaps(event))
            return
        if not self.draws_box_next:
            self.viewport().setCursor(self.hover(self.pointer if self.is_editable and not event.buttons() else None))
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._drag:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            is_click = self._drag.is_click
            self._end_drag()
            if is_click:
                self.click(as_complex(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer = None
        self.hover(None)
        super().leaveEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._drag:
            self.session.edit(self._before_drag, "", self._drag)
            self._end_drag()
        else:
            event.ignore()

    def _show_analysis(self) -> None:
        self._throttled_redraw.cancel()
        self.follow_data()

    def _end_drag(self) -> None:
        self._drag = None
        self.session.finish_edit()
        self.viewport().setCursor(self.hover(self.pointer))
        self.redraw()


def _snaps(event: QMouseEvent) -> bool:
    return not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
