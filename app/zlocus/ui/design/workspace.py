"""The Design workspace: the sidebar, three linked views and the results."""

from collections.abc import Callable
from functools import partial

from zlocus.arrays import Complexes
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.kept_designs import kept_analyses, kept_projects, overlay_of
from zlocus.evaluation.overlay import Overlay
from zlocus.progress import Progress
from zlocus.project.document import OpeningView
from zlocus.session.session import Session
from zlocus.ui.design.derivation_card import DerivationCard
from zlocus.ui.design.kept import KeptSection
from zlocus.ui.design.loop_summary import LoopSummary
from zlocus.ui.design.response_cards import BodeCard, StepCard
from zlocus.ui.design.result_bar import ResultBar
from zlocus.ui.design.zplane_card import ZPlaneCard
from zlocus.ui.editors.controller import ControllerSection
from zlocus.ui.editors.parameters_and_requirements import ParameterSection, RequirementSection
from zlocus.ui.editors.plant import PlantSection
from zlocus.ui.editors.sampling import SamplingSection
from zlocus.ui.editors.sidebar import Sidebar
from zlocus.ui.loop_plots import overlays, requirement_bounds
from zlocus.ui.loop_plots.bound_dragger import BoundDragger
from zlocus.ui.loop_plots.overlays import OverlayPainter
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.workspace import Workspace, one_above_another, side_by_side
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.follower import follow_analysis

# Above this height in pixels, the derivation, the frequency view and the time view all fit.
_TALL_ENOUGH_FOR_THREE = 950
# The requirements and the overlay painter of each editable plot.
_LAYERS = (
    (requirement_bounds.plane_bounds, overlays.paint_poles),
    (requirement_bounds.magnitude_bounds, overlays.paint_magnitude),
    (requirement_bounds.phase_bounds, overlays.paint_phase),
    (requirement_bounds.output_bounds, overlays.paint_output),
    (requirement_bounds.control_bounds, overlays.paint_control),
)


class DesignWorkspace(Workspace):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._controller_view = session, ""
        self.controller, self.loop = ControllerSection(session, appearance), LoopSummary(session, appearance)
        self.kept = KeptSection(session, appearance)
        self._overlays: dict[str, list[Overlay]] = {"kept": [], "quantized": []}
        self.sidebar = Sidebar(
            session,
            PlantSection(session, appearance),
            ParameterSection(session, appearance),
            self.loop,
            SamplingSection(session),
            self.controller,
            RequirementSection(session, appearance),
            self.kept,
        )
        self.zplane = ZPlaneCard(session, appearance)
        self.bode = BodeCard(session, appearance)
        self.step = StepCard(session, appearance)
        self.derivation = DerivationCard(session)
        self.results = ResultBar(session, appearance)
        responses = one_above_another((self.derivation, 3), (self.bode, 2), (self.step, 2))
        self.arrange(self.sidebar, side_by_side((self.zplane, 54), (responses, 46)), self.results)
        self._plots = self.zplane.plot, *self.bode.plots, *self.step.plots
        for plot, (edges, painter) in zip(self._plots, _LAYERS, strict=True):
            BoundDragger(session, plot, edges)
            plot.underlays.append(partial(self._paint_overlays, painter))
        self.bode.plots[0].overlays.append(partial(self._name_overlays, overlays.magnitude_curve))
        self.step.plots[0].overlays.append(partial(self._name_overlays, overlays.output_curve))
        follow_analysis(
            session,
            self,
            lambda analysis, _: list(map(overlay_of, kept_analyses(analysis.project))),
            partial(self._show_overlays, "kept"),
            key=lambda analysis: kept_projects(analysis.project),
        )
        follow_analysis(
            session, self, _quantized_overlays, self._show_quantized, key=lambda a: a.project.export.overlay and a.loop
        )
        self.controller.derivation_toggled.connect(self.show_derivation)
        session.edited.connect(self._follow_kind)
        self.show_derivation(False)
        self._follow_kind()

    def show_derivation(self, is_shown: bool) -> None:
        """Show or hide the derivation. In a low window it takes the place of the frequency view."""
        self.controller.derivation.setChecked(is_shown)
        self.derivation.setVisible(is_shown)
        self.bode.setVisible(not is_shown or self.height() > _TALL_ENOUGH_FOR_THREE)

    def _show_overlays(self, role: str, found: list[Overlay] | InputError | None) -> None:
        self._overlays[role] = found if isinstance(found, list) else []
        self.step.output.others = [overlay.output for overlay in self._overlays["kept"]]
        self.step.control.others = [overlay.control for overlay in self._overlays["kept"]]
        for plot in self._plots:
            plot.follow_data()

    def _show_quantized(self, found: list[Overlay] | InputError | None) -> None:
        self._show_overlays("quantized", found)
        if isinstance(found, InputError) and not self._session.is_in_gesture:
            self._session.notice.emit(f"The exported code cannot be drawn. {found}")

    def _paint_overlays(self, paint: OverlayPainter, canvas: Canvas) -> None:
        for role, own in self._overlays.items():
            for overlay in own:
                paint(canvas, overlay, getattr(canvas.theme, role), self._session.project.sample_time)

    def _name_overlays(self, curve_of: Callable[[Overlay], Complexes], canvas: Canvas) -> None:
        for role, own in self._overlays.items():
            if own and self._session.analysis and self.step.playback.sample is None:
                live = overlay_of(self._session.analysis)
                overlays.name_curves(canvas, own, getattr(canvas.theme, role), live, curve_of)

    def hold_views(self) -> None:
        """Keep the Bode and step plots from following their data, until they are fitted again.

        The z-plane goes on following, since another sample time moves every root.
        """
        for plot in (*self.bode.plots, *self.step.plots):
            plot.follows_data = False

    def open_at(self, opening: OpeningView) -> None:
        self._controller_view = self._session.project.controller.frequency_view
        self.show_derivation(opening.working)
        self.bode.show_view(opening.frequency or self._controller_view)
        self.step.show_view(opening.time)

    def _follow_kind(self) -> None:
        """Show the frequency view in which a new kind of controller is designed."""
        view = self._session.project.controller.frequency_view
        if view != self._controller_view:
            self.bode.show_view(view)
        self._controller_view = view


def _quantized_overlays(analysis: Analysis, progress: Progress) -> list[Overlay]:
    if not analysis.project.export.overlay:
        return []
    from zlocus.quantization.quantized_loop import quantized_overlay

    return [quantized_overlay(analysis, progress)]
