"""The form of a state-space design."""

from collections.abc import Callable
from typing import Any

from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.editing import state_feedback
from zlocus.editing.state_feedback import ESTIMATOR_SOURCES, GAIN_SOURCES, source_of
from zlocus.project.document import Project
from zlocus.ui.editors.key_form import Condition, KeyForm
from zlocus.ui.editors.methods.model_based import ROOTS_TIP, wanted_zeros_row
from zlocus.ui.theme import Appearance

_ESTIMATORS = {"none": "None: x is measured", "prediction": "Prediction", "current": "Current"}


def state_space_rows(form: KeyForm, appearance: Appearance) -> None:
    def edit(change: Callable[..., Project]) -> Callable[[Any], Project]:
        return lambda value: change(form.session.project, form.part, value, form.session.analysis)

    def source_row(title: str, sources: tuple[str, ...], titles: tuple[str, ...], when: Condition | None) -> None:
        named, change = dict(zip(sources, titles, strict=True)), edit(state_feedback.with_source)
        form.choice("", title, named, current=lambda part: source_of(part, sources), change=change, when=when)

    source_row("K from", GAIN_SOURCES, ("Placed poles", "Typed gains", "LQR weights"), None)
    form.listed("poles", "Poles", f"One for each state. {ROOTS_TIP}", "Wanted poles", True, _uses("poles"))
    form.listed("K", "K", "u = −K·x: one gain for each state", "State feedback gains", when=_uses("K"))
    form.listed("Q", "Q", "The weight on each state's square", "State weights", when=_uses("Q"))
    form.number("R", "R", "The weight on u²", name="Control weight", slides=True, when=_uses("Q"))
    tip = "Add the sum of y − r as one more state. With no estimator, H·x stands for y."
    form.check("integral", "Integral action", tip, edit(state_feedback.with_integral))
    change = edit(state_feedback.with_estimator)
    form.choice("estimator", "Estimator", _ESTIMATORS, current=lambda part: part.estimator_kind, change=change)
    source_row("L from", ESTIMATOR_SOURCES, ("Placed poles", "Typed gains", "Kalman filter"), _has_estimator)
    tip = f"Of the estimate's error. {ROOTS_TIP}"
    form.listed("estimator_poles", "Poles", tip, "Estimator poles", True, _uses("estimator_poles"))
    form.listed("L", "L", "One gain for each state", "Estimator gains", when=_uses("L"))
    for key, title, tip in (
        ("process_noise", "Input noise", "The variance of white noise added to u"),
        ("measurement_noise", "Sensor noise", "The variance of white noise added to y"),
    ):
        form.number(key, title, tip, slides=True, when=_uses("process_noise"))
    commands = {"state": "State command", "error": "Error command"}
    form.choice("reference", "Reference", commands, "Reference structure", when=_has_estimator)
    wanted_zeros_row(form)


def _has_estimator(controller: StateFeedback) -> bool:
    return not controller.reads_states


def _uses(key: str) -> Condition:
    """Return the condition that the gains K, or the estimator's gains L, come from the source `key`."""
    if key in GAIN_SOURCES:
        return lambda controller: source_of(controller, GAIN_SOURCES) == key
    return lambda controller: _has_estimator(controller) and source_of(controller, ESTIMATOR_SOURCES) == key
