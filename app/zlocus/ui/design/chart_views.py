"""The views of Design that are only read. Their pictures are worked out in the background."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import kept_analyses
from zlocus.progress import Progress
from zlocus.session.session import Session
from zlocus.ui.design import frequency_views
from zlocus.ui.design.load_view import load_pictures
from zlocus.ui.design.view import View
from zlocus.ui.loop_plots.bode_charts import BodeCharts
from zlocus.ui.loop_plots.bound_dragger import BoundDragger
from zlocus.ui.loop_plots.overlays import with_kept_curves
from zlocus.ui.loop_plots.requirement_bounds import (
    Bounds,
    magnitude_bounds,
    nyquist_bounds,
    phase_bounds,
    sensitivity_bounds,
    tracking_bounds,
)
from zlocus.ui.plotting.chart import Chart, legend_entries
from zlocus.ui.plotting.legend import Legend
from zlocus.ui.plotting.picture import Picture
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import icon_button
from zlocus.ui.widgets.follower import follow_analysis


class ChartSet(NamedTuple):
    """What a view is made of. `charts` makes one for each of the `pictures`, and `bounds` go to the first of those."""

    charts: Callable[[Appearance, str], Sequence[Chart]]
    pictures: Callable[[Analysis], Sequence[Picture]]
    bounds: tuple[Bounds, ...] = ()
    shares: tuple[int, int] = (1, 1)

    def with_kept(self, analysis: Analysis, progress: Progress) -> Sequence[Picture]:
        """Return the view's pictures, with the curves of the kept designs behind the live ones."""
        return with_kept_curves(
            self.pictures(analysis), [self.pictures(kept) for kept in kept_analyses(analysis.project)]
        )


class ChartView(View):
    def __init__(self, session: Session, appearance: Appearance, title: str) -> None:
        parts = CHART_SETS[title]
        charts = parts.charts(appearance, title)
        super().__init__(charts, parts.shares)
        self._session, self._charts, self._legend = session, charts, Legend(appearance)
        self.header.addWidget(self._legend)
        self.header.addWidget(icon_button(appearance, "fit", f"Fit the view: {title}", self.fit))
        follow_analysis(session, self, parts.with_kept, self._draw)
        for chart in charts:
            chart.is_held = lambda: session.is_in_gesture
            session.gesture_ended.connect(chart.follow_data)
        for chart, bounds in zip(charts, parts.bounds, strict=False):
            BoundDragger(session, chart, bounds)

    def _draw(self, pictures: Sequence[Picture] | InputError | None) -> None:
        if isinstance(pictures, InputError):
            self._session.notice.emit(str(pictures))
        for index, chart in enumerate(self._charts):
            chart.show_picture(pictures[index] if isinstance(pictures, Sequence) else None)
        self._legend.show_entries(legend_entries(self._charts))


def _bode_charts(appearance: Appearance, title: str) -> BodeCharts:
    return BodeCharts.named(appearance, f"{title}:")


def _time_charts(appearance: Appearance, title: str) -> list[Chart]:
    return [
        Chart(appearance, f"{title}: {name}", caption, "s")
        for name, caption in (("output", "Output y"), ("control", "Control u"))
    ]


def _response(name: str, *bounds: Bounds) -> ChartSet:
    return ChartSet(_bode_charts, partial(frequency_views.response_pictures, name=name), bounds)


CHART_SETS = {
    "Nyquist": ChartSet(
        lambda appearance, title: [Chart(appearance, title, is_plane=True, is_polar=True)],
        lambda analysis: [frequency_views.nyquist_picture(analysis)],
        (nyquist_bounds,),
    ),
    "w-plane": ChartSet(_bode_charts, frequency_views.w_plane_pictures, (magnitude_bounds, phase_bounds)),
    "Plant": _response("plant"),
    "Controller": _response("controller"),
    "Sensitivity": _response("sensitivity", sensitivity_bounds),
    "Complementary sensitivity": _response("complementary"),
    "Control sensitivity, CS": _response("control"),
    "Load sensitivity, PS": _response("load"),
    "Reference to output": _response("tracking", tracking_bounds),
    "Reference to error": _response("error"),
    "Load response": ChartSet(_time_charts, load_pictures, shares=(3, 2)),
}
