"""The picture in the z-plane. Its coordinates are offsets from z = 1; only the axis labels add the 1."""

from collections import Counter
from collections.abc import Hashable
from itertools import groupby

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.editing.edits import handles_of
from zlocus.evaluation.analyze import Analysis
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.notation.quantities import format_number
from zlocus.project.document import Project
from zlocus.project.requirements import pole_region
from zlocus.session.session import Session
from zlocus.ui.design.damping_grid import paint_damping_grid
from zlocus.ui.design.editable_plot import EditablePlot
from zlocus.ui.plotting.axes import linear_ticks
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.edge_markers import mark_beyond_edge
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.still_layer import StillLayer
from zlocus.ui.theme import Appearance, faded
from zlocus.ui.widgets.throttle import Throttle

# Half the width of the view that shows the unit circle.
_CIRCLE_VIEW = 1.14
# The view does not grow to take in a root of this magnitude or more.
_FARTHEST_FITTED = 3.0
# The view zooms in on z = 1 by itself if the dominant roots lie within this distance of it.
_CROWDED_NEAR_ONE = 0.12
# "Zoom in on z = 1" makes room for roots up to this distance from it.
_WIDEST_NEAR_ONE = 0.3
# A root counts as dominant if its distance from z = 1 is under this multiple of the crossover, ωc·h.
_DOMINANT_RATIO = 12
# With more closed-loop poles than this in view, the marks and lines are drawn smaller.
_MANY_POLES = 24
# The narrowest range that the user can zoom in to.
_NARROWEST_RANGE = 1e-11
# A branch has passed through infinity if the dot product of two successive offsets is below this.
_THROUGH_INFINITY = -16
# The exponential of a larger number could overflow.
_LARGEST_LOG = 709
_GRID_REFRESH_MS = 130
_NO_CURVES = np.zeros((0, 0), complex)


class ZPlane(EditablePlot):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(
            session, appearance, "z-plane", (linear_ticks(60, origin=1.0, is_horizontal=True), linear_ticks(60))
        )
        self.box.setAspectLocked(True)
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
        self.show_view(*_circle_view(np.zeros(0, complex)))

    @property
    def handles(self) -> RootHandles | None:
        """The controller's handles, straight from the project, so that a dragged one never lags the pointer."""
        return handles_of(self.session.project)

    def show_circle(self) -> None:
        self.follows_data = False
        self.show_view(*_circle_view(np.zeros(0, complex)))

    def show_near_one(self) -> None:
        if self.session.analysis:
            self.follows_data = False
            self.show_view(*_view_near_one(min(_dominant_radius(self.session.analysis), _WIDEST_NEAR_ONE)))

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
        radius = _dominant_radius(analysis)
        unstable = analysis.loop.poles[~inside_circle(analysis.loop.poles)]
        if radius < _CROWDED_NEAR_ONE and (abs(unstable) <= radius).all():
            return _view_near_one(radius)
        zeros = analysis.law.design.feedback.delta_zpk.zeros
        return _circle_view(np.concatenate([analysis.loop.gain.poles, zeros, unstable]))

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
            columns |= {f"{name}, real": 1 + offsets.real, f"{name}, imaginary": offsets.imag}
        return columns

    def backdrop_key(self) -> Hashable:
        return self._grid

    def paint_backdrop(self, canvas: Canvas) -> None:
        paint_damping_grid(canvas, *self._grid)

    def redraw_for_edit(self) -> None:
        # Dragging the controller, in whichever plot, leaves this view where it is.
        if self.session.is_in_gesture and self._fitted_for[:-1] == _view_key(self.session.project)[:-1]:
            self.hold_view()
        # A painting ahead of the analysis holds it up, so only a handle under the pointer gets one.
        if self.is_dragging or not self.session.is_in_gesture:
            self.redraw_soon()

    def paint_analysis(self, canvas: Canvas, analysis: Analysis) -> None:
        theme, poles, plant = canvas.theme, analysis.loop.poles, analysis.plant.delta_zpk
        is_crowded = len(poles) > _MANY_POLES and canvas.frame.holds(canvas.frame.to_pixels(poles)).sum() > _MANY_POLES
        if self.traced:
            is_current = self.traced.loop.gain.roots.tolist() == analysis.loop.gain.roots.tolist()
            tint = faded(theme.loop, 0.25 if not is_current else 0.55 if is_crowded else 1.0)
            width, key = 1.0 if is_crowded or not is_current else 1.8, (is_current, is_crowded)
            with canvas.within(self.around_labels):
                self._locus_layer.paint(canvas, key, lambda layer: layer.curves(self.locus_curves, tint, width))
        if not is_crowded:
            canvas.glyphs(poles, Glyph.SQUARE, theme.surface, 5)
        canvas.glyphs(poles, Glyph.SQUARE, theme.closed_loop, 2.5 if is_crowded else 4)
        handles, law = self.handles, analysis.law
        # Under state feedback the branches end on zeros that K sets, not on the plant's, and an integral adds a pole.
        ends, zero_colour = (analysis.loop.gain, theme.loop) if law.reads_states else (plant, theme.plant)
        canvas.glyphs(ends.zeros, Glyph.RING, zero_colour, 5.5, 1.6)
        canvas.glyphs(_distinct(ends.all_poles), Glyph.CROSS, theme.plant, 6, 1.6)
        marks = [(ends.zeros, Glyph.RING, zero_colour), (ends.all_poles, Glyph.CROSS, theme.plant)]
        drags_own_roots = handles is not None and handles.are_own_roots
        if not (law.reads_states or (drags_own_roots and law.feedback is law.design.feedback)):
            # These follow from the design, and cannot be dragged.
            whole, size = law.feedback.delta_zpk, 3 if is_crowded else 5
            derived = [(whole.zeros, Glyph.RING, theme.controller), (whole.all_poles, Glyph.CROSS, theme.controller)]
            for roots, glyph, colour in derived:
                canvas.glyphs(_distinct(roots), glyph, colour, size, 1.4)
            if not drags_own_roots:
                marks += derived
        for (glyph, role), alike in groupby(sorted(handles.members if handles else (), key=_order), handle_mark):
            roots = np.array([root.offset for handle in alike for root in handle.root.with_conjugate])
            canvas.glyphs(roots, glyph, getattr(theme, role), 7, 2.4)
            marks.append((roots, glyph, getattr(theme, role)))
        for roots, _, colour in marks[::-1]:
            places = roots.tolist()
            for place, count in Counter(places).items() if len(set(places)) < len(places) else ():
                if count > 1:
                    canvas.label(f"×{count}", [place], colour, gap=7)
        _mark_critical_poles(canvas, analysis)

    def _follow_grid(self) -> None:
        if self._grid != _grid_key(self.session.project):
            self._grid = _grid_key(self.session.project)
            self.redraw()

    def _keep_locus(self) -> None:
        evaluation = self.session.evaluation
        if evaluation and evaluation.analysis and (evaluation.is_final or evaluation.analysis.locus):
            old, new = self.traced and self.traced.locus, evaluation.analysis.locus
            self.traced = evaluation.analysis
            # A change of gain alone leaves the branches where they are.
            if not (old and new and old.offsets is new.offsets):
                self.locus_curves = _curves_of(new.offsets) if new else _NO_CURVES
                self._locus_layer = StillLayer()

    def _forget(self) -> None:
        self.traced, self.locus_curves = None, _NO_CURVES


