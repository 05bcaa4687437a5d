"""The button that copies a model to the clipboard, in the notation of another tool."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QApplication, QMenu, QToolButton

from zlocus.lti.model import Zpk
from zlocus.notation.other_tools import NOTATIONS
from zlocus.session.worker import Evaluation
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import menu_button


def copy_button(
    owner: Section, appearance: Appearance, models: Callable[[Evaluation], list[tuple[str, Zpk | None]]]
) -> QToolButton:
    """Return a button whose menu offers each model in each notation.

    `models` gives the models of an evaluation, each with its name. One that is None is left out.
    """
    session = owner.session

    def copy(name: str, model: Zpk, key: str) -> None:
        notation = NOTATIONS[key]
        QApplication.clipboard().setText(notation.write(model, session.project.sample_time, name))
        session.notice.emit(f"Copied {name}({model.variable or 's'}) as {notation.title}, at full precision.")

    def fill() -> None:
        menu.clear()
        for name, model in dict.fromkeys(models(session.evaluation) if session.evaluation else ()):
            if model is None:
                continue
            menu.addSeparator()
            for key, notation in NOTATIONS.items():
                menu.addAction(f"{name}({model.variable or 's'}) as {notation.title}", partial(copy, name, model, key))
        if menu.isEmpty():
            menu.addAction("There is no transfer function to copy").setEnabled(False)

    menu = QMenu(owner)
    menu.aboutToShow.connect(fill)
    return menu_button(appearance, "copy", f"Copy the {owner.key}", menu)
