"""The frequency and time views. Each opens on plots that can be dragged, and offers others that are only read."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import kept_analyses
from zlocus.evaluation.summary import quantity_text
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.ui.design import frequency_views
from zlocus.ui.design.bode import MagnitudePlot, PhasePlot
from zlocus.ui.design.editable_plot import EditablePlot
from zlocus.ui.design.load_view import load_pictures
from zlocus.ui.design.playback import Playback
from zlocus.ui.design.step import ControlPlot, OutputPlot
from zlocus.ui.loop_plots.bode_charts import MAGNITUDE, PHASE, BodeCharts
from zlocus.ui.loop_plots.bound_dragger import BoundDragger
from zlocus.ui.loop_plots.overlays import with_kept_curves
from zlocus.ui.loop_plots.requirement_bounds import (
    Bounds,
    magnitude_bounds,
    nichols_bounds,
    nyquist_bounds,
    phase_bounds,
    sensitivity_bounds,
    tracking_bounds,
)
from zlocus.ui.plotting.axes import degree_ticks
from zlocus.ui.plotting.chart import Chart, legend_entries
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, DASHES, LINE, Legend, LegendEntry
from zlocus.ui.plotting.picture import Picture
from zlocus.ui.plotting.plot_card import PlotCard
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Choice, column, icon_button
from zlocus.ui.widgets.follower import follow_analysis
from zlocus.ui.widgets.throttle import Throttle

_LEGEND_REFRESH_MS = 230


class View(NamedTuple):
    """One of the views that a card offers in place of its editable plots.

    `charts` makes one chart for each of the `pictures`. `bounds` belong to the first of those charts, in order.
    """

    charts: Callable[[Appearance, str], Sequence[Chart]]
    pictures: Callable[[Analysis], Sequence[Picture]]
    bounds: tuple[Bounds, ...] = ()

    def with_kept(self, analysis: Analysis, progress: Progress) -> Sequence[Picture]:
        """Return the view's pictures, with the curves of the kept designs behind the live ones."""
        return with_kept_curves(
            self.pictures(analysis), [self.pictures(kept) for kept in kept_analyses(analysis.project)]
        )


class _ViewCard(PlotCard):
    """A card that shows its two editable plots, or one of the `others`, as chosen in its title."""

    def __init__(
        self,
        name: str,
        title: str,
        plots: tuple[EditablePlot, EditablePlot],
        shares: tuple[int, int],
        others: Mapping[str, View],
    ) -> None:
        self._choice = Choice(name, {key: key for key in (title, *others)}, self.show_view, "title")
        super().__init__(self._choice)
        self.plots, self.session, self._appearance = plots, plots[0].session, plots[0].appearance
        self._others, self._shares = others, shares
        self._pages: dict[str, tuple[QWidget, Sequence[PlotView]]] = {}
        self._legend = Legend(self._appearance)
        self.header.addWidget(self._legend)
        self.header.addWidget(icon_button(self._appearance, "fit", f"Fit the {name.lower()}", self.fit))
        self._add_page(title, plots)
        self.session.evaluated.connect(Throttle(self.session, self, self._show_legend, _LEGEND_REFRESH_MS).request)

    @property
    def shown(self) -> Sequence[PlotView]:
        return self._pages[self._choice.key][1]

    def entries(self, analysis: Analysis) -> list[LegendEntry]:
        """Return the legend of the editable plots."""
        raise NotImplementedError

    def fit(self) -> None:
        for plot in self.shown:
            plot.fit()

    def show_view(self, title: str) -> None:
        """Show the view that has this title, or the editable plots if there is none."""
        title = title if title in self._others else next(iter(self._pages))
        self._choice.show_key(title)
        if title not in self._pages:
            view = self._others[title]
            charts = view.charts(self._appearance, title)
            page = self._add_page(title, charts)
            follow_analysis(self.session, page, view.with_kept, partial(self._draw, charts))
            for chart, bounds in zip(charts, view.bounds, strict=False):
                BoundDragger(self.session, chart, bounds)
        for key, (page, _) in self._pages.items():
            page.setVisible(key == title)
        self._show_legend()

    def _add_page(self, title: str, plots: Sequence[PlotView]) -> QWidget:
        page = QWidget()
        layout = column(page, 0)
        self.take_plots(*plots)
        for plot, share in zip(plots, self._shares, strict=False):
            layout.addWidget(plot, share)
        self.body.addWidget(page, 1)
        self._pages[title] = page, plots
        return page

    def _draw(self, charts: Sequence[Chart], pictures: Sequence[Picture] | InputError | None) -> None:
        if isinstance(pictures, InputError):
            self.session.notice.emit(str(pictures))
        for index, chart in enumerate(charts):
            chart.show_picture(pictures[index] if isinstance(pictures, Sequence) else None)
        self._show_legend()

    def _show_legend(self) -> None:
        analysis, charts = self.session.analysis, [plot for plot in self.shown if isinstance(plot, Chart)]
        self._legend.show_entries(legend_entries(charts) if charts or not analysis else self.entries(analysis))


