"""The sidebar's section for the controller: its kind, that kind's form, and the resulting C(z) or gains."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from zlocus.design.law import ControlLaw
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.registry import KINDS
from zlocus.editing.change_method import as_kind
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, matrix_equation, model_equation
from zlocus.notation.quantities import format_number, frequency_text
from zlocus.session.session import Session
from zlocus.session.worker import Evaluation
from zlocus.ui.editors.copy_button import copy_button
from zlocus.ui.editors.key_form import KeyForm
from zlocus.ui.editors.limits_row import LimitsRow, OperatingPointRow
from zlocus.ui.editors.methods.forms import FORMS, check_forms
from zlocus.ui.editors.section import Section
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Choice, column, menu_button, push_button
from zlocus.ui.widgets.derivation_view import DerivationView
from zlocus.ui.widgets.field import Field

_MOST_POLES_SHOWN, _MOST_POLES_IF_CRAMPED = 8, 3
# In characters. A longer row would widen the sidebar.
_LONGEST_ROW_OF_GAINS = 30
_ANTI_WINDUP = {"none": "None", "conditional": "Conditional", "back-calculation": "Back-calculation"}
_CHANGE_OF_KIND = "change the kind of controller"


class ControllerSection(Section):
    derivation_toggled = Signal(bool)

    def __init__(self, session: Session, appearance: Appearance, offers_derivation: bool = True) -> None:
        super().__init__(session, "controller", "Controller")
        check_forms()
        self._appearance = appearance
        self._kind = Choice("Kind of controller", {k: m.title for k, m in KINDS.items()}, self._change_kind, "quiet")
        self._forms: dict[str, KeyForm] = {}
        holder = QWidget()
        self._form_list = column(holder)
        self._result = DerivationView("The controller")
        self._shared = KeyForm(session, self.key, "controller")
        tip = "The controller is given F·r in place of r. Type F in z or in s, or a low-pass's corner such as 10 Hz."
        self._shared.optional_model("prefilter", "Prefilter", tip, lambda _: self._first_prefilter(), appearance)
        self._shared.check(
            "smith",
            "Smith predictor",
            "Design as if there were no dead time, and predict across it with a model",
            when=lambda controller: controller.smith or controller.takes_smith_predictor,
        )
        tip = "What the predictor takes the plant to be, dead time included"
        self._shared.model("smith_model", "Its model", "Predictor's model", tip, "the plant", lambda c: c.smith)
        self._limits, self._rest = LimitsRow(session, self.key), OperatingPointRow(session, self.key)
        self._anti_windup = KeyForm(session, self.key, "controller")
        _add_anti_windup_rows(self._anti_windup)
        session.opened.connect(self._rest.hide)
        self._rest.hide()
        self.derivation = push_button("Show the working", "The steps of the design, beside the z-plane", self._toggle)
        self.derivation.setCheckable(True)
        self._convert = push_button("Make direct", "Keep this C(z), and drag its poles and zeros", self._make_direct)
        self._convert.setAccessibleName("Turn into a direct design")
        self.header.addWidget(self._kind)
        self._extras = QMenu(self)
        self._extras.aboutToShow.connect(self._offer_extras)
        self.header.addWidget(menu_button(appearance, "add", "Add to the controller", self._extras))
        self.header.addWidget(copy_button(self, appearance, _models))
        for widget in (
            holder,
            self.mistake_box,
            self._result,
            self._shared,
            self._limits,
            self._anti_windup,
            self._rest,
        ):
            self.body.addWidget(widget)
        self.doubts_place = self.body.indexOf(self._result)
        buttons = (self.derivation, self._convert) if offers_derivation else (self._convert,)
        self.add_row(*buttons)

    def fields_to_mark(self) -> list[Field]:
        form, mistake = self._form(), self.session.mistake
        fields = form.fields | self._shared.fields | self._anti_windup.fields
        fields = {key: field for key, field in fields.items() if field.isVisibleTo(self)}
        blamed = fields.get(mistake.entry if mistake else "")
        if blamed:
            return [blamed]
        return [field for key, field in fields.items() if field.hasFocus() or key == "tf"][:1]

    def show_project(self) -> None:
        controller, shown = self.session.project.controller, self._form()
        self._kind.show_key(controller.kind)
        for form in self._forms.values():
            form.setVisible(form is shown)
        for part in (shown, self._shared, self._limits, self._anti_windup, self._rest):
            part.show_project()
        self._anti_windup.setVisible(bool(self.session.project.limits) and controller.takes_anti_windup)
        if self.session.project.operating_point:
            self._rest.show()
        self._convert.setVisible(not (controller.is_typed_in_z or controller.reads_states))

    def show_evaluation(self) -> None:
        law = self.session.evaluation.law if self.session.evaluation else None
        self._result.show_derivation(_result(law, self._form().is_tall) if law else None)
        self._form().evaluated.emit()

    def _first_prefilter(self) -> str:
        """Return a corner at half the crossover, which tempers an overshoot."""
        analysis = self.session.analysis
        crossover = analysis.margins.crossover if analysis else 0.0
        return frequency_text(crossover / 2, self.session.project.frequency_unit, 2) if crossover else "1"

    def _offer_extras(self) -> None:
        self._extras.clear()
        for title, add in (self._shared.extras | self._form().extras).items():
            self._extras.addAction(title, add)
        self._extras.addAction("Operating point", self._offer_operating_point)

    def _offer_operating_point(self) -> None:
        self._rest.show()
        self._rest.fields[0].setFocus()

    def _form(self) -> KeyForm:
        """Return the form of the present kind of controller, which is built when that kind is first chosen."""
        kind = self.session.project.controller.kind
        if kind not in self._forms:
            form = self._forms[kind] = KeyForm(self.session, self.key, "controller")
            FORMS[type(self.session.project.controller)](form, self._appearance)
            for field in form.fields.values():
                field.returnPressed.connect(self.define_missing_parameters)
            self._form_list.addWidget(form)
        return self._forms[kind]

    def _change_kind(self, kind: str) -> None:
        """Switch the controller to another kind.

        The new kind starts from the user's own last design, so that trying one kind after another does not drift.
        """
        history, analysis = self.session.history, self.session.analysis
        last_design = history.before_run(_CHANGE_OF_KIND)
        if not (self.session.is_previewing or (analysis and analysis.project == last_design)):
            with suppress(InputError):
                analysis = analyze_without_locus(last_design)
        self.session.attempt(lambda project: as_kind(project, kind, analysis, history.so_far()), _CHANGE_OF_KIND)
        self.show_project()

    def _make_direct(self) -> None:
        law = self.session.evaluation.law if self.session.evaluation else None
        self._kind.setFocus()
        self._change_kind(Direct.kind)
        if law and law.design.reference not in (None, law.design.feedback):
            self.session.notice.emit("The feedback is the same. A direct design acts on r − y, so the step differs.")

    def _toggle(self) -> None:
        self.derivation_toggled.emit(self.derivation.isChecked())


def _add_anti_windup_rows(form: KeyForm) -> None:
    form.choice("anti_windup", "Anti-windup", _ANTI_WINDUP)
    tip = "How fast back-calculation unwinds the controller. Empty suits its zeros: Ti for a PI, √(Ti·Td) for a PID."
    form.number(
        "tt", "Tracking Tt", tip, "s", empty=("auto", None), when=lambda spec: spec.anti_windup == "back-calculation"
    )


def _models(evaluation: Evaluation) -> list[tuple[str, Zpk | None]]:
    """Return the controller's transfer functions that can be copied, with their names."""
    law = evaluation.law
    if law is None or law.reads_states:
        return []
    return [("C", law.continuous), ("C", law.feedback), ("Cr", None if law.acts_on_error else law.reference)]


def _result(law: ControlLaw, is_cramped: bool) -> Derivation:
    """Return as much of the design as fits in the sidebar. The full derivation has the rest."""
    design = law.design
    if any(len("  ".join(map(format_number, row))) > _LONGEST_ROW_OF_GAINS for _, row in design.gain_rows):
        return ("The gains are in the working.",)
    if design.gain_rows:
        return tuple(matrix_equation(name, [row]) for name, row in design.gain_rows)
    is_inverse = design.predictor is not None and design.predictor.prompt is None
    order = len(design.feedback.poles)
    if (order > _MOST_POLES_SHOWN and design.placed is not None) or (is_cramped and order > _MOST_POLES_IF_CRAMPED):
        return (f"C(z) has order {len(design.feedback.all_poles)}.",)
    continuous = [model_equation("C(s)", design.continuous)] if design.continuous else []
    return *continuous, model_equation("Q(z)" if is_inverse else "C(z)", design.feedback)
