"""The block diagram of the loop as it is now, with its samplers and hold. Each block is a button."""

from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QButtonGroup, QFrame, QPushButton

from zlocus.design.measurement_filter import FILTER_TITLES
from zlocus.design.spec import ControllerSpec, InnerModel
from zlocus.notation.quantities import with_prefix
from zlocus.project.document import Matrices, Project
from zlocus.session.session import Session
from zlocus.ui.plotting.frame import as_point
from zlocus.ui.theme import MEDIUM, Appearance, scaled_font
from zlocus.ui.widgets.controls import describe, restyle

_COLUMNS = 6
_SUM_RADIUS = 7


class DiagramBlock(NamedTuple):
    """A block's title, and its place in the grid of the diagram."""

    title: str
    column: float
    line: int


BLOCKS = {
    "reference": DiagramBlock("Reference", 0, 1),
    "controller": DiagramBlock("Controller", 1, 1),
    "model": DiagramBlock("Model", 1.5, 0),
    "hold": DiagramBlock("Hold", 2, 1),
    "actuator": DiagramBlock("Actuator", 3, 1),
    "plant": DiagramBlock("Plant", 4.15, 1),
    "load": DiagramBlock("Load", 2.9, 0),
    "sensor": DiagramBlock("Sensor", 4.15, 2),
    "filter": DiagramBlock("Filter", 2, 2),
}


class BlockDiagram(QFrame):
    """The diagram of the loop. `chosen` gives the key of a block that is clicked.

    Continuous signals are solid lines, and sampled ones dashed. A block that does nothing is drawn faint.
    """

    chosen = Signal(str)

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self.setObjectName("card")
        self._fit_height_to_font()
        self.buttons = {key: QPushButton(self) for key in BLOCKS}
        group = QButtonGroup(self)
        for key, button in self.buttons.items():
            describe(button, f"{BLOCKS[key].title} block", f"Edit the {BLOCKS[key].title.lower()}")
            button.setObjectName("block")
            button.setCheckable(True)
            button.clicked.connect(lambda _=False, key=key: self.chosen.emit(key))
            group.addButton(button)
        session.edited.connect(self._arrange)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def showEvent(self, event: object) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        project, theme = self._session.project, self._appearance.theme
        box = {key: QRectF(button.geometry()) for key, button in self.buttons.items()}
        left, right, bottom = (
            {key: complex(x(rect), y(rect)) for key, rect in box.items()}
            for x, y in (
                (QRectF.left, _middle),
                (QRectF.right, _middle),
                (lambda rect: rect.center().x(), QRectF.bottom),
            )
        )
        forward, back = left["plant"].imag, left["sensor"].imag
        end = complex(self.width() - 2.5 * MEDIUM, forward)
        tap = complex((right["plant"].real + 2 * end.real) / 3, forward)
        summing = (right["plant"] + tap) / 2 if project.load.strip() else (right["actuator"] + left["plant"]) / 2
        sampler = (right["filter"] + left["sensor"]) / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(scaled_font(0.92 * theme.zoom**0.6))
            wires = _Wires(painter, QColor(theme.muted))
            wires.draw(right["reference"], left["controller"], is_sampled=True, name="r")
            wires.draw(right["controller"], left["hold"], is_sampled=True)
            branch, model = (right["controller"] + left["hold"]) / 2 - 4, _inner_model(project.controller)
            wires.name("u", branch + 24j if model else branch)
            if model:
                entry = complex(box["controller"].left() + box["controller"].width() / 4, box["controller"].top())
                wires.draw(branch, complex(branch.real, bottom["model"].imag), is_sampled=True)
                corner = complex(entry.real, left["model"].imag)
                wires.draw(left["model"], corner, entry, is_sampled=True)
                wires.name(
                    model.signal, corner - painter.fontMetrics().horizontalAdvance(model.signal) / 2 - MEDIUM + 20j
                )
            wires.draw(right["hold"], left["actuator"])
            wires.draw(right["actuator"], left["plant"])
            wires.draw(right["plant"], end)
            wires.name("y", (tap + end) / 2)
            wires.draw(right["load"], complex(summing.real, right["load"].imag), summing - 1j * _SUM_RADIUS)
            if project.controller.reads_states:
                wires.draw(bottom["plant"], complex(bottom["plant"].real, back), sampler + 12, has_head=False)
                wires.name("x", sampler + 40)
            else:
                wires.draw(tap, complex(tap.real, back), right["sensor"])
                wires.draw(left["sensor"], sampler + 12, has_head=False)
            wires.draw(sampler + 12, sampler - 10 - 11j, has_head=False)
            wires.name(f"h = {with_prefix(project.sample_time, 's')}", sampler + 24j)
            into = complex(bottom["controller"].real, back), bottom["controller"]
            if project.controller.reads_states:
                wires.draw(sampler - 12, *into, is_sampled=True)
            else:
                wires.draw(sampler - 12, right["filter"], is_sampled=True)
                wires.draw(left["filter"], *into, is_sampled=True)
            painter.setBrush(QColor(theme.surface))
            wires.draw_sum(summing)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit_height_to_font()

    def _fit_height_to_font(self) -> None:
        self._block_height = 2 * self.fontMetrics().height() + 6
        self.setFixedHeight(3 * self._block_height + 4 * MEDIUM + 4)

    def _arrange(self) -> None:
        if not self.isVisible():
            return
        project = self._session.project
        pitch = (self.width() - 3 * MEDIUM) / (_COLUMNS - 0.3)
        width, model = int(pitch * 0.76), _inner_model(project.controller)
        for key, (detail, is_idle) in _details(project).items():
            block, button = BLOCKS[key], self.buttons[key]
            top = MEDIUM + 2 + block.line * (self._block_height + MEDIUM)
            button.setGeometry(int(1.5 * MEDIUM + block.column * pitch), top, width, self._block_height)
            detail = self.fontMetrics().elidedText(
                " ".join(detail.split()), Qt.TextElideMode.ElideRight, width - MEDIUM
            )
            title = model.title if model and key == "model" else block.title
            button.setText(f"{title}\n{detail.replace('&', '&&')}")
            is_optional = key == "model" or (project.controller.reads_states and key in ("sensor", "filter"))
            button.setVisible(not (is_optional and is_idle))
            restyle(button, "idle", is_idle)
        if not model and self.buttons["model"].isChecked():
            self.buttons["controller"].setChecked(True)
        self.update()