def _bode_charts(appearance: Appearance, title: str) -> BodeCharts:
    return BodeCharts.named(appearance, f"{title}:")


def _nichols_chart(appearance: Appearance, title: str) -> tuple[Chart]:
    chart = Chart(appearance, title, MAGNITUDE.caption, PHASE.unit)
    chart.x_axis.ticker = lambda low, high, pixels: degree_ticks(low, high, pixels / 2.5)
    return (chart,)


def _time_charts(appearance: Appearance, title: str) -> tuple[Chart, Chart]:
    return Chart(appearance, f"{title}: output", "Output y", "s"), Chart(
        appearance, f"{title}: control", "Control u", "s"
    )


FREQUENCY_VIEWS = {
    **{
        title: View(_bode_charts, partial(frequency_views.closed_loop_pictures, name=name), bounds)
        for title, name, bounds in (
            ("Sensitivity", "sensitivity", (sensitivity_bounds,)),
            ("Complementary sensitivity", "complementary", ()),
            ("Reference to output", "tracking", (tracking_bounds,)),
            ("Reference to error", "error", ()),
        )
    },
    "Nyquist": View(
        lambda appearance, title: [Chart(appearance, title, is_plane=True)],
        lambda analysis: [frequency_views.nyquist_picture(analysis)],
        (nyquist_bounds,),
    ),
    "Nichols": View(_nichols_chart, lambda analysis: [frequency_views.nichols_picture(analysis)], (nichols_bounds,)),
    "w-plane": View(_bode_charts, frequency_views.w_plane_pictures, (magnitude_bounds, phase_bounds)),
}
TIME_VIEWS = {"Load response": View(_time_charts, load_pictures)}


class BodeCard(_ViewCard):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        plots = MagnitudePlot(session, appearance), PhasePlot(session, appearance)
        super().__init__("Frequency view", "Loop gain", plots, (1, 1), FREQUENCY_VIEWS)

    def entries(self, analysis: Analysis) -> list[LegendEntry]:
        if analysis.continuous is None:
            return [LegendEntry("L, broken at u", "loop", (LINE,))]
        margin = analysis.continuous.margins.phase
        text = f"Continuous, PM {quantity_text(margin.value, '°')}" if margin else "Continuous"
        return [LegendEntry("Sampled", "loop", (LINE,)), LegendEntry(text, "continuous", (DASHES,))]


class StepCard(_ViewCard):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        plots = OutputPlot(session, appearance), ControlPlot(session, appearance)
        super().__init__("Time view", "Step response", plots, (3, 2), TIME_VIEWS)
        self.output, self.control = plots
        self.playback = Playback(session, *plots)
        self._play = icon_button(appearance, "play", "Play or pause the step, sample by sample", self.play)
        self._stop = icon_button(appearance, "stop", "Show the whole step again", self.playback.stop)
        for button in (self._stop, self._play):
            self.header.insertWidget(self.header.count() - 1, button)
        self.playback.changed.connect(self._show_playback)
        self._show_playback()

    def play(self) -> None:
        self.show_view("")
        self.playback.toggle()

    def _show_playback(self) -> None:
        self._appearance.set_icon(self._play, "pause" if self.playback.is_playing else "play", "muted")
        self._stop.setVisible(self.playback.sample is not None)

    def entries(self, analysis: Analysis) -> list[LegendEntry]:
        is_bounded = bool({"overshoot", "settling_time"} & dict(analysis.project.requirements).keys())
        shown = {
            LegendEntry("y(t)", "closed_loop", (LINE,)): analysis.step.has_output_between_samples,
            LegendEntry("y(k)", "closed_loop", (Glyph.DOT,)): True,
            LegendEntry("u(k)", "controller", (LINE,)): True,
            LegendEntry("Continuous", "continuous", (DASHES,)): analysis.continuous is not None,
            LegendEntry("Kept", "kept", (LINE,)): bool(analysis.project.kept),
            LegendEntry("Forbidden", "bad", (AREA,)): is_bounded,
        }
        return [entry for entry, is_shown in shown.items() if is_shown]
