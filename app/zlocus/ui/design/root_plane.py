"""The roots and the locus, in the z-plane or the s-plane."""

from collections import Counter
from collections.abc import Hashable
from functools import partial
from itertools import groupby

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.editing.edits import handles_of
from zlocus.evaluation.analyze import Analysis
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.lti.roots import ORIGIN
from zlocus.notation.quantities import FrequencyUnit, format_number
from zlocus.project.document import Project
from zlocus.project.requirements import pole_region
from zlocus.session.session import Session
from zlocus.ui.design.editable_plot import EditablePlot
from zlocus.ui.design.plane_geometry import Geometry, Region
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.cursors import Trace
from zlocus.ui.plotting.edge_markers import mark_beyond_edge
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.still_layer import StillLayer
from zlocus.ui.theme import Appearance, faded
from zlocus.ui.widgets.throttle import Throttle

# With more closed-loop poles than this in view, the marks and lines are drawn smaller.
_MANY_POLES = 24
# The narrowest range that the user can zoom in to.
_NARROWEST_RANGE = 1e-11
# The exponential of a larger number could overflow.
_LARGEST_LOG = 709
_GRID_REFRESH_MS = 130
# The user can pan this far from z = 1, or as many times 1/h from s = 0.
_FARTHEST_PAN = 200.0
_NO_CURVES = np.zeros((0, 0), complex)


