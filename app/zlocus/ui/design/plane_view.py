"""The z-plane or the s-plane, with its tools, legend and readout."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QButtonGroup, QSizePolicy, QToolButton

from zlocus.design.root_handles import RootHandles
from zlocus.design.spec import ControllerSpec
from zlocus.editing.edits import has_unreadable_handles
from zlocus.evaluation.analyze import Analysis
from zlocus.project.requirements import pole_region
from zlocus.session.session import Session
from zlocus.ui.design.layers import Layers
from zlocus.ui.design.plane_editor import AIM, ERASER, POINTER, PlaneEditor, Tool
from zlocus.ui.design.plane_geometry import Geometry
from zlocus.ui.design.view import View
from zlocus.ui.editors.root_tools import ROOT_TOOLS, RootTool
from zlocus.ui.loop_plots.overlays import paint_poles
from zlocus.ui.loop_plots.requirement_bounds import Bound, RequirementLimits, plane_bounds
from zlocus.ui.plotting.frame import Frame
from zlocus.ui.plotting.glyphs import Glyph
from zlocus.ui.plotting.legend import AREA, LINE, Legend, LegendEntry
from zlocus.ui.theme import MEDIUM, SMALL, Appearance, scaled_font
from zlocus.ui.widgets.controls import icon_button, label, row
from zlocus.ui.widgets.throttle import Throttle

_REFRESH_MS = 200


class PlaneView(View):
    def __init__(self, session: Session, appearance: Appearance, layers: Layers, geometry: Geometry) -> None:
        plot = PlaneEditor(session, appearance, geometry)
        super().__init__([plot])
        self._session, self._appearance, self.plot = session, appearance, plot
        layers.put_under(plot, self._bounds, partial(paint_poles, plot.to_view))
        self._drag_hint = ""
        self._group = QButtonGroup(self)
        self._buttons: dict[Tool, QToolButton] = {}
        self._add_tool(POINTER, "pointer", "Select and drag", "V")
        for tool in ROOT_TOOLS:
            self._add_tool(tool, tool.icon, tool.title, tool.key)
        self._add_tool(ERASER, "erase", "Delete a pole or zero", "E")
        self._add_tool(AIM, "aim", "Place a closed-loop pole", "T")
        self.header.addStretch()
        for (icon, name), show in zip(geometry.view_buttons, (plot.show_whole, plot.show_slow_roots), strict=True):
            self.header.addWidget(icon_button(appearance, icon, name, show))
        self.header.addWidget(icon_button(appearance, "fit", f"Fit the {geometry.title}", plot.fit))
        self.legend = Legend(appearance)
        self.readout = label(role="muted")
        self.readout.setFont(scaled_font(0.92))
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.readout.setFixedHeight(self.fontMetrics().height() + SMALL)
        for line in (self.legend, self.readout):
            layout = row(line)
            layout.setContentsMargins(MEDIUM, 0, 0, 0)
            self.body.addLayout(layout)
        self.plot.readout_changed.connect(self._show_readout)
        self.plot.tool_used.connect(lambda: self._choose(POINTER))
        session.edited.connect(Throttle(session, self, self._show_project, _REFRESH_MS).request)
        self._choose(POINTER)
        self._show_project()

    def _add_tool(self, tool: Tool, icon: str, title: str, key: str) -> None:
        colour = "controller" if isinstance(tool, RootTool) else "text"
        button = self._buttons[tool] = icon_button(self._appearance, icon, title, lambda: self._choose(tool), colour)
        button.setToolTip(f"{title} ({key})")
        button.setCheckable(True)
        self._group.addButton(button)
        self.header.addWidget(button)
        shortcut = QShortcut(QKeySequence(key), self, button.click)
        shortcut.activatedAmbiguously.connect(lambda: self._press_in_both(tool))

    def _press_in_both(self, tool: Tool) -> None:
        """Choose a tool by its key while both planes show, when Qt gives the key to only one of them."""
        for view in self.window().findChildren(PlaneView):
            view._buttons[tool].click()

    def _bounds(self, analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
        plane, period = self.plot.plane, analysis.project.sample_time

        def in_view(bound: Bound) -> Bound:
            edge = plane.curves(bound.edge, period)
            return Bound(bound.name, edge, lambda point: bound.limit_at(plane.offset_at(point, period)))

        return map(in_view, plane_bounds(analysis, limits, frame))

    def _choose(self, tool: Tool) -> None:
        self.plot.tool = tool
        self._buttons[tool].setChecked(True)
        self._show_readout("")

    def _show_project(self) -> None:
        project = self._session.project
        controller, handles = project.controller, self.plot.handles
        # Text that is half typed leaves the tools and the hint as they were.
        if not has_unreadable_handles(project):
            self._drag_hint = _drag_hint(controller, handles)
            for tool, button in self._buttons.items():
                button.setEnabled(_can_use(tool, handles))
        if not self._buttons[self.plot.tool].isEnabled():
            self._choose(POINTER)
        elif self.plot.pointer is None:
            self._show_readout("")
        keys = {handle.key for handle in handles.members} if handles else set()
        shown = {
            LegendEntry("Plant", "plant", (Glyph.CROSS, Glyph.RING)): not controller.reads_states,
            LegendEntry("Open loop", "plant", (Glyph.CROSS,)): controller.reads_states,
            LegendEntry("Its zeros", "loop", (Glyph.RING,)): controller.reads_states,
            LegendEntry("Controller", "controller", (Glyph.CROSS, Glyph.RING)): not controller.reads_states,
            LegendEntry("Wanted", "controller", (Glyph.DIAMOND,)): "poles" in keys,
            LegendEntry("Estimator", "estimator", (Glyph.DIAMOND,)): "estimator_poles" in keys,
            LegendEntry("Closed loop", "closed_loop", (Glyph.SQUARE,)): True,
            LegendEntry("Locus" if controller.has_free_gain else "Plant gain", "loop", (LINE,)): True,
            LegendEntry("Rule of thumb", "good", (AREA,)): bool(pole_region(project)),
        }
        self.legend.show_entries([entry for entry, is_shown in shown.items() if is_shown])

    def _show_readout(self, text: str) -> None:
        self.readout.setText(text or self._hint())

    def _hint(self) -> str:
        tool = self.plot.tool
        if isinstance(tool, RootTool):
            return f"{tool.title}: click the place. Shift turns snapping off."
        if tool == ERASER:
            return "Click a controller pole or zero to delete it."
        if tool == AIM:
            return "Click where a closed-loop pole should be, to get the lead or lag."
        return self._drag_hint


def _can_use(tool: Tool, handles: RootHandles | None) -> bool:
    if handles is None:
        return tool in (POINTER, AIM)
    return not isinstance(tool, RootTool) or handles.can_add(tool.is_pole)


def _drag_hint(controller: ControllerSpec, handles: RootHandles | None) -> str:
    if handles and handles.are_own_roots:
        gain = ", or a closed-loop pole to set the gain" if controller.has_free_gain else ""
        return f"Drag the controller's roots{gain}."
    if controller.has_free_gain:
        return "Drag a closed-loop pole to set the gain. Roots move in a direct design."
    if handles and handles.members:
        return "Drag the wanted poles. The locus shows a change in the plant's gain."
    return "The locus shows a change in the plant's gain."
