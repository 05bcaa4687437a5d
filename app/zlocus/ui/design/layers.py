"""What Design draws behind the live loop: the requirements, the kept designs and the loop as it is exported."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from zlocus.arrays import Complexes
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import kept_analyses, kept_projects, overlay_of
from zlocus.evaluation.overlay import Overlay
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.ui.loop_plots.bound_dragger import BoundDragger
from zlocus.ui.loop_plots.overlays import OverlayPainter, name_curves
from zlocus.ui.loop_plots.requirement_bounds import Bounds
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.widgets.follower import follow_analysis


class Layers(QObject):
    """The keeper of the other loops' overlays. `overlays` lists them by the field of Theme that colours them."""

    changed = Signal()

    def __init__(self, session: Session, workspace: QWidget) -> None:
        super().__init__(workspace)
        self._session = session
        self.overlays: dict[str, list[Overlay]] = {"kept": [], "quantized": []}
        follow_analysis(
            session,
            workspace,
            lambda analysis, _: list(map(overlay_of, kept_analyses(analysis.project))),
            partial(self._show, "kept"),
            key=lambda analysis: kept_projects(analysis.project),
        )
        follow_analysis(
            session,
            workspace,
            _quantized_overlays,
            self._show_quantized,
            key=lambda a: a.project.export.overlay and a.loop,
        )

    def put_under(self, plot: PlotView, bounds: Bounds, paint: OverlayPainter) -> None:
        BoundDragger(self._session, plot, bounds, is_drawn=not plot.is_plane)
        plot.underlays.append(partial(self._paint, paint))
        self.changed.connect(plot.follow_data)

    def name_overlays(self, curve_of: Callable[[Overlay], Complexes], canvas: Canvas) -> None:
        for role, own in self.overlays.items():
            if own and self._session.analysis:
                name_curves(canvas, own, getattr(canvas.theme, role), overlay_of(self._session.analysis), curve_of)

    def _show(self, role: str, found: list[Overlay] | InputError | None) -> None:
        self.overlays[role] = found if isinstance(found, list) else []
        self.changed.emit()

    def _show_quantized(self, found: list[Overlay] | InputError | None) -> None:
        self._show("quantized", found)
        if isinstance(found, InputError) and not self._session.is_in_gesture:
            self._session.notice.emit(f"The exported code cannot be drawn. {found}")

    def _paint(self, paint: OverlayPainter, canvas: Canvas) -> None:
        for role, own in self.overlays.items():
            for overlay in own:
                paint(canvas, overlay, getattr(canvas.theme, role), self._session.project.sample_time)


def _quantized_overlays(analysis: Analysis, progress: Progress) -> list[Overlay]:
    if not analysis.project.export.overlay:
        return []
    from zlocus.quantization.quantized_loop import quantized_overlay

    return [quantized_overlay(analysis, progress)]
