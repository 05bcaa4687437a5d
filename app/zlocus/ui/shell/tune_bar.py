"""Tune's progress and its outcome, in a bar below the header, and the menu of what it may change."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QMenu, QProgressBar, QWidget

from zlocus.errors import InputError
from zlocus.session.session import Session
from zlocus.session.tuner import Tuner
from zlocus.ui.theme import LARGE, MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import icon_button, label, push_button, restyle, row

_OBJECTIVES = {"margin": "Widen the tightest margin", "load": "Reject loads as well as possible"}


class TuneBar(QFrame):
    def __init__(self, tuner: Tuner, appearance: Appearance) -> None:
        super().__init__()
        self._tuner = tuner
        self.setObjectName("notes")
        self._text = label(wraps=True)
        self._text.setAccessibleName("What Tune found")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedWidth(200)
        self._cancel = push_button("Cancel", "Stop tuning, and go back to the design as it was", tuner.cancel)
        self._grow = push_button(
            "Add a pole and a zero", "Give the controller one of each, and tune again", tuner.raise_order
        )
        self._take = push_button("Use the tuned controller", "In place of the one that you have now", tuner.take)
        self._close = icon_button(appearance, "close", "Hide what Tune found", tuner.cancel)
        layout = row(self._text, self._progress, self._cancel, self._grow, self._take, self._close)
        layout.setContentsMargins(LARGE, SMALL, MEDIUM, SMALL)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        tuner.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        tuner, result = self._tuner, self._tuner.result
        text, role = "Tuning…", ""
        if isinstance(result, InputError):
            text, role = str(result), "mistake"
        elif result:
            lead = "You changed the project meanwhile. As it was before:" if tuner.is_waiting else ""
            text = " ".join(filter(None, [lead, result.headline, result.detail, tuner.offer and tuner.offer.note]))
            role = "" if result.is_met else "caution"
        self._text.setText(text)
        restyle(self._text, "role", role)
        self._progress.setValue(round(100 * tuner.share))
        for widget, is_shown in (
            (self._progress, tuner.is_running),
            (self._cancel, tuner.is_running),
            (self._grow, tuner.offer is not None),
            (self._take, tuner.is_waiting and result is not None),
            (self._close, not tuner.is_running),
            (self, tuner.is_running or result is not None),
        ):
            widget.setVisible(is_shown)


class TuneMenu(QMenu):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__("Tuning &Options", parent)
        self._session = session
        self.aboutToShow.connect(self._fill)

    def _fill(self) -> None:
        from zlocus.studies.plant_family import varied_ranges
        from zlocus.tuning.free_parameters import FreeParameters

        project = self._session.project
        options = project.tuning
        self.clear()
        self._heading("With room to spare")
        for key, title in _OBJECTIVES.items():
            self._option(title, options.objective == key, objective=key)
        self.addSeparator()
        family = self._option("Satisfy every plant in the ranges", options.family, family=not options.family)
        family.setEnabled(options.family or bool(varied_ranges(project)))
        try:
            numbers = FreeParameters(project).numbers
        except InputError:
            numbers = []
        self._heading("Lock" if numbers else "This controller has nothing to lock")
        for number in numbers:
            locked = tuple(each.name for each in numbers if (each.name in options.locked) != (each is number))
            self._option(
                f"{number.name}\t{number.shown}".replace("&", "&&"), number.name in options.locked, locked=locked
            )

    def _heading(self, text: str) -> None:
        self.addSeparator()
        self.addAction(text).setEnabled(False)

    def _option(self, title: str, is_on: bool, **keys: Any) -> QAction:
        action = self.addAction(title, partial(self._change, keys))
        action.setCheckable(True)
        action.setChecked(is_on)
        return action

    def _change(self, keys: dict[str, Any]) -> None:
        project = self._session.project
        self._session.edit(replace(project, tuning=replace(project.tuning, **keys)), "change what Tune may do")
