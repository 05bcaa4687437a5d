"""Giving one card all the room of its workspace."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QCursor, QMouseEvent
from PySide6.QtWidgets import QApplication, QLabel, QSplitter, QWidget

from zlocus.ui.design.view import Tools
from zlocus.ui.plotting.legend import Legend
from zlocus.ui.plotting.workspace import Workspace
from zlocus.ui.shell.workspace_tabs import WorkspaceTabs
from zlocus.ui.widgets.controls import Card, card_of


class Maximizer(QObject):
    """The handler that maximizes a card at a double click on its header, and puts the others back at the next."""

    def __init__(self, pages: WorkspaceTabs) -> None:
        super().__init__(pages)
        self._pages = pages
        self._hidden: list[QWidget] = []
        self.card: Card | None = None
        self._first: Card | None = None
        pages.switched.connect(self.restore)
        pages.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonDblClick and isinstance(event, QMouseEvent):
            under = self._pages.childAt(event.position().toPoint())
            if (card := card_of(under)) and (under is card or isinstance(under, QLabel | Legend | Tools)):
                self._show(None if self.card else card)
        return False

    def next(self) -> None:
        """Maximize the next card in turn.

        The turn begins with the card under the pointer, or else the first. After the last, all of them show again.
        """
        last, first = self.card, self._first
        self.restore()
        cards = [card for card in self._pages.current.findChildren(Card) if card.isVisible()]
        if last is None:
            pointed = card_of(QApplication.widgetAt(QCursor.pos()))
            self._show(pointed if pointed in cards else next(iter(cards), None))
        elif last in cards and (following := cards[(cards.index(last) + 1) % len(cards)]) is not first:
            self._show(following)
            self._first = first

    def restore(self) -> None:
        self._show(None)

    def _show(self, card: Card | None) -> None:
        for widget in self._hidden:
            widget.show()
        self._hidden, self.card, self._first = [], card, card
        part: QWidget | None = card
        while part and not isinstance(part, Workspace):
            parent = part.parentWidget()
            if isinstance(parent, QSplitter) and not isinstance(parent, Workspace):
                others = (parent.widget(index) for index in range(parent.count()))
                self._hidden += [other for other in others if other and other is not part and other.isVisible()]
            part = parent
        for widget in self._hidden:
            widget.hide()
