"""The frequency and time views that keep up with a drag."""

from functools import partial

from PySide6.QtCore import Qt

from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.summary import quantity_text
from zlocus.session.session import Session
from zlocus.ui.design.bode import MagnitudePlot, PhasePlot
from zlocus.ui.design.editable_plot import EditablePlot
from zlocus.ui.design.layers import Layers
from zlocus.ui.design.nichols import NicholsPlot
from zlocus.ui.design.playback import Playback
from zlocus.ui.design.sensitivities import CURVES, SensitivitiesPlot
from zlocus.ui.design.step import ControlPlot, OutputPlot
from zlocus.ui.design.view import View
from zlocus.ui.loop_plots import overlays, requirement_bounds
from zlocus.ui.plotting.canvas import Canvas
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, DASHES, LINE, Legend, LegendEntry
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import describe, icon_button
from zlocus.ui.widgets.throttle import Throttle

_LEGEND_REFRESH_MS = 230


class _LiveView(View):
    def __init__(self, name: str, *plots: EditablePlot, shares: tuple[int, int] = (1, 1)) -> None:
        super().__init__(plots, shares)
        self.session, self.appearance = plots[0].session, plots[0].appearance
        self._legend = Legend(self.appearance)
        self.header.addWidget(self._legend)
        self.header.addWidget(icon_button(self.appearance, "fit", f"Fit the {name}", self.fit))
        self.session.evaluated.connect(Throttle(self.session, self, self._show_legend, _LEGEND_REFRESH_MS).request)
        self._show_legend()

    def entries(self, analysis: Analysis) -> list[LegendEntry]:
        """Return the legend."""
        return []

    def _show_legend(self) -> None:
        self._legend.show_entries(self.entries(self.session.analysis) if self.session.analysis else [])


class BodeView(_LiveView):
    def __init__(self, session: Session, appearance: Appearance, layers: Layers) -> None:
        magnitude, phase = MagnitudePlot(session, appearance), PhasePlot(session, appearance)
        super().__init__("loop gain", magnitude, phase)
        layers.put_under(magnitude, requirement_bounds.magnitude_bounds, overlays.paint_magnitude)
        layers.put_under(phase, requirement_bounds.phase_bounds, overlays.paint_phase)
        magnitude.overlays.append(partial(layers.name_overlays, overlays.magnitude_curve))

    def entries(self, analysis: Analysis) -> list[LegendEntry]:
        if analysis.continuous is None:
            return [LegendEntry("L, broken at u", "loop", (LINE,))]
        margin = analysis.continuous.margins.phase
        text = f"Continuous, PM {quantity_text(margin.value, '°')}" if margin else "Continuous"
        return [LegendEntry("Sampled", "loop", (LINE,)), LegendEntry(text, "continuous", (DASHES,))]


class NicholsView(_LiveView):
    def __init__(self, session: Session, appearance: Appearance, layers: Layers) -> None:
        super().__init__("Nichols chart", plot := NicholsPlot(session, appearance))
        layers.put_under(plot, requirement_bounds.nichols_bounds, overlays.paint_nichols)

    def entries(self, analysis: Analysis) -> list[LegendEntry]:
        return [LegendEntry("L", "loop", (LINE,)), LegendEntry("|L/(1 + L)|", "guide", (LINE,))]


class SensitivitiesView(_LiveView):
    """S, T, CS and PS, with a switch for each. CS and PS have the units of u and y, and so begin switched off."""

    def __init__(self, session: Session, appearance: Appearance, layers: Layers) -> None:
        plot = SensitivitiesPlot(session, appearance)
        super().__init__("sensitivities", plot)
        self._plot, self._switches = (
            plot,
            {
                name: icon_button(appearance, "remove", name, self._switch, colour)
                for name, (colour, _) in CURVES.items()
            },
        )
        layers.put_under(plot, requirement_bounds.sensitivity_bounds, overlays.paint_sensitivity)
        for place, (name, switch) in enumerate(self._switches.items()):
            describe(switch, f"Show {name}", CURVES[name][1])
            switch.setText(name)
            switch.setCheckable(True)
            switch.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            switch.setChecked(name in plot.shown)
            self.header.insertWidget(place, switch)

    def entries(self, analysis: Analysis) -> list[LegendEntry]:
        return [LegendEntry("Kept S", "kept", (LINE,))] if analysis.project.kept else []

    def _switch(self) -> None:
        self._plot.shown = tuple(name for name, switch in self._switches.items() if switch.isChecked())
        self._plot.follows_height = True
        self._plot.follow_data()


class StepView(_LiveView):
    def __init__(self, session: Session, appearance: Appearance, layers: Layers) -> None:
        output, control = OutputPlot(session, appearance), ControlPlot(session, appearance)
        super().__init__("step response", output, control, shares=(3, 2))
        self.output, self.control, self._layers = output, control, layers
        self.playback = Playback(session, output, control)
        layers.changed.connect(self._make_room_for_kept)
        layers.put_under(output, requirement_bounds.output_bounds, overlays.paint_output)
        layers.put_under(control, requirement_bounds.control_bounds, overlays.paint_control)
        output.overlays.append(self._name_overlays)
        self._play = icon_button(appearance, "play", "Play or pause the step, sample by sample", self.playback.toggle)
        self._stop = icon_button(appearance, "stop", "Show the whole step again", self.playback.stop)
        for button in (self._stop, self._play):
            self.header.insertWidget(self.header.count() - 1, button)
        self.playback.changed.connect(self._show_playback)
        self._show_playback()

    def _make_room_for_kept(self) -> None:
        self.output.others = [overlay.output for overlay in self._layers.overlays["kept"]]
        self.control.others = [overlay.control for overlay in self._layers.overlays["kept"]]

    def _name_overlays(self, canvas: Canvas) -> None:
        if self.playback.sample is None:
            self._layers.name_overlays(overlays.output_curve, canvas)

    def _show_playback(self) -> None:
        self.appearance.set_icon(self._play, "pause" if self.playback.is_playing else "play", "muted")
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
