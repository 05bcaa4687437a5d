"""A card that scrolls, with the typeset steps of a derivation under their headings."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel

from zlocus.notation.derivation import Derivation
from zlocus.ui.theme import MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import Card, describe, icon_button, label
from zlocus.ui.widgets.derivation_view import DerivationView
from zlocus.ui.widgets.side_panel import Scroller


class DerivationSectionsCard(Card):
    def __init__(self, appearance: Appearance, title: str) -> None:
        super().__init__(title)
        self.parts: list[tuple[QLabel, DerivationView]] = []
        self._title, self._text = title, ""
        self._scroller = Scroller(spacing=SMALL, margin=MEDIUM)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        describe(self._scroller, title)
        self._copy = icon_button(appearance, "copy", f"Copy as text: {title}", self._copy_text)
        self.header.addStretch()
        self.header.addWidget(self._copy)
        self.body.addWidget(self._scroller, 1)

    def show_sections(self, sections: Sequence[tuple[str, Derivation]] | None, text: str = "") -> None:
        """Show each (heading, derivation), or dim what is shown if `sections` is None. The button copies `text`."""
        self._text = text
        self._copy.setEnabled(sections is not None)
        self._scroller.setEnabled(sections is not None)
        if sections is None:
            return
        while len(self.parts) < len(sections):
            self.parts.append((label(role="title"), DerivationView(self._title)))
            self.parts[-1][0].setContentsMargins(0, MEDIUM if len(self.parts) > 1 else 0, 0, 0)
            for widget in self.parts[-1]:
                self._scroller.column.insertWidget(self._scroller.column.count() - 1, widget)
        for place, (heading, view) in enumerate(self.parts):
            title, derivation = sections[place] if place < len(sections) else ("", ())
            heading.setText(title)
            heading.setVisible(bool(title))
            view.show_derivation(derivation)
            view.setVisible(bool(derivation))

    def _copy_text(self) -> None:
        QApplication.clipboard().setText(self._text)