class RootPlane(EditablePlot):
    def __init__(self, session: Session, appearance: Appearance, geometry: Geometry) -> None:
        super().__init__(session, appearance, geometry.title, geometry.scales, is_plane=True, is_polar=True)
        self.plane = geometry
        self.box.setLimits(minXRange=_NARROWEST_RANGE, minYRange=_NARROWEST_RANGE)
        # The last analysis that had a locus: a long one arrives after the rest.
        self.traced: Analysis | None = None
        # One branch per column, broken where one passes through infinity.
        self.locus_curves: Complexes = _NO_CURVES
        self._locus_layer = StillLayer()
        self._fitted_for: tuple[Hashable, ...] = ()
        session.evaluated.connect(self._keep_locus)
        session.opened.connect(self._forget)
        # The grid costs as much to draw as all the rest.
        session.edited.connect(Throttle(session, self, self._follow_grid, _GRID_REFRESH_MS).request)
        self._grid = _grid_key(session.project)
        self.show_view(*geometry.whole_view(session.project.sample_time))
        self._keep_locus()

    @property
    def handles(self) -> RootHandles | None:
        """The controller's handles, straight from the project, so that a dragged one never lags the pointer."""
        return handles_of(self.session.project)

    def to_view(self, offsets: Complexes) -> Complexes:
        return self.plane.to_view(offsets, self.session.project.sample_time)

    def pan_limits(self, low: float, high: float) -> tuple[float, float]:
        reach = _FARTHEST_PAN / self.plane.stretch(0j, self.session.project.sample_time)
        return -reach, reach

    def show_whole(self) -> None:
        self.follows_data = False
        self.show_view(*self.plane.whole_view(self.session.project.sample_time))

    def show_slow_roots(self) -> None:
        if self.session.analysis:
            self.follows_data = False
            self.show_view(*self.plane.slow_view(self.session.analysis))

    def fit(self) -> None:
        self._fitted_for = ()
        super().fit()

    def hold_view(self) -> None:
        """Take the view as fitted to the project as it is: an edit made in this plot must not move the plot."""
        self._fitted_for = _view_key(self.session.project)

    def natural_view(self, analysis: Analysis) -> tuple[complex, complex] | None:
        key = _view_key(self.session.project)
        if key == self._fitted_for or analysis.project != self.session.project:
            return None
        self._fitted_for = key
        return self.plane.best_view(analysis)

    def fitted_view(self) -> tuple[complex, complex] | None:
        return self.plane.best_view(self.session.analysis) if self.session.analysis else None

    def traces_of(self, analysis: Analysis) -> list[Trace]:
        """Return the upper half of the unit circle, on which a cursor's frequency is marked."""
        frequency = analysis.bode.frequency
        circle = self.to_view(np.expm1(1j * frequency * analysis.project.sample_time))
        return [Trace("", circle, "accent", analysis.bode.log_frequency, is_only_marked=True)]

    def columns_of(self, analysis: Analysis) -> dict[str, Reals]:
        gain, locus = analysis.loop.gain, analysis.locus
        parts = {
            "closed-loop pole": analysis.loop.poles,
            "open-loop pole": gain.all_poles,
            "open-loop zero": gain.zeros,
        }
        parts |= {f"branch {number}": branch for number, branch in enumerate(locus.offsets.T if locus else (), 1)}
        columns = {"gain factor of the branches": np.exp(np.minimum(locus.log_factors, _LARGEST_LOG))} if locus else {}
        for name, offsets in parts.items():
            points = self.to_view(offsets) + self.plane.scales[0].origin
            columns |= {f"{name}, real": points.real, f"{name}, imaginary": points.imag}
        return columns

    def backdrop_key(self) -> Hashable:
        return self._grid

    def paint_backdrop(self, canvas: Canvas) -> None:
        self.plane.paint_grid(canvas, *self._grid)

    def redraw_for_edit(self) -> None:
        if not self.isVisible():
            return
        # Dragging the controller, in whichever plot, leaves this view where it is.
        if self.session.is_in_gesture and self._fitted_for[:-1] == _view_key(self.session.project)[:-1]:
            self.hold_view()
        # A painting ahead of the analysis holds it up, so only a handle under the pointer gets one.
        if self.is_dragging or not self.session.is_in_gesture:
            self.redraw_soon()

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        view = self.to_view
        theme, poles, plant = canvas.theme, view(analysis.loop.poles), analysis.plant.delta_zpk
        is_crowded = len(poles) > _MANY_POLES and canvas.frame.holds(canvas.frame.to_pixels(poles)).sum() > _MANY_POLES
        if self.traced:
            is_current = self.traced.loop.gain.roots.tolist() == analysis.loop.gain.roots.tolist()
            tint = faded(theme.loop, 0.25 if not is_current else 0.55 if is_crowded else 1.0)
            width, key = 1.0 if is_crowded or not is_current else 1.8, (is_current, is_crowded)
            with canvas.within(self.backdrop.around_labels):
                self._locus_layer.paint(canvas, key, lambda layer: layer.curves(self.locus_curves, tint, width))
        if not is_crowded:
            canvas.glyphs(poles, Glyph.SQUARE, theme.surface, 5)
        canvas.glyphs(poles, Glyph.SQUARE, theme.closed_loop, 2.5 if is_crowded else 4)
        handles, law = self.handles, analysis.law
        # Under state feedback the branches end on zeros that K sets, not on the plant's, and an integral adds a pole.
        ends, zero_colour = (analysis.loop.gain, theme.loop) if law.reads_states else (plant, theme.plant)
        marks = [(view(ends.zeros), Glyph.RING, zero_colour), (view(ends.all_poles), Glyph.CROSS, theme.plant)]
        canvas.glyphs(marks[0][0], Glyph.RING, zero_colour, 5.5, 1.6)
        canvas.glyphs(_distinct(marks[1][0]), Glyph.CROSS, theme.plant, 6, 1.6)
        drags_own_roots = handles is not None and handles.are_own_roots
        if not (law.reads_states or (handles and handles.are_all_roots and law.feedback is law.design.feedback)):
            # These follow from the design, and cannot be dragged.
            whole, size = law.feedback.delta_zpk, 3 if is_crowded else 5
            derived = [
                (view(whole.zeros), Glyph.RING, theme.controller),
                (view(whole.all_poles), Glyph.CROSS, theme.controller),
            ]
            own = (
                [root.offset for handle in handles.members for root in handle.root.with_conjugate]
                if handles and drags_own_roots
                else []
            )
            for roots, glyph, colour in derived:
                canvas.glyphs(_apart_from(view(np.array(own, complex)), roots, canvas.frame), glyph, colour, size, 1.4)
            if not drags_own_roots:
                marks += derived
        for (glyph, role), alike in groupby(sorted(handles.members if handles else (), key=_order), handle_mark):
            roots = view(np.array([root.offset for handle in alike for root in handle.root.with_conjugate]))
            canvas.glyphs(roots, glyph, getattr(theme, role), 7, 2.4)
            marks.append((roots, glyph, getattr(theme, role)))
        for roots, _, colour in marks[::-1]:
            places = roots.tolist()
            for place, count in Counter(places).items() if len(set(places)) < len(places) else ():
                if count > 1:
                    canvas.label(f"×{count}", [place], colour, gap=7)
        self._mark_critical_roots(canvas, analysis)

    def _mark_critical_roots(self, canvas: Canvas, analysis: Analysis) -> None:
        """Point to unstable poles and handles out of view, and name the pole on which the damping is judged."""
        theme, loop, project = canvas.theme, analysis.loop, analysis.project

        def point_to(offsets: Complexes, colour: str) -> None:
            text_of = partial(self.plane.text, h=project.sample_time, unit=project.frequency_unit, digits=3)
            mark_beyond_edge(canvas, self.to_view(offsets), colour, text_of)

        if not loop.stable:
            point_to(loop.poles[~inside_circle(loop.poles)], theme.bad)
        plant_poles = analysis.plant.delta_zpk.poles
        if (is_unstable := outside_circle(plant_poles)).any():
            point_to(plant_poles[is_unstable], theme.plant)
        verdicts = analysis.requirements if "damping" in dict(project.requirements) else ()
        verdict = next((each for each in verdicts if each.name == "damping"), None)
        if verdict and loop.stable and (pole := loop.least_damped_pole) is not None:
            colour, place = theme.good if verdict.met else theme.bad, self.to_view(np.array([pole]))
            canvas.glyphs(place, Glyph.RING, colour, 10, 1.2)
            text = f"ζ = {format_number(loop.least_damping, 3)}"
            canvas.label(text, place.tolist(), colour, gap=12, may_cover=True, is_backed=True)
            point_to(np.array([pole]), colour)
        roots = [handle.root.offset for handle in self.handles.members if handle.root != ORIGIN] if self.handles else []
        if not all(
            map(canvas.frame.holds_point, canvas.frame.to_pixels(self.to_view(np.array(roots, complex))).tolist())
        ):
            point_to(np.array(roots), theme.controller)

    def _follow_grid(self) -> None:
        if self._grid != _grid_key(self.session.project):
            self._grid = _grid_key(self.session.project)
            self.redraw()

    def _keep_locus(self) -> None:
        evaluation = self.session.evaluation
        if evaluation and evaluation.analysis and (evaluation.is_final or evaluation.analysis.locus):
            old, new = self.traced and self.traced.locus, evaluation.analysis.locus
            sample_time = evaluation.analysis.project.sample_time
            is_same_rate = self.traced and self.traced.project.sample_time == sample_time
            self.traced = evaluation.analysis
            # A change of gain alone leaves the branches where they are.
            if not (old and new and old.offsets is new.offsets and is_same_rate):
                self.locus_curves = self.plane.curves(new.offsets, sample_time) if new else _NO_CURVES
                self._locus_layer = StillLayer()

    def _forget(self) -> None:
        self.traced, self.locus_curves = None, _NO_CURVES


def _grid_key(project: Project) -> tuple[float, Region, FrequencyUnit]:
    return project.sample_time, pole_region(project), project.frequency_unit


def handle_mark(handle: Handle) -> tuple[Glyph, str]:
    """Return a handle's glyph, and the field of Theme that colours it."""
    if handle.key and handle.is_pole:
        return Glyph.DIAMOND, "estimator" if handle.key == "estimator_poles" else "controller"
    return Glyph.CROSS if handle.is_pole else Glyph.RING, "controller"


def _distinct(roots: Complexes) -> Complexes:
    return np.array(list(dict.fromkeys(roots.tolist())), complex)


def _apart_from(handles: Complexes, roots: Complexes, frame: Frame) -> Complexes:
    """Return the distinct roots, without those that a handle stands for."""
    roots = _distinct(roots)
    return roots[(abs(np.subtract.outer(roots, handles)) > frame.pixel.real / 2).all(axis=1)] if len(handles) else roots


def _order(handle: Handle) -> tuple[str, bool]:
    return handle.key, handle.is_pole


def _view_key(project: Project) -> tuple[Hashable, ...]:
    """Return what the fitted view depends on. The controller comes last, so that it can be left out."""
    return project.plant, project.parameters, project.sample_time, project.controller
