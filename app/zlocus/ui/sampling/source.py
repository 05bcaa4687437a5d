"""The source of a page's model: the project's controller, its plant, or an expression that is typed in."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import Signal

from zlocus.editing.import_plant import pasted_model
from zlocus.errors import InputError
from zlocus.evaluation.analyze import own_controller
from zlocus.evaluation.plant import plant_model, process_of
from zlocus.lti.model import Zpk
from zlocus.notation.expression import read_model
from zlocus.notation.model_text import model_text, short_text
from zlocus.notation.pasted.reading import doubts_about
from zlocus.project.document import Project
from zlocus.studies.change_sample_time import continuous_controller, continuous_plant
from zlocus.ui.widgets.controls import Choice, label
from zlocus.ui.widgets.input import Input
from zlocus.ui.widgets.side_panel import Group

CONTROLLER, PLANT, TYPED = "controller", "plant", "typed"
_TITLES = {CONTROLLER: "Project's controller", PLANT: "Project's plant", TYPED: "Typed in"}


def _controller_in_s(project: Project) -> str:
    emulated = project.controller.emulated
    return emulated.text if emulated and emulated.text else short_text(continuous_controller(project))


def _plant_in_s(project: Project) -> str:
    plant = continuous_plant(project)
    is_as_typed = plant == plant_model(project.plant, project.parameters, project.sample_time)
    return project.plant if is_as_typed and isinstance(project.plant, str) else model_text(plant)


def _plant_in_z(project: Project) -> str:
    return model_text(process_of(project).sampled)


# By source: the function that writes that part of the project as an expression.
Writers = Mapping[str, Callable[[Project], str]]
IN_S: Writers = {CONTROLLER: _controller_in_s, PLANT: _plant_in_s}
IN_Z: Writers = {CONTROLLER: lambda project: model_text(own_controller(project)), PLANT: _plant_in_z}


def read_in_s(text: str, project: Project) -> Zpk:
    """Read a model in s, with the project's parameters, and return it in minimal form."""
    model = read_model(text, dict(project.parameters))
    if model.variable == "z":
        raise InputError(
            "This needs an expression in s. For one in z, choose what else to do with it, such as invert it."
        )
    return replace(model, variable="s").minimal()


class Expression(Input[str]):
    """A field for a model's expression.

    The text is read in the background, so its mistake stays marked until the next result.
    """

    def __init__(self, name: str, tip: str, text: str = "") -> None:
        super().__init__(name, text, str, tip)
        self._doubts = label(role="caution", wraps=True)
        self._doubts.hide()
        self.column.addWidget(self._doubts)

    def show_expression(self, text: str) -> None:
        if text != self.line.text():
            self.line.setText(text)
            self.line.setCursorPosition(0)
            self._doubts.hide()

    def _take(self, text: str) -> None:
        notes: list[str] = []
        # The reading in the background reports any mistake.
        with suppress(InputError):
            if pasted := self.line.pasted_text():
                text, notes, _ = pasted_model(pasted)
                self.show_expression(text)
        notes += doubts_about(text)
        self._doubts.setText(" ".join(notes))
        self._doubts.setVisible(bool(notes))
        self.changed.emit()


class Source(Group):
    """A group that shows a model's expression, with the choice of where it comes from.

    Typing over the project's expression makes it the typed one, and leaves the project alone.
    """

    changed = Signal()
    switched = Signal()

    def __init__(self, title: str, tip: str, writers: Writers, example: str, start: str = CONTROLLER) -> None:
        super().__init__(title)
        self._writers, self._typed = writers, example
        self._is_chosen = False
        self._choice = Choice(f"Source of {title}", _TITLES, lambda _: self._switch(), "quiet")
        self._choice.show_key(start)
        self.expression = Expression(title, tip)
        self.header.addWidget(self._choice)
        self.body.addWidget(self.expression)
        self.expression.changed.connect(self.take_over)

    @property
    def key(self) -> str:
        return self._choice.key

    def text(self, project: Project) -> str:
        """Return the expression of the chosen source, and show it in the field."""
        if self.key == CONTROLLER and project.controller.reads_states and not self._is_chosen:
            # State feedback has no transfer function, and the page should not open on a mistake.
            self._choice.show_key(PLANT)
            self.switched.emit()
        try:
            text = self._typed if self.key == TYPED else self._writers[self.key](project)
        except InputError as mistake:
            raise InputError(f"The project's {self.key} cannot be used. {mistake}") from None
        self.expression.show_expression(text)
        return text

    def take_over(self) -> None:
        """Make the expression that is shown the typed one, and switch to that source."""
        self._typed = self.expression.line.text()
        self._choice.show_key(TYPED)
        self.changed.emit()

    def _switch(self) -> None:
        self._is_chosen = True
        self.switched.emit()
        self.changed.emit()
