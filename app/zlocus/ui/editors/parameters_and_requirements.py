"""The sections that list named numbers: parameters and requirements."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from zlocus.notation.quantities import frequency_text, round_decibels, shortest
from zlocus.project.document import Numbers, Project, with_number
from zlocus.project.requirements import (
    DAMPING_THRESHOLD,
    OPTIONS,
    REQUIREMENTS,
    SETTLING_BAND,
    check_limit,
    deciding_pole_text,
    read_limit,
    starting_limit,
)
from zlocus.session.session import Session
from zlocus.ui.editors.number_texts import frequency_field_text, typed_number
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import SMALL, Appearance
from zlocus.ui.widgets.controls import Choice, column, icon_button, label, menu_button, row
from zlocus.ui.widgets.field import Field
from zlocus.ui.widgets.slider import ScaleSlider

_JUDGED_POLES = {"all": "all poles", "shown": "the poles that show in y"}


class _NumberSection(Section):
    """A section with one row for each named number in the project's attribute `key`."""

    def __init__(self, session: Session, appearance: Appearance, key: str, title: str) -> None:
        super().__init__(session, key, title)
        self.appearance = appearance
        self._rows: dict[str, QWidget] = {}
        holder = QWidget()
        self._list = column(holder, 2)
        self.body.addWidget(holder)
        self.body.addWidget(self.mistake_box)

    @property
    def numbers(self) -> Numbers:
        return getattr(self.session.project, self.key)

    def row_widgets(self, name: str) -> list[QWidget | None]:
        raise NotImplementedError

    def text_of(self, name: str, value: float) -> str:
        return shortest(value)

    def with_value(self, name: str, value: float | None) -> Project:
        """Return the project with this number set, or removed if `value` is None."""
        return replace(self.session.project, **{self.key: with_number(self.numbers, name, value)})  # type: ignore[arg-type]

    def show_project(self) -> None:
        numbers = dict(self.numbers)
        for name in [name for name in self._rows if name not in numbers]:
            self._rows[name].hide()
            self._rows.pop(name).deleteLater()
        for place, (name, value) in enumerate(numbers.items()):
            if name not in self._rows:
                self._rows[name] = self._new_row(name)
                self._list.insertWidget(place, self._rows[name])
            for field in self._rows[name].findChildren(Field):
                field.show_text(self.text_of(name, value))
            for slider in self._rows[name].findChildren(ScaleSlider):
                slider.show_number(value)

    def _new_row(self, name: str) -> QWidget:
        def remove() -> None:
            self.session.edit(self.with_value(name, None), f"remove {name}")

        widget = QWidget()
        button = icon_button(self.appearance, "remove", f"Remove {name}", remove)
        widget.setLayout(row(*self.row_widgets(name), button, spacing=SMALL))
        return widget


