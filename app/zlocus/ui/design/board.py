"""The cards of the Design workspace, and which view each of them shows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from zlocus.session.session import Session
from zlocus.ui.design.chart_views import CHART_SETS, ChartView
from zlocus.ui.design.layers import Layers
from zlocus.ui.design.plane_geometry import SGeometry, ZGeometry
from zlocus.ui.design.plane_view import PlaneView
from zlocus.ui.design.pole_list import PoleList
from zlocus.ui.design.response_views import BodeView, NicholsView, SensitivitiesView, StepView
from zlocus.ui.design.view import View
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Card, Choice

Z_PLANE, LOOP_GAIN, STEP = "z-plane", "Loop gain", "Step response"
# The views in the order of a card's list. A line parts the groups.
_GROUPS = (
    (Z_PLANE, "s-plane", "Closed-loop poles"),
    (LOOP_GAIN, "Nichols", "Nyquist", "w-plane", "Plant", "Controller"),
    (
        "Sensitivities",
        "Sensitivity",
        "Complementary sensitivity",
        "Control sensitivity, CS",
        "Load sensitivity, PS",
        "Reference to output",
        "Reference to error",
    ),
    (STEP, "Load response"),
)
TITLES = tuple(title for group in _GROUPS for title in group)
# The name of each card, by its key in the project's `view` table.
_CARDS = {"main": "Main view", "frequency": "Frequency view", "second": "Second frequency view", "time": "Time view"}
# The view in each card. A card that is not listed is not shown.
ARRANGEMENTS = {
    "Roots": {"main": Z_PLANE, "frequency": LOOP_GAIN, "time": STEP},
    "Loop shaping": {"main": LOOP_GAIN, "frequency": "Sensitivities", "second": "Nichols", "time": STEP},
}


class ViewCard(Card):
    """A card whose title is the list of views."""

    def __init__(self, name: str, on_choice: Callable[[str], object]) -> None:
        self._choice = Choice(name, {title: title for title in TITLES}, on_choice, "title")
        super().__init__(self._choice)
        for group in _GROUPS[1:]:
            self._choice.insertSeparator(self._choice.findData(group[0]))

    def take(self, title: str, view: View) -> None:
        self._choice.show_key(title)
        self.header.addWidget(view.tools, 1)
        self.body.addWidget(view, 1)
        for part in (view.tools, view):
            part.show()


class Board(QObject):
    """The arranger of the views. Each is built when it is first shown, and keeps its zoom while it is put away."""

    rearranging = Signal()
    rearranged = Signal()

    def __init__(self, session: Session, appearance: Appearance, workspace: QWidget) -> None:
        super().__init__(workspace)
        self._session, self._appearance = session, appearance
        self._store = QWidget(workspace, visible=False)
        layers = Layers(session, workspace)
        self.zplane = PlaneView(session, appearance, layers, ZGeometry())
        self.bode, self.step = BodeView(session, appearance, layers), StepView(session, appearance, layers)
        self._views: dict[str, View] = {Z_PLANE: self.zplane, LOOP_GAIN: self.bode, STEP: self.step}
        self._makers: dict[str, Callable[[], View]] = {
            "s-plane": lambda: PlaneView(session, appearance, layers, SGeometry()),
            "Closed-loop poles": lambda: PoleList(session, appearance),
            "Nichols": lambda: NicholsView(session, appearance, layers),
            "Sensitivities": lambda: SensitivitiesView(session, appearance, layers),
            **{title: partial(ChartView, session, appearance, title) for title in CHART_SETS},
        }
        for view in self._views.values():
            self._put_away(view)
        self.cards = {key: ViewCard(name, partial(self.show_view, key)) for key, name in _CARDS.items()}
        self.shown: dict[str, str] = {}
        self.arrangement = ""

    def view(self, title: str) -> View:
        if title not in self._views:
            self._views[title] = self._makers[title]()
            self._put_away(self._views[title])
        return self._views[title]

    def arrange(self, arrangement: str, chosen: Mapping[str, str]) -> None:
        """Show an arrangement, with the `chosen` views in place of its own. An unknown title is passed over."""
        titles = ARRANGEMENTS[arrangement]
        for key, title in chosen.items():
            titles = _with_view(titles, key, title) if key in titles and title in TITLES else titles
        is_new, self.arrangement = arrangement != self.arrangement, arrangement
        if is_new:
            self.rearranging.emit()
        self._show(titles)
        if is_new:
            self.rearranged.emit()

    def show_view(self, key: str, title: str) -> None:
        """Show a view in a card, and remember that. If another card has the view, the two swap."""
        self._show(_with_view(self.shown, key, title))
        self.remember()

    def remember(self) -> None:
        """Have the arrangement, and the views that are not its own, saved with the project."""
        usual = ARRANGEMENTS[self.arrangement]
        keys: dict[str, Any] = {key: self.shown[key] if self.shown.get(key) != usual.get(key) else "" for key in _CARDS}
        is_usual = self.arrangement == self._session.project.controller.arrangement
        self._session.view = replace(self._session.view, arrangement="" if is_usual else self.arrangement, **keys)  # type: ignore[arg-type]

    def _show(self, titles: dict[str, str]) -> None:
        for key, title in self.shown.items():
            if titles.get(key) != title:
                self._put_away(self._views[title])
        for key, title in titles.items():
            if self.shown.get(key) != title:
                self.cards[key].take(title, self.view(title))
        self.shown = titles
        self._session.shows_locus = any(isinstance(self._views[title], PlaneView) for title in titles.values())

    def _put_away(self, view: View) -> None:
        for part in (view, view.tools):
            part.setParent(self._store)


def _with_view(titles: dict[str, str], key: str, title: str) -> dict[str, str]:
    return {own: title if own == key else titles[key] if shown == title else shown for own, shown in titles.items()}
