"""The Bode and step views: two plots each, on one horizontal axis."""

from zlocus.project.summary import quantity_text
from zlocus.session.session import Session
from zlocus.ui.plots.bode import MagnitudePlot, PhasePlot
from zlocus.ui.plots.canvas import Glyph
from zlocus.ui.plots.legend import AREA, DASHES, LINE, Entry, Legend
from zlocus.ui.plots.plot import Plot
from zlocus.ui.plots.step import ControlPlot, OutputPlot
from zlocus.ui.plots.view import stack
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Card, icon_button


class _StackedCard(Card):
    def __init__(self, title: str, upper: Plot, lower: Plot, shares: tuple[int, int]) -> None:
        super().__init__(title)
        self.plots, self.session = (upper, lower), upper.session
        self._legend = Legend(upper.appearance)
        stack(upper, lower)
        self.header.addWidget(self._legend)
        self.header.addWidget(icon_button(upper.appearance, "fit", f"Fit the {title.lower()}", self.fit))
        for plot, share in zip(self.plots, shares, strict=True):
            self.body.addWidget(plot, share)
        self.session.evaluated.connect(self._show_legend)

    def entries(self) -> list[Entry]:
        raise NotImplementedError

    def fit(self) -> None:
        for plot in self.plots:
            plot.fit()

    def _show_legend(self) -> None:
        self._legend.show_entries(self.entries())


class BodeCard(_StackedCard):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__("Loop gain", MagnitudePlot(session, appearance), PhasePlot(session, appearance), (1, 1))

    def entries(self) -> list[Entry]:
        continuous = self.session.analysis.continuous if self.session.analysis else None
        if continuous is None:
            return [Entry("Drag the magnitude to set the gain", "loop", (LINE,))]
        margin = continuous.margins.phase
        text = f"Continuous, PM {quantity_text(margin.value, '°')}" if margin else "Continuous"
        return [Entry("Sampled", "loop", (LINE,)), Entry(text, "continuous", (DASHES,))]


class StepCard(_StackedCard):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__("Step response", OutputPlot(session, appearance), ControlPlot(session, appearance), (3, 2))

    def entries(self) -> list[Entry]:
        analysis = self.session.analysis
        if analysis is None:
            return []
        is_bounded = bool({"overshoot", "settling_time"} & dict(analysis.project.requirements).keys())
        shown = {
            Entry("y(t)", "closed_loop", (LINE,)): analysis.step.has_output_between_samples,
            Entry("y(k)", "closed_loop", (Glyph.DOT,)): True,
            Entry("u(k)", "controller", (LINE,)): True,
            Entry("Continuous", "continuous", (DASHES,)): analysis.continuous is not None,
            Entry("Forbidden", "bad", (AREA,)): is_bounded,
        }
        return [entry for entry, is_shown in shown.items() if is_shown]
