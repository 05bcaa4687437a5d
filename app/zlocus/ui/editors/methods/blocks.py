"""The form of a compensator made of blocks."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from zlocus.design.fields import Number
from zlocus.design.methods.blocks.block import BLOCK_TYPES, FREQUENCY_KEYS, Block, entry_of
from zlocus.design.methods.blocks.method import Blocks
from zlocus.design.methods.blocks.recipes import RECIPES
from zlocus.editing import blocks as edits
from zlocus.errors import InputError
from zlocus.notation.quantities import frequency_text, round_significant, shortest
from zlocus.notation.typed_numbers import read_frequency, read_ratio
from zlocus.project.document import Project
from zlocus.ui.editors.key_form import KeyForm, RowList
from zlocus.ui.editors.number_texts import frequency_field_text, number_text, typed_number
from zlocus.ui.theme import SMALL, Appearance
from zlocus.ui.widgets.controls import check_box, column, describe, icon_button, label, menu_button, row
from zlocus.ui.widgets.field import Field, LineEdit
from zlocus.ui.widgets.slider import ScaleSlider

# The caption, the width in characters and the tip of each number.
_NUMBERS = {
    "frequency": ("", 9, "Such as 120 Hz, 2.5 kHz or 750 rad/s"),
    "zero": ("zero", 9, "The zero's corner frequency"),
    "pole": ("pole", 9, "The pole's corner frequency"),
    "depth": ("depth", 6, "How far the gain falls at the notch's frequency, in dB"),
    "gain": ("gain", 6, "For a resonant term, the k of 1 + k s/(s² + 2ζωs + ω²)"),
    "damping": ("ζ", 5, "The damping of its poles, which is half its width as a share of its frequency"),
}
_RATIO_DIGITS = 6


def blocks_rows(form: KeyForm, appearance: Appearance) -> None:
    form.is_tall = True
    _gain_row(form, appearance)
    chain = _BlockList(form, appearance)
    form.add("", chain, show=chain.show_blocks)
    _crossover_row(form)
    form.add("", _StartRow(form))


def _gain_row(form: KeyForm, appearance: Appearance) -> None:
    session, menu = form.session, QMenu(form)

    def read(text: str) -> Number:
        if text.strip().lower().endswith("db") and not {"dB", "db"} & session.project.names.keys():
            return round_significant(read_ratio(text, session.project.names), _RATIO_DIGITS)
        return form.read_number(text)

    def add(kind: str) -> None:
        session.attempt(
            lambda project: edits.with_usual_block(project, form.part, kind, session.analysis), "add a block"
        )

    def show(controller: Blocks) -> None:
        gain = edits.gain_of(session.analysis) if session.analysis and not controller.has_free_gain else controller.gain
        field.show_text(number_text(gain))
        field.setEnabled(controller.has_free_gain)
        slider.setEnabled(controller.has_free_gain and isinstance(gain, float))
        if isinstance(gain, float):
            slider.show_number(gain)

    field = form.field("gain", "Controller gain", "The factor in front of the blocks, such as 2.5k or 40 dB", read)
    slider = ScaleSlider(session, "the gain", 1, lambda value: form.changed(gain=value))
    for kind, block_type in BLOCK_TYPES.items():
        menu.addAction(block_type.title, partial(add, kind))
    button = menu_button(appearance, "add", "Add a block", menu)
    button.setText("Block")
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setToolTip("Add a block. A right click on the Bode plot adds one at that frequency.")
    form.evaluated.connect(lambda: show(form.part))
    form.add("", label("Gain", "muted"), field.for_number(9), slider, button, show=show)


def _crossover_row(form: KeyForm) -> None:
    session = form.session

    def hold(is_held: bool) -> None:
        change = partial(edits.with_crossover_held, controller=form.part, is_held=is_held, analysis=session.analysis)
        session.attempt(change, "hold the crossover" if is_held else "let the crossover go")
        form.show_project()

    def typed(text: str) -> Project:
        if text.strip():
            return replace(session.project, controller=form.part.held_at(form.read_frequency(text)))
        return edits.with_crossover_held(session.project, form.part, False, session.analysis)

    def show(controller: Blocks) -> None:
        box.setChecked(controller.crossover is not None)
        field.show_text(frequency_field_text(controller.crossover, session.project))

    box = check_box("Hold the crossover", "The gain follows every other change, so that |L| stays 1 there", hold)
    field = form.fields["crossover"] = Field(session, "controller", "Held crossover", typed, "Where |L| is kept at 1")
    field.for_number(9).setPlaceholderText("not held")
    form.add("", box, None, field, show=show)


class _BlockRow(QWidget):
    """One block: its switch and its frequency, with any other numbers beside them or on a second line."""

    def __init__(self, form: KeyForm, appearance: Appearance, index: int, kind: str) -> None:
        super().__init__()
        self._form, self._index, self.kind = form, index, kind
        block_type, number = BLOCK_TYPES[kind], index + 1
        self._switch = check_box(block_type.title, "Clear this to bypass the block", self._use)
        self._switch.setAccessibleName(f"Use block {number}")
        self.fields = {key: self._field(key) for key in block_type.keys}
        parts = {
            key: [label(_NUMBERS[key][0], "muted"), field] if _NUMBERS[key][0] else [field]
            for key, field in self.fields.items()
        }
        first, others = parts.pop("frequency", []), [widget for own in parts.values() for widget in own]
        remove = icon_button(appearance, "remove", f"Remove block {number}", lambda: self._replace(None, "remove"))
        layout = column(self, 2)
        layout.addLayout(row(self._switch, None, *(others if len(parts) < 2 else []), *first, remove, spacing=SMALL))
        if len(parts) >= 2:
            layout.addLayout(second := row(None, *others, spacing=SMALL))
            second.addSpacing(remove.sizeHint().width() + SMALL)

    def show_block(self, block: Block) -> None:
        self._switch.setChecked(not block.bypass)
        for key, field in self.fields.items():
            value = getattr(block, key)
            text = (
                frequency_field_text(value, self._form.session.project) if key in FREQUENCY_KEYS else number_text(value)
            )
            field.show_text(f"{text} dB" if key == "depth" and isinstance(value, float) else text)
            field.setEnabled(not block.bypass)

    def _field(self, key: str) -> Field:
        def to_project(text: str) -> Project:
            form = self._form
            value = (
                form.read_frequency(text)
                if key in FREQUENCY_KEYS
                else form.read_number(text, "dB" if key == "depth" else "")
            )
            return self._with(replace(form.part.blocks[self._index], **{key: value}))

        _, width, tip = _NUMBERS[key]
        field = Field(self._form.session, "controller", f"Block {self._index + 1} {key}", to_project, tip)
        return field.for_number(width)

    def _use(self, is_on: bool) -> None:
        self._replace(replace(self._form.part.blocks[self._index], bypass=not is_on), "use" if is_on else "bypass")

    def _replace(self, block: Block | None, verb: str) -> None:
        self._form.session.edit(self._with(block), f"{verb} a block")

    def _with(self, block: Block | None) -> Project:
        return replace(self._form.session.project, controller=self._form.part.with_block(self._index, block))


class _BlockList(RowList):
    def __init__(self, form: KeyForm, appearance: Appearance) -> None:
        super().__init__()
        self._form, self._appearance = form, appearance
        self._rows: list[_BlockRow] = []
        self._empty = label("Right-click the Bode plot to add a block there.", "muted", wraps=True)
        self._column = column(self, SMALL)
        self._column.addWidget(self._empty)

    def show_blocks(self, controller: Blocks) -> None:
        kinds = [block.type for block in controller.blocks]
        while [line.kind for line in self._rows] != kinds[: len(self._rows)]:
            line = self._rows.pop()
            for key in line.fields:
                del self._form.fields[entry_of(len(self._rows), key)]
            line.hide()
            line.deleteLater()
        for index in range(len(self._rows), len(kinds)):
            self._rows.append(line := _BlockRow(self._form, self._appearance, index, kinds[index]))
            self._form.fields |= {entry_of(index, key): field for key, field in line.fields.items()}
            self._column.addWidget(line)
            line.show()
        for line, block in zip(self._rows, controller.blocks, strict=True):
            line.show_block(block)
        self._empty.setVisible(not kinds)


class _StartRow(QWidget):
    """A wanted crossover and phase margin, and the menu of compensators that give them."""

    def __init__(self, form: KeyForm) -> None:
        super().__init__()
        self._form = form
        self._crossover, self._margin = LineEdit(), LineEdit()
        for line, name, characters in ((self._crossover, "crossover", 9), (self._margin, "phase margin", 3)):
            describe(line, f"Wanted {name}", f"The {name} that a start is to have")
            line.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * characters) + 18)
            line.setAlignment(Qt.AlignmentFlag.AlignRight)
        button = QPushButton("Start")
        describe(
            button,
            "Start from a crossover",
            "Replace the blocks by ones that give this crossover and phase margin. Notches and resonant terms stay.",
        )
        menu = QMenu(button)
        for key, recipe in RECIPES.items():
            menu.addAction(recipe.title, partial(self._start, key))
        button.setMenu(menu)
        self.setLayout(
            row(button, None, label("at", "muted"), self._crossover, label("PM", "muted"), self._margin, spacing=SMALL)
        )
        form.evaluated.connect(self._show_usual)
        self._crossover.editingFinished.connect(self._add_unit)
        self._unit = form.session.project.frequency_unit
        form.session.edited.connect(self._follow_unit)
        form.session.opened.connect(self._crossover.clear)
        form.session.opened.connect(self._margin.clear)

    def _show_usual(self) -> None:
        """Show, in the empty fields, the values that they stand for."""
        session = self._form.session
        project = session.project
        self._margin.setPlaceholderText(
            f"{shortest(dict(project.requirements).get('phase_margin', edits.USUAL_MARGIN))}°"
        )
        with suppress(InputError):
            crossover = edits.present_crossover(project, session.analysis)
            self._crossover.setPlaceholderText(frequency_text(crossover, project.frequency_unit, 2))

    def _follow_unit(self) -> None:
        if self._form.session.project.frequency_unit != self._unit:
            self._add_unit()

    def _add_unit(self) -> None:
        """Write the crossover with its unit, so that it keeps its meaning when the project's unit changes."""
        project = self._form.session.project
        with suppress(InputError):
            self._crossover.setText(
                frequency_field_text(read_frequency(self._crossover.text(), self._unit, project.names), project)
            )
        self._unit = project.frequency_unit

    def _start(self, recipe: str) -> None:
        session = self._form.session
        project = session.project
        crossover, margin = (line.text().strip() or line.placeholderText() for line in (self._crossover, self._margin))
        try:
            wanted = (
                read_frequency(crossover, project.frequency_unit, project.names),
                typed_number(margin, "°", project),
            )
            started = edits.with_recipe(project, self._form.part, recipe, *wanted)
            note = edits.recipe_shortfall(started, wanted[1])
            session.edit(started, f"start from {RECIPES[recipe].title}")
        except InputError as refusal:
            note = str(refusal)
        session.notice.emit(note)
