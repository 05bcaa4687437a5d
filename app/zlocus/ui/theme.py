"""Colours, spacing, fonts and icons."""

import tomllib
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from string import Template

from PySide6.QtCore import QByteArray, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFont, QFontDatabase, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QAbstractButton, QApplication, QWidget

from zlocus.data import RESOURCES
from zlocus.notation.quantities import FrequencyUnit

SMALL, MEDIUM, LARGE = 4, 8, 12

ICON_PIXELS = 18

# The type of widgets grows by this share of the zoom, while that of plots grows by all of it.
WIDGET_ZOOM_SHARE = 0.6

_MATH_FAMILIES = ["STIX Two Text", "Cambria", "Palatino", "P052", "Times New Roman", "Liberation Serif", "DejaVu Serif"]


@dataclass(frozen=True)
class Theme:
    """The colours of the light or the dark theme.

    The fields from `plant` to `kept` are roles: each thing has the same colour in every view. `series1` to `series6`
    tell apart curves that have the same role.
    """

    window: str
    surface: str
    field: str
    border: str
    grid: str
    guide: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    good: str
    bad: str
    caution: str
    plant: str
    controller: str
    loop: str
    closed_loop: str
    continuous: str
    estimator: str
    quantized: str
    kept: str
    series1: str
    series2: str
    series3: str
    series4: str
    series5: str
    series6: str
    # The factor by which type and lines are enlarged, as in a presentation.
    zoom: float = 1.0


SERIES_COLOURS = tuple(f"series{number}" for number in range(1, 7))


class Appearance(QObject):
    """The theme in force in one window, and the unit in which its frequencies are shown."""

    changed = Signal()

    def __init__(self, window: QWidget, is_dark: bool) -> None:
        super().__init__(window)
        self._window, self._zoom = window, 1.0
        self._icons: dict[tuple[str, str, str, float], QIcon] = {}
        self.frequency_unit: FrequencyUnit = "rad/s"
        self.set_dark(is_dark)

    def set_frequency_unit(self, unit: FrequencyUnit) -> None:
        if unit != self.frequency_unit:
            self.frequency_unit = unit
            self.changed.emit()

    def set_zoom(self, zoom: float) -> None:
        self._zoom = zoom
        self.set_dark(self.is_dark)

    def set_dark(self, is_dark: bool) -> None:
        self.is_dark = is_dark
        self.theme = replace(read_theme(is_dark), zoom=self._zoom)
        QApplication.setPalette(_palette(self.theme))
        style = Template((RESOURCES / "themes" / "studio.qss").read_text("utf-8") + self._larger_type())
        self._window.setStyleSheet(style.substitute(asdict(self.theme), icons=(RESOURCES / "icons").as_posix()))
        for kind in (QAction, QAbstractButton):
            for owner in self._window.findChildren(kind):
                if isinstance(owner, QAction | QAbstractButton) and (chosen := owner.property("themed_icon")):
                    self.set_icon(owner, *chosen.split())
        self.changed.emit()

    def set_icon(self, owner: QAction | QAbstractButton, name: str, colour: str = "text") -> None:
        """Give the owner an icon that follows the theme. `colour` names a field of Theme."""
        owner.setProperty("themed_icon", f"{name} {colour}")
        ratio = max(screen.devicePixelRatio() for screen in QApplication.screens())
        key = name, getattr(self.theme, colour), self.theme.guide, ratio
        if key not in self._icons:
            self._icons[key] = _icon(*key)
        owner.setIcon(self._icons[key])

    def _larger_type(self) -> str:
        """Return the style sheet rule that enlarges the type for the zoom, or nothing if there is no zoom."""
        size = QApplication.font().pointSizeF() * (1 + WIDGET_ZOOM_SHARE * (self._zoom - 1))
        return f"QWidget {{ font-size: {size:.1f}pt; }}" if self._zoom != 1 else ""


def _icon(name: str, colour: str, disabled: str, ratio: float) -> QIcon:
    """Render an SVG icon in its normal and disabled colours, for pixel ratios of 1 and `ratio`."""
    icon, drawing = QIcon(), (RESOURCES / "icons" / f"{name}.svg").read_text("utf-8")
    for mode, paint in ((QIcon.Mode.Normal, colour), (QIcon.Mode.Disabled, disabled)):
        renderer = QSvgRenderer(QByteArray(drawing.replace("currentColor", paint).encode()))
        for size in {ICON_PIXELS, round(ICON_PIXELS * ratio)}:
            pixmap = blank_pixmap(QSize(size, size))
            with QPainter(pixmap) as painter:
                renderer.render(painter)
            icon.addPixmap(pixmap, mode)
    return icon


def read_theme(is_dark: bool) -> Theme:
    path = RESOURCES / "themes" / f"{'dark' if is_dark else 'light'}.toml"
    return Theme(**tomllib.loads(path.read_text("utf-8")))


@lru_cache(maxsize=256)
def faded(colour: str, opacity: float) -> QColor:
    """Return the colour with this opacity. The result is shared, so it must not be changed."""
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def blank_pixmap(size: QSize, ratio: float = 1.0) -> QPixmap:
    """Return a transparent pixmap with `ratio` device pixels to each unit of `size`."""
    pixmap = QPixmap(size * ratio)
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    return pixmap


def scaled_font(scale: float, bold: bool = False) -> QFont:
    """Return the application's font at `scale` times its size."""
    font = QApplication.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


def math_font() -> QFont:
    font = scaled_font(1.25)
    font.setFamilies(_MATH_FAMILIES)
    return font


def code_font() -> QFont:
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSizeF(QApplication.font().pointSizeF())
    return font


def _palette(theme: Theme) -> QPalette:
    palette, role = QPalette(QColor(theme.field), QColor(theme.window)), QPalette.ColorRole
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.surface, (role.Base, role.ToolTipBase)),
        (theme.field, (role.AlternateBase,)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(theme.muted, 0.6))
    return palette