def _mark_critical_poles(canvas: Canvas, analysis: Analysis) -> None:
    """Point to the unstable poles that are out of view, and name the pole that a damping requirement is judged on."""
    theme, loop = canvas.theme, analysis.loop
    if not loop.stable:
        mark_beyond_edge(canvas, loop.poles[~inside_circle(loop.poles)], theme.bad, 1)
    plant_poles = analysis.plant.delta_zpk.poles
    if (is_unstable := outside_circle(plant_poles)).any():
        mark_beyond_edge(canvas, plant_poles[is_unstable], theme.plant, 1)
    verdict = next((each for each in analysis.requirements if each.name == "damping"), None)
    if verdict and loop.stable and (pole := loop.least_damped_pole) is not None:
        colour = theme.good if verdict.met else theme.bad
        canvas.glyphs(np.array([pole]), Glyph.RING, colour, 10, 1.2)
        canvas.label(
            f"ζ = {format_number(loop.least_damping, 3)}", [pole], colour, gap=12, may_cover=True, is_backed=True
        )
        mark_beyond_edge(canvas, np.array([pole]), colour, 1)


def _curves_of(branches: Complexes) -> Complexes:
    """Return the branches of the locus, with a NaN wherever one passes through infinity."""
    curves = branches.copy()
    curves[:-1][(branches[:-1] * branches[1:].conj()).real < _THROUGH_INFINITY] = np.nan
    return curves


def _grid_key(project: Project) -> tuple[float, tuple[float, float] | None]:
    return project.sample_time, pole_region(project)


def handle_mark(handle: Handle) -> tuple[Glyph, str]:
    """Return a handle's glyph, and the field of Theme that colours it."""
    if handle.key and handle.is_pole:
        return Glyph.DIAMOND, "estimator" if handle.key == "estimator_poles" else "controller"
    return Glyph.CROSS if handle.is_pole else Glyph.RING, "controller"


def _distinct(roots: Complexes) -> Complexes:
    return np.array(list(dict.fromkeys(roots.tolist())), complex)


def _order(handle: Handle) -> tuple[str, bool]:
    return handle.key, handle.is_pole


def _view_key(project: Project) -> tuple[Hashable, ...]:
    """Return what the fitted view depends on. The controller comes last, so that it can be left out."""
    return project.plant, project.parameters, project.sample_time, project.controller


def _dominant_radius(analysis: Analysis) -> float:
    """Return how far from z = 1 the dominant roots lie.

    They are the closed-loop poles and controller roots up to about a decade beyond the crossover. The result is at
    least 1.5 times the crossover, ωc·h. Without a crossover, the slowest root that is not at z = 1 stands in for it.
    """
    distances = abs(np.concatenate([analysis.loop.poles, analysis.law.design.feedback.delta_zpk.roots]))
    crossover = analysis.margins.crossover * analysis.project.sample_time
    scale = crossover or distances[distances > 0].min(initial=1.0)
    return float(distances[distances < _DOMINANT_RATIO * scale].max(initial=1.5 * scale))


def _view_near_one(radius: float) -> tuple[complex, complex]:
    return complex(-1.35 * radius, -1.1 * radius), complex(0.35 * radius, 1.1 * radius)


def _circle_view(roots: Complexes) -> tuple[complex, complex]:
    """Return the corners of a view of the unit circle, and of any of the roots that lie a little outside it."""
    near = roots[abs(1 + roots) < _FARTHEST_FITTED]
    margin = _CIRCLE_VIEW - 1
    height = abs(near.imag).max(initial=1.0) + margin
    return complex(near.real.min(initial=-2.0) - margin, -height), complex(near.real.max(initial=0.0) + margin, height)