def _middle(rect: QRectF) -> float:
    return rect.center().y()


def _inner_model(controller: ControllerSpec) -> InnerModel | None:
    return InnerModel("Smith predictor", "Ĝ₀ − Ĝ", "added to y") if controller.smith else controller.inner_model


def _details(project: Project) -> dict[str, tuple[str, bool]]:
    """Return, for each block, a line about it and whether it is idle."""
    scenario, controller, delay = project.simulation, project.controller, project.computation_delay
    counts = {"step": len(scenario.loads), "sine": len(scenario.sine_loads)}
    loads = ", ".join(f"{count} {shape}{'s' if count > 1 else ''}" for shape, count in counts.items() if count)
    sensing = project.sensor.strip()
    if not sensing and scenario.noise:
        sensing = "noisy"
    elif not sensing and scenario.adc_step:
        sensing = "ADC"
    acting = project.actuator.strip() or ("limited" if project.limits else "")
    return {
        "reference": (scenario.reference, scenario.reference == "none"),
        "controller": (controller.block_title, False),
        "model": (model.detail, False) if (model := _inner_model(controller)) else ("", True),
        "hold": (
            f"after {delay if isinstance(delay, str) else with_prefix(delay, 's')}" if delay else "zero-order",
            False,
        ),
        "actuator": (acting or "ideal", not acting),
        "plant": ("A, B, C, D" if isinstance(project.plant, Matrices) else project.plant, False),
        "load": (project.load.strip() or loads or "none", not loads),
        "sensor": (sensing or "ideal", not sensing),
        "filter": (FILTER_TITLES[project.filter.kind].lower(), project.filter.kind == "none"),
    }


class _Wires:
    """A painter of the signal lines and their labels. A point is x + jy, in pixels."""

    def __init__(self, painter: QPainter, colour: QColor) -> None:
        self._painter, self._colour = painter, colour

    def draw(self, *points: complex, is_sampled: bool = False, has_head: bool = True, name: str = "") -> None:
        pen = QPen(self._colour, 1.4)
        if is_sampled:
            pen.setDashPattern([2.5, 2])
        self._painter.setPen(pen)
        self._painter.drawPolyline([as_point(point) for point in points])
        if has_head and points[-1] != points[-2]:
            back = (points[-2] - points[-1]) / abs(points[-2] - points[-1])
            self._painter.setPen(Qt.PenStyle.NoPen)
            self._painter.setBrush(self._colour)
            self._painter.drawPolygon([as_point(points[-1] + back * arm) for arm in (0, 7 + 3.5j, 7 - 3.5j)])
        if name:
            self.name(name, (points[0] + points[1]) / 2)

    def name(self, text: str, above: complex) -> None:
        """Write a label just above the point `above`."""
        self._painter.setPen(self._colour)
        self._painter.drawText(QRectF(above.real - 80, above.imag - 25, 160, 24), Qt.AlignmentFlag.AlignCenter, text)

    def draw_sum(self, centre: complex) -> None:
        """Draw a summing junction."""
        self._painter.setPen(QPen(self._colour, 1.4))
        self._painter.drawEllipse(as_point(centre), _SUM_RADIUS, _SUM_RADIUS)
        for arm in (3.5, 3.5j):
            self._painter.drawLine(as_point(centre - arm), as_point(centre + arm))
