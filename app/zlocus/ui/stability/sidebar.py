"""The sidebar that chooses what is tested, against which boundary, and which parameters are mapped."""

from functools import partial
from itertools import pairwise

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.region import Names
from zlocus.analysis.stability.subject import TypedPolynomial
from zlocus.errors import InputError
from zlocus.ui.stability.parameters import ParameterGroup
from zlocus.ui.widgets.controls import Choice, describe, label
from zlocus.ui.widgets.formula_view import FormulaView
from zlocus.ui.widgets.input import Input
from zlocus.ui.widgets.side_panel import Group, SidePanel

PROJECT, TYPED = "project", "typed"

_FIRST_POLYNOMIAL = "z(z-1)(z-0.8)+0.2(Kp(z-1)+Ki z)"
# By variable: the title, first text, unit and tip of the boundary's field.
_LEVELS = {
    "z": ("Radius ρ", "1", "", "Test whether every root lies inside the circle of this radius"),
    "s": ("Decay rate σ", "0", "1/s", "Test whether every root lies left of the line Re s = −σ"),
}
_LEVEL_HINTS = {
    "z": "With ρ below 1, the tests ask whether every mode dies out faster than ρᵏ.",
    "s": "With σ above 0, the test asks whether every mode dies out faster than exp(−σt).",
}


class StabilitySidebar(SidePanel):
    """The inputs of the Stability workspace.

    `changed` is emitted when the polynomial or the boundary changes, and `axes_changed` when only the map's axes do.
    `names` are the parameters on those axes, or None if there are fewer than two.
    """

    changed = Signal()
    axes_changed = Signal()

    def __init__(self) -> None:
        source, boundary = Group("Polynomial"), Group("Relative stability")
        self.parameters, self._map = ParameterGroup(), Group("Map")
        super().__init__(source, boundary, self.parameters, self._map)
        titles = {PROJECT: "The project's closed loop", TYPED: "A polynomial typed in"}
        self.source = Choice("Source", titles, lambda _: self.changed.emit())
        describe(self.source, "Source", "Test the open project, or any polynomial")
        tip = "In z or s, with any names as parameters. A sum such as 1+K/(z-1) stands for its numerator"
        self.text = Input("Polynomial", _FIRST_POLYNOMIAL, TypedPolynomial.read, tip)
        self.formula, self.origin, self._level_hint = (
            FormulaView(True),
            label(role="muted", wraps=True),
            label(role="muted", wraps=True),
        )
        for widget in (self.source, self.text, self.formula, self.origin):
            source.body.addWidget(widget)
        self._levels = {
            variable: Input(title, first, partial(Boundary.read, variable), tip, title, unit)
            for variable, (title, first, unit, tip) in _LEVELS.items()
        }
        for field in self._levels.values():
            boundary.body.addWidget(field)
            field.changed.connect(self.changed)
        boundary.body.addWidget(self._level_hint)
        self.text.changed.connect(self.changed)
        self._axes = [
            Choice(f"{word} axis", {}, partial(self._choose, n)) for n, word in enumerate(("Horizontal", "Vertical"))
        ]
        for choice in self._axes:
            choice.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 20))
            self._map.add_row(label(choice.accessibleName(), "muted"), None, choice)
        self._choices: list[str] = []
        self.names: Names | None = None
        self.parameters.rebuilt.connect(self._link_tabs)

    def boundary(self, variable: str) -> Boundary:
        """Show the boundary's field for this variable, s or z, and return its value or raise InputError."""
        for key, field in self._levels.items():
            field.setVisible(key == variable)
        self._level_hint.setText(_LEVEL_HINTS[variable])
        if not self._levels[variable].is_valid:
            raise InputError(f"{_LEVELS[variable][0]} has a mistake in it.")
        return self._levels[variable].value

    def reset_boundary(self) -> None:
        for variable, field in self._levels.items():
            field.set_text(_LEVELS[variable][1])

    def offer_axes(self, names: list[str]) -> None:
        """Offer these parameters for the map's axes, and keep the present two if both are among them."""
        if names != self._choices:
            self._choices = names
            if not (self.names and set(self.names) <= set(names)):
                self.names = (names[0], names[1]) if len(names) > 1 else None
            for choice in self._axes:
                choice.clear()
                for name in names:
                    choice.addItem(name, name)
        self._map.setVisible(self.names is not None)
        for choice, name in zip(self._axes, self.names or (), strict=False):
            choice.show_key(name)

    def _choose(self, place: int, name: str) -> None:
        """Put a parameter on the axis `place`. Choosing the other axis's parameter swaps the two."""
        if self.names:
            other = self.names[1 - place] if name != self.names[1 - place] else self.names[place]
            self.names = (other, name) if place else (name, other)
            self.axes_changed.emit()

    def _link_tabs(self, lines: list[QWidget]) -> None:
        """Put the parameters' new fields in the tab order, where they would otherwise come last in the window."""
        for first, second in pairwise([self._levels["s"].line, *lines, *self._axes]):
            QWidget.setTabOrder(first, second)
