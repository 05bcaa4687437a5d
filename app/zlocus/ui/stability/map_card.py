"""The card that keeps the map traced, and decides when its axes may change."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QSizePolicy

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.region import Names, Region, plot_spans, trace_region
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stable_gains import Interval
from zlocus.errors import InputError
from zlocus.notation.quantities import format_number
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.ui.plotting.chart import ChartCard
from zlocus.ui.stability.region_map import RegionMap
from zlocus.ui.theme import MEDIUM, Appearance, scaled_font
from zlocus.ui.widgets.controls import label
from zlocus.ui.widgets.follower import Follower, Task

# `panned` is emitted once the view has been still for this long.
_PAN_PAUSE_MS = 200


class MapCard(ChartCard):
    """The card that holds the map of the stable region.

    `held` are the spans that the map chose for itself. They last until `refit`, or until the point leaves them.
    """

    panned = Signal(object)
    spans_changed = Signal()

    def __init__(self, session: Session, appearance: Appearance) -> None:
        self.map = RegionMap(appearance)
        super().__init__("Map", self.map)
        self.held: dict[str, Interval] = {}
        self.names: Names = ("", "")
        self._fits, self._meaning = 0, ""
        self._units: dict[str, str] = {}
        self.follower = Follower(session, self)
        self.message, self._share = label(role="caution", wraps=True), label(role="muted")
        self.message.setContentsMargins(MEDIUM, 0, 0, 0)
        self.message.hide()
        self._titles = across, upward = label(role="muted"), label(role="muted")
        for title in self._titles:
            title.setFont(scaled_font(0.88))
            title.setContentsMargins(MEDIUM, 0, 0, 0)
            title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        across.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.body.insertWidget(1, upward)
        self.body.addWidget(across)
        self.body.addWidget(self.message)
        self.header.insertWidget(self.header.count() - 1, self._share)
        self._pan_timer = QTimer(self, singleShot=True, interval=_PAN_PAUSE_MS)
        self._pan_timer.timeout.connect(lambda: self.panned.emit(self.map.box.viewRange()))
        self.map.view_changed.connect(self._pan_timer.start)
        self.follower.finished.connect(partial(self._show, 1.0))
        self.follower.progressed.connect(self._show)
        self.follower.failed.connect(self._refuse)
        self.follower.overdue.connect(lambda: self.map.show_picture(None))

    def follow(self, subject: Subject, names: Names, stated: Mapping[str, Interval], boundary: Boundary) -> None:
        """Trace the region over the parameters `names` in the background, if it is out of date.

        `stated` holds the ranges that the user gave.
        """
        values = subject.values
        if names != self.names:
            self.map.region = None
            self.refit()
        if any(not low <= values[name] <= high for name, (low, high) in self.held.items() if name not in stated):
            self.refit()
        self.names, self._meaning = names, "Stable" if boundary.is_usual else "Margin met"
        self._units = {name: subject.unit(name) for name in names}
        self.show_point(values)
        key = (subject.at(dict.fromkeys(names, 1.0)), names, tuple(map(stated.get, names)), boundary, self._fits)
        work = partial(_traced, subject, names, self.held | dict(stated), boundary)
        self.follower.follow(lambda: Task(work, key))

    def show_point(self, values: Mapping[str, float]) -> None:
        for title, name, form in zip(self._titles, self.names, ("{} →", "↑ {}"), strict=True):
            title.setText(form.format(f"{name} = {format_number(values[name], 6)} {self._units[name]}".strip()))
        self.map.point = complex(*(values[name] for name in self.names))
        self.map.redraw()

    def say(self, text: str) -> None:
        """Show a message below the map, or none if `text` is empty."""
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def refit(self) -> None:
        """Forget the spans that the map chose, so that the next tracing chooses them afresh."""
        self.say("")
        self.held, self._fits, self.map.follows_data = {}, self._fits + 1, True

    def rescale(self, name: str, factor: float) -> None:
        """Divide the axis of this name by `factor`, so that what was `factor` is now 1. The picture does not move."""
        region = self.map.region
        if region is None or name not in self.names:
            return
        x, y = (factor if each == name else 1.0 for each in self.names)
        (left, right), (bottom, top) = region.spans
        edges, *outlines = (
            points.real.astype(complex) / x + 1j * points.imag / y for points in (region.edges, *region.outlines)
        )
        spans = ((left / x, right / x), (bottom / y, top / y))
        self.map.follows_data = True
        self._show(1.0, replace(region, spans=spans, outlines=tuple(outlines), edges=edges))

    def _show(self, share: float, region: Region) -> None:
        if self.map.region is None:
            self.say("")
        self.held = dict(zip(self.names, region.spans, strict=True))
        self._share.setText(f"{100 * share:.0f} %" if share < 1 else "")
        self.map.show_region(region, self._meaning, self.names)
        self.spans_changed.emit()

    def _refuse(self, refusal: InputError) -> None:
        self.map.region = None
        self.map.show_picture(None)
        self._share.clear()
        self.say(f"No map. {refusal}")


def _traced(
    subject: Subject, names: Names, stated: Mapping[str, Interval], boundary: Boundary, progress: Progress
) -> Region:
    return trace_region(subject, names, plot_spans(subject, names, stated, boundary, progress), boundary, progress)
