"""The closed-loop poles as a table."""

import math

import numpy as np
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView

from zlocus.analysis.damping import damping_and_frequency
from zlocus.evaluation.analyze import Analysis
from zlocus.lti.delta_zpk import log_z, side_of_circle
from zlocus.notation.quantities import format_number, format_point, frequency_text, with_prefix
from zlocus.session.session import Session
from zlocus.ui.design.view import View
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import label
from zlocus.ui.widgets.table import Cell, TableView
from zlocus.ui.widgets.throttle import Throttle

_HEADINGS = ("z", "ζ", "ωn", "Time constant")
_MOST_ROWS = 100
_REFRESH_MS = 200


class PoleList(View):
    """A row for each real pole or pair, the slowest to die out first."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session = session
        self.table, self._count = TableView(appearance, "Closed-loop poles"), label(role="muted")
        self.table.setSelectionMode(TableView.SelectionMode.NoSelection)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.body.addWidget(self.table)
        self.header.addWidget(self._count, 1)
        session.evaluated.connect(Throttle(session, self, self._refresh, _REFRESH_MS).request)
        session.status_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        analysis = self._session.analysis
        self.table.setEnabled(not self._session.is_stale)
        if analysis and self.isVisible():
            rows, count = _rows(analysis), len(analysis.loop.poles)
            self.table.show_rows(_HEADINGS, rows[:_MOST_ROWS])
            self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
            order = f"the slowest {_MOST_ROWS} rows" if len(rows) > _MOST_ROWS else "slowest first"
            self._count.setText(f"{count} in all, {order}")


def _rows(analysis: Analysis) -> list[list[Cell]]:
    period, unit = analysis.project.sample_time, analysis.project.frequency_unit
    poles = analysis.loop.poles[analysis.loop.poles.imag >= 0]
    poles = poles[np.argsort(-log_z(poles).real, kind="stable")]
    rows = []
    for pole, decay, damping, angle in zip(
        poles.tolist(), -log_z(poles).real, *damping_and_frequency(poles), strict=True
    ):
        side = side_of_circle(pole)
        lasting = (
            "never dies out" if side == 0 else with_prefix(period / abs(decay), "s") + (", growing" if side > 0 else "")
        )
        frequency = frequency_text(angle / period, unit) if math.isfinite(angle) else "∞"
        texts = format_point(pole, pair=True), format_number(damping if side else 0.0, 3), frequency, lasting
        rows.append([Cell(text, "text" if side < 0 else "bad") for text in texts])
    return rows