class ParameterSection(_NumberSection):
    """The project's parameters, each with a slider.

    The section is hidden while there are none. A parameter is added by using it in an expression.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "parameters", "Parameters")

    def row_widgets(self, name: str) -> list[QWidget | None]:
        title = label(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, 56))
        title.setFixedWidth(56)
        field = Field(
            self.session,
            self.key,
            f"Parameter {name}",
            lambda text: self.with_value(name, typed_number(text, "", self.session.project)),
        )
        return [
            title,
            field.for_number(),
            ScaleSlider(self.session, name, 1, lambda value: self.with_value(name, value)),
        ]

    def show_project(self) -> None:
        super().show_project()
        self.setVisible(bool(self.numbers))


class RequirementSection(_NumberSection):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "requirements", "Requirements")
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._fill_menu)
        self.header.addWidget(menu_button(appearance, "add", "Add a requirement", self._menu))
        self._empty = label("None yet. Add one to see it on the plots.", "muted")
        self.body.addWidget(self._empty)
        self._judged = Choice("Poles that the damping is judged on", _JUDGED_POLES, self._choose_poles)
        self._judged.setToolTip("A long delay brings lightly damped poles that y hardly shows")
        self._deciding = label(role="muted", wraps=True)
        self._deciding.setAccessibleName("Pole that decides the damping")
        self._damping = QWidget()
        lines = column(self._damping, 2)
        lines.addLayout(row(label("Damping of", "muted"), self._judged, spacing=SMALL))
        lines.addWidget(self._deciding)
        self.body.addWidget(self._damping)

    def row_widgets(self, name: str) -> list[QWidget | None]:
        title, relation, unit = _wording(name)

        def to_project(text: str) -> Project:
            project = self.session.project
            limit = read_limit(name, text, project.frequency_unit, project.names)
            check_limit(name, limit)
            return self.with_value(name, limit)

        is_ratio = name in REQUIREMENTS and REQUIREMENTS[name].is_ratio
        field = Field(self.session, self.key, title, to_project, "A ratio such as 2, or 6 dB" if is_ratio else "")
        if unit == "rad/s":
            return [label(title), None, label(relation, "muted"), field.for_number(10)]
        unit_label = label(unit, "muted")
        unit_label.setFixedWidth(self.fontMetrics().horizontalAdvance("0000") - SMALL)
        return [label(title), None, label(relation, "muted"), field.for_number(6), unit_label]

    def text_of(self, name: str, value: float) -> str:
        requirement = REQUIREMENTS.get(name)
        if requirement and requirement.is_ratio and (level := round_decibels(value)) is not None:
            return f"{shortest(level)} dB"
        is_frequency = requirement and requirement.unit == "rad/s"
        return frequency_field_text(value, self.session.project) if is_frequency else shortest(value)

    def show_project(self) -> None:
        super().show_project()
        limits = dict(self.numbers)
        self._empty.setVisible(not limits)
        self._damping.setVisible("damping" in limits)
        self._judged.show_key("shown" if DAMPING_THRESHOLD in limits else "all")

    def show_evaluation(self) -> None:
        if self._damping.isVisible():
            analysis = self.session.analysis
            place = deciding_pole_text(analysis.loop) if analysis else ""
            self._deciding.setText(f"The least damped is {place}." if place else "No pole is judged.")

    def with_value(self, name: str, value: float | None) -> Project:
        """Return the project with this limit set or removed. Removing the damping removes its threshold too."""
        project = super().with_value(name, value)
        if name == "damping" and value is None:
            return replace(project, requirements=with_number(project.requirements, DAMPING_THRESHOLD, None))
        return project

    def _choose_poles(self, key: str) -> None:
        if (key == "shown") != (DAMPING_THRESHOLD in dict(self.numbers)):
            threshold = OPTIONS[DAMPING_THRESHOLD].usual if key == "shown" else None
            self.session.edit(self.with_value(DAMPING_THRESHOLD, threshold), "choose the poles that are judged")

    def _fill_menu(self) -> None:
        self._menu.clear()
        for name in [*REQUIREMENTS, SETTLING_BAND]:
            action = self._menu.addAction(_wording(name)[0], partial(self._add, name))
            action.setEnabled(name not in dict(self.numbers))

    def _add(self, name: str) -> None:
        analysis = self.session.analysis
        limit = starting_limit(name, (analysis.loop, analysis.figures) if analysis else None)
        if name in REQUIREMENTS and REQUIREMENTS[name].unit == "rad/s":
            unit = self.session.project.frequency_unit
            limit = read_limit(name, frequency_text(limit, unit, 2))
        self.session.edit(self.with_value(name, limit), "add a requirement")
        field = self._rows[name].findChildren(Field)[0]
        self._rows[name].show()
        field.setFocus()
        field.selectAll()
        self.needs_attention.emit(field)


def _wording(name: str) -> tuple[str, str, str]:
    """Return the title, relation and unit of a requirement or of an option."""
    if name in OPTIONS:
        return OPTIONS[name].title, OPTIONS[name].relation, "%"
    requirement = REQUIREMENTS[name]
    return requirement.title, requirement.relation, requirement.unit
