"""The sections that choose the controller's arithmetic and structure, and show how each structure would fare."""

from dataclasses import replace

from zlocus.errors import InputError
from zlocus.notation.quantities import shortest
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FORMATS
from zlocus.realization.structures import TUNABLE, structures_of
from zlocus.session.session import Session
from zlocus.ui.editors.key_form import KeyForm
from zlocus.ui.editors.loop_parts import FormSection
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Choice, label, restyle
from zlocus.ui.widgets.table import Cell, TableView

_SHORT_TITLES = {
    "natural": "Natural",
    "direct": "Direct I",
    "transposed": "Transposed",
    "sections": "Sections",
    "parallel": "Parallel",
    "delta": "Delta",
    "tunable": "Tunable",
}
# An expected error in y above this share of the step is marked as bad.
_BAD_ERROR = 0.01


class ArithmeticSection(FormSection):
    def __init__(self, session: Session) -> None:
        super().__init__(session, "export", "Arithmetic")
        self._form = form = self.form("export")
        form.choice("number", "Numbers", {key: number.title for key, number in FORMATS.items()}, "Number format")
        for signal, meaning in zip("ryu", ("reference", "measurement", "control"), strict=True):
            tip = f"The size of the {meaning} that the largest integer stands for. Empty leaves room for the step."
            form.number(
                f"{signal}_range",
                f"Full scale {signal}",
                tip,
                empty=("auto", None),
                when=lambda options: FORMATS[options.number].is_fixed,
            )
        tip = "The step of r that the code is tried on. Make it as large as a real one."
        form.number("step", "Test step", tip, empty=("auto", None))
        form.check("split", "Write u first, then update", "Two functions, so that little stands between y and u")
        form.check("overlay", "Show it in Design", "Draw the loop with rounded coefficients behind the designed one")

    def answers_for(self, mistake: InputError) -> bool:
        return super().answers_for(mistake) and not _is_about_converters(mistake)

    def show_build(self, built: Build) -> None:
        self._form.fields["step"].setPlaceholderText(shortest(built.step))
        for signal, size in zip("ryu", built.routine.full_scales.values(), strict=False):
            self._form.fields[f"{signal}_range"].setPlaceholderText(shortest(size))


class InterfaceSection(FormSection):
    """The options that add to what the code takes and gives."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, "export", "Interface")
        form = self.form("export")
        form.check("feed_forward", "Feed-forward input", "A value that your code sets, added to u ahead of the limits")
        form.check("flags", "Flags", "Report saturation, overflow and bad readings after each sample")
        form.check("tunable", "Tunable", "In C, coefficients and limits that can be swapped between samples")
        for key, signal in (("adc", "y"), ("pwm", "u")):
            self._add_converter(form, key, signal)

    def answers_for(self, mistake: InputError) -> bool:
        return super().answers_for(mistake) and _is_about_converters(mistake)

    def _add_converter(self, form: KeyForm, key: str, signal: str) -> None:
        name, gain, offset = key.upper(), f"{key}_gain", f"{key}_offset"
        tip = (
            f"Its counts for each unit of {signal}, such as 4096/3.3. The C and the vendor tables then work in counts."
        )
        form.number(gain, f"{name} gain", tip, f"counts/{signal}", empty=("none", None))
        tip = f"Its counts at {signal} = 0"
        form.number(
            offset,
            f"{name} offset",
            tip,
            "counts",
            empty=("0", 0.0),
            when=lambda o: getattr(o, gain) or getattr(o, offset),
        )


class StructureSection(Section):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, "structure", "Structure")
        self._keys: list[str] = []
        self._choice = Choice("Structure", {}, self._choose, "quiet")
        self.table = TableView(appearance, "Expected error and cost of each structure")
        self.table.setToolTip(
            "The error expected in y, as a share of the step; multiplications and additions for each sample; and "
            "bytes of state. Click a row to use that structure."
        )
        self.table.setSelectionMode(TableView.SelectionMode.NoSelection)
        self.table.cellClicked.connect(lambda line, _: self._choose(self._keys[line]))
        self._reason = label(role="muted", wraps=True)
        self._reason.setAccessibleName("Why this structure")
        self.header.addWidget(self._choice)
        for widget in (self.table, self._reason, self.mistake_box):
            self.body.addWidget(widget)

    def show_project(self) -> None:
        wanted, analysis = self.session.project.export.structure, self.session.analysis
        keys = dict.fromkeys(["auto", *(structures_of(analysis.law) if analysis else ()), wanted])
        self._choice.show_titles({key: _SHORT_TITLES.get(key, "Automatic") for key in keys})
        self._choice.show_key(wanted)
        self._choice.setVisible(not self.session.project.export.tunable)

    def show_build(self, built: Build | InputError) -> None:
        is_built = isinstance(built, Build)
        self.table.setVisible(is_built)
        self._reason.setText(built.reason if isinstance(built, Build) else str(built))
        restyle(self._reason, "role", "muted" if is_built else "mistake")
        if isinstance(built, Build):
            self._keys, rows = [each.key for each in built.candidates], []
            for each in built.candidates:
                is_chosen, cost = each is built.chosen, each.routine.cost if each.routine else None
                sizes = (f"{cost.multiplications}", f"{cost.additions}", f"{cost.state_bytes}") if cost else ("",) * 3
                colour = "accent" if is_chosen else "text"
                verdict = Cell(each.verdict, "bad" if each.error > _BAD_ERROR else colour, is_chosen)
                rows.append(
                    [Cell(_SHORT_TITLES[each.key], colour, is_chosen), verdict, *(Cell(s, colour) for s in sizes)]
                )
            self.table.show_rows(["", "Error", "×", "+", "Bytes"], rows)
            self.table.fit_height()

    def _choose(self, key: str) -> None:
        project = self.session.project
        if key == TUNABLE:
            return
        options = replace(project.export, structure=key)  # type: ignore[arg-type]
        self.session.edit(replace(project, export=options), "change the structure")


def _is_about_converters(mistake: InputError) -> bool:
    return (mistake.entry or mistake.name_in_window).lower().startswith(("adc", "pwm"))
