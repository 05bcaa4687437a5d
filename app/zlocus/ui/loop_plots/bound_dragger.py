"""Drawing the requirements in a view, and dragging their edges."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent

from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.notation.quantities import RADIANS_PER_SECOND, round_significant
from zlocus.project.document import with_number
from zlocus.project.requirements import REQUIREMENTS, check_limit, limit_text
from zlocus.session.session import Session
from zlocus.ui.loop_plots.requirement_bounds import Bound, Bounds
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.frame import as_complex
from zlocus.ui.plotting.still_layer import StillLayer
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import faded

_GRAB_PIXELS = 5
# A dragged limit is rounded to this many significant digits.
_DIGITS = 3


class BoundDragger(QObject):
    """The painter of the requirements in one view, which also lets the user drag their edges.

    The limits come from the project itself, so that a dragged edge never lags the pointer.
    """

    def __init__(self, session: Session, view: PlotView, bounds: Bounds, is_drawn: bool = True) -> None:
        super().__init__(view)
        self._session, self._view, self._bounds = session, view, bounds
        self._held: Bound | None = None
        # A plane draws its region itself, so there the edges matter only under the pointer.
        self._is_drawn = is_drawn
        self._hovered, self._still = "", StillLayer()
        self._pointer = 0j
        view.underlays.append(self._paint)
        view.viewport().installEventFilter(self)
        session.edited.connect(self._follow_edit)
        self._limits = session.project.requirements

    def bounds(self) -> list[Bound]:
        analysis, limits = self._session.analysis, dict(self._session.project.requirements)
        return list(self._bounds(analysis, limits, self._view.frame)) if analysis and limits else []

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave and not self._held:
            self._hover("")
        if not isinstance(event, QMouseEvent):
            return False
        pixel, is_left = as_complex(event.position()), event.button() == Qt.MouseButton.LeftButton
        if self._held:
            if event.type() == QEvent.Type.MouseMove:
                self._drag(self._held, pixel)
            elif event.type() == QEvent.Type.MouseButtonRelease and is_left:
                self._held = None
                self._session.finish_edit()
            return True
        if event.type() == QEvent.Type.MouseButtonPress and is_left:
            self._held = self._bound_at(pixel)
            if self._held:
                self._session.begin_gesture()
            return self._held is not None
        if event.type() == QEvent.Type.MouseMove and not event.buttons():
            self._pointer, bound = self._view.frame.to_data(pixel), self._bound_at(pixel)
            self._hover(bound.name if bound else "")
            self._view.viewport().setCursor(Qt.CursorShape.SizeAllCursor if bound else Qt.CursorShape.ArrowCursor)
            if bound:
                self._view.point_at(None)
            return bound is not None
        return False

    def _bound_at(self, pixel: complex) -> Bound | None:
        frame = self._view.frame
        if self._view.draws_box_next or not frame.holds_point(pixel):
            return None
        near = [(frame.nearest_on(bound.edge, pixel)[1], bound) for bound in self.bounds()]
        distance, bound = min(near, key=lambda pair: pair[0], default=(0.0, None))
        return (
            bound if distance <= _GRAB_PIXELS and not (self._session.loop_mistake or self._view.grabs(pixel)) else None
        )

    def _hover(self, name: str) -> None:
        if name or self._hovered:
            self._hovered = name
            self._view.redraw()

    def _drag(self, bound: Bound, pixel: complex) -> None:
        self._pointer, self._hovered = self._view.frame.to_data(pixel), bound.name
        limit, project = max(bound.limit_at(self._pointer), 0.0), self._session.project
        unit = REQUIREMENTS[bound.name].unit if bound.name in REQUIREMENTS else ""
        size = RADIANS_PER_SECOND[project.frequency_unit] if unit == "rad/s" else 1.0
        limit = float(exact(round_significant(limit / size, _DIGITS)) * exact(size))
        try:
            check_limit(bound.name, limit)
        except InputError:
            # The edge stops at the last limit that meant something.
            return
        requirements = with_number(project.requirements, bound.name, limit)
        self._session.edit(replace(project, requirements=requirements), "move a requirement", self._held)

    def _follow_edit(self) -> None:
        if self._limits != self._session.project.requirements:
            self._limits = self._session.project.requirements
            self._view.redraw()

    def _paint(self, canvas: Canvas) -> None:
        bounds = self.bounds() if self._is_drawn or self._hovered else []
        # The contour of a peak sensitivity is costly, and stays as it is while the controller is dragged.
        if bounds and not self._hovered and bounds[0].name == "peak_sensitivity":
            self._still.paint(
                canvas, tuple(bound.edge.tobytes() for bound in bounds), partial(self._paint_bounds, bounds)
            )
        elif bounds or self._hovered:
            self._paint_bounds(bounds, canvas)

    def _paint_bounds(self, bounds: list[Bound], canvas: Canvas) -> None:
        theme = canvas.theme
        for bound in bounds:
            if bound.forbidden is not None:
                canvas.fill(bound.forbidden, faded(theme.bad, 0.08))
            if bound.name == self._hovered:
                canvas.curves(bound.edge, theme.bad if self._is_drawn else theme.good, 2.4)
            elif self._is_drawn:
                canvas.curves(bound.edge, faded(theme.bad, 0.55))
        if self._hovered:
            canvas.label(
                limit_text(self._session.project, self._hovered), [self._pointer], theme.text, gap=12, may_cover=True
            )
