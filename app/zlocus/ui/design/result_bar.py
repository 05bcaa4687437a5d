"""The bar below the plots: the metrics, the difference equation and advice."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from zlocus.session.session import Session
from zlocus.ui.design.equation_view import EquationView
from zlocus.ui.design.metric_strip import MetricStrip
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import column, icon_button, label, restyle, row
from zlocus.ui.widgets.throttle import Throttle

_REFRESH_MS = 240


class ResultBar(QFrame):
    """The bar of results. Its height does not depend on the advice, so the plots hold still as that comes and goes."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session = session
        self._warning_index = 0
        self.setObjectName("card")
        self.strip = MetricStrip(session, appearance)
        self.equation = EquationView(session, appearance)
        self.advice = label(wraps=True)
        self.advice.setAccessibleName("Advice")
        self._next = icon_button(appearance, "advice", "Next piece of advice", self._show_next, "caution")
        self._next.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        divider = QFrame()
        divider.setObjectName("section")
        divider.setFixedHeight(1)
        lower = row(self.equation, self._next, self.advice, spacing=MEDIUM)
        self._lower = QWidget()
        self._lower.setLayout(lower)
        for text, stretch in ((self.equation, 2), (self.advice, 3)):
            text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            text.setFixedHeight(3 * self.fontMetrics().lineSpacing())
            lower.setStretchFactor(text, stretch)
        layout = column(self, 0, (LARGE, MEDIUM, LARGE, SMALL))
        layout.addWidget(self.strip)
        layout.addSpacing(MEDIUM)
        layout.addWidget(divider)
        layout.addSpacing(2)
        layout.addWidget(self._lower)
        # A presentation shows only the metrics, since the rest cannot be read from the back of a hall.
        for part in (divider, self._lower):
            appearance.changed.connect(lambda part=part: part.setVisible(appearance.theme.zoom == 1))
        session.evaluated.connect(Throttle(session, self, self._refresh, _REFRESH_MS).request)
        for signal in (session.opened, session.status_changed):
            signal.connect(self._refresh)

    def _show_next(self) -> None:
        self._warning_index += 1
        self._refresh()

    def _refresh(self) -> None:
        analysis, mistake = self._session.analysis, self._session.loop_mistake
        problem = mistake.named if mistake else ""
        warnings = analysis.warnings if analysis and not problem and not self._session.is_busy else ()
        self._warning_index = self._warning_index if self._warning_index < len(warnings) else 0
        self._next.setVisible(bool(warnings))
        self._next.setText(f"{self._warning_index + 1}/{len(warnings)}" if len(warnings) > 1 else "")
        status = "Working…" if self._session.is_busy else ""
        self.advice.setText(warnings[self._warning_index] if warnings else problem or status)
        self.advice.setVisible(bool(self.advice.text()))
        self.advice.setToolTip(f"<p>{html.escape(self.advice.text())}</p>")
        self.equation.refresh()
        restyle(self.advice, "role", "mistake" if problem else "")
