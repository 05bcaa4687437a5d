"""The table of discrete equivalents, which is also the charts' legend."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QMouseEvent, QPainter, QPen

from zlocus.analysis.margins import Margins
from zlocus.notation.quantities import format_number
from zlocus.studies.c2d_comparison import TITLES, Comparison, Equivalent
from zlocus.ui.sampling.curves import NOTHING, margin_text
from zlocus.ui.sampling.tables import WideTable
from zlocus.ui.theme import SERIES_COLOURS, Appearance, blank_pixmap
from zlocus.ui.widgets.table import Cell

KEYS = list(TITLES)

_HEADINGS = (
    "Method",
    "Order",
    "Gain error",
    "Phase error",
    "RMS error",
    "Phase margin",
    "Gain margin",
    "Loop",
    "Warning",
    "",
)
_SWATCH_PIXELS = 13
_ADOPT_COLUMN = len(_HEADINGS) - 1
# An error no larger than this is shown as 0.
_NEGLIGIBLE_ERROR = 1e-9


class MethodTable(WideTable):
    """A table with a row for the continuous original, and one for each method of discretization.

    `colours` holds the methods that are drawn in colour. When the colours run out, the oldest gives way.
    """

    changed = Signal()
    adopted = Signal(str)

    def __init__(self, appearance: Appearance) -> None:
        super().__init__(appearance, "Methods", _HEADINGS)
        self.setToolTip("Click a method's box to draw it in colour (Space). Enter adopts the chosen one")
        self.colours = dict(zip(("tustin", "forward", "backward", "matched"), SERIES_COLOURS, strict=False))
        self.chosen = "tustin"
        self._shown: tuple[Comparison, str, bool] | None = None
        self.setIconSize(QSize(_SWATCH_PIXELS, _SWATCH_PIXELS))
        self.currentCellChanged.connect(self._choose)
        self.cellClicked.connect(lambda line, place: self._adopt(line) if place == _ADOPT_COLUMN else None)

    def show_comparison(self, comparison: Comparison, in_use: str, can_adopt: bool) -> None:
        self._shown = comparison, in_use, can_adopt
        original: list[Cell | str] = [
            Cell("Continuous original", "continuous"),
            str(len(comparison.model.poles)),
            "",
            "",
            "",
        ]
        rows: list[list[Cell | str]] = [[*original, *_margin_cells(comparison.margins), "", "", ""]]
        blanks = [Cell(NOTHING, "muted")] * 7
        for key, equivalent in comparison.equivalents.items():
            name = Cell(TITLES[key], self.colours.get(key, "text"), key in self.colours)
            if isinstance(equivalent, str):
                rows.append([name, *blanks, Cell("Does not apply", "muted"), ""])
                continue
            is_usable = can_adopt and equivalent.model.relative_degree >= 0
            action = Cell("In use", "good") if key == in_use else Cell("Adopt" if is_usable else "", "accent")
            rows.append([name, *_cells(equivalent), action])
        self.show_lines(rows)
        self.blockSignals(True)
        self.selectRow(1 + KEYS.index(self.chosen))
        self.blockSignals(False)

    def can_adopt(self, key: str) -> bool:
        return self.isEnabled() and self.rows[1 + KEYS.index(key)][_ADOPT_COLUMN].text == "Adopt"

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._adopt(self.currentRow())
        elif event.key() == Qt.Key.Key_Space:
            self._toggle(self.chosen)
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        place = event.position().toPoint()
        if self.rowAt(place.y()) > 0 and place.x() < self.columnViewportPosition(0) + 2 * _SWATCH_PIXELS:
            self._toggle(self.chosen)

    def _fill(self) -> None:
        super()._fill()
        theme = self._appearance.theme
        for line, key in enumerate(KEYS, 1):
            if item := self.item(line, 0):
                item.setIcon(_swatch(getattr(theme, self.colours.get(key, "field")), theme.guide))

    def _choose(self, line: int) -> None:
        if line > 0 and KEYS[line - 1] != self.chosen:
            self.chosen = KEYS[line - 1]
            self.changed.emit()

    def _toggle(self, key: str) -> None:
        """Give the method a colour, or take away the one that it has."""
        if not self.colours.pop(key, None):
            free = [colour for colour in SERIES_COLOURS if colour not in self.colours.values()]
            self.colours[key] = free[0] if free else self.colours.pop(next(iter(self.colours)))
        if self._shown:
            self.show_comparison(*self._shown)
        self.changed.emit()

    def _adopt(self, line: int) -> None:
        if line > 0 and self.can_adopt(KEYS[line - 1]):
            self.adopted.emit(KEYS[line - 1])


def _cells(equivalent: Equivalent) -> list[Cell | str]:
    error, model = equivalent.error, equivalent.model
    loop = Cell("Stable", "good") if equivalent.is_loop_stable else Cell("Unstable", "bad")
    if model.relative_degree < 0:
        warning = "Not causal"
    elif equivalent.warnings:
        warning = "Loses stability"
    else:
        warning = ""
    return [
        str(len(model.all_poles)),
        *(f"{_error_text(size)}{unit}" for size, unit in ((error.gain, " dB"), (error.phase, "°"), (error.rms, " %"))),
        *_margin_cells(equivalent.margins),
        loop if equivalent.margins else NOTHING,
        Cell(warning, "bad"),
    ]


def _error_text(error: float) -> str:
    return format_number(error, 3) if error > _NEGLIGIBLE_ERROR else "0"


def _margin_cells(margins: Margins | None) -> list[str]:
    return [margin_text(margins.phase, "°"), margin_text(margins.gain, " dB")] if margins else [NOTHING] * 2


def _swatch(colour: str, outline: str) -> QIcon:
    pixmap = blank_pixmap(QSize(_SWATCH_PIXELS, _SWATCH_PIXELS) * 4)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(outline), 4))
        painter.setBrush(QColor(colour))
        painter.drawRoundedRect(pixmap.rect().adjusted(2, 2, -2, -2), 12, 12)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
