"""Edits that switch a state-space design's options, and fill in the lists that each needs."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from zlocus.design.fields import RootTexts, roots_given, texts_of
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.sampled_states import sampled_states
from zlocus.design.starting import estimator_poles_for, pole_at, poles_for, short_root
from zlocus.editing.edits import with_keys
from zlocus.editing.predecessor import speed_of
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, control_law
from zlocus.evaluation.plant import process_of
from zlocus.lti.roots import Roots, paired, upper
from zlocus.notation.quantities import round_significant
from zlocus.project.document import Project

GAIN_SOURCES = ("poles", "K", "Q")
ESTIMATOR_SOURCES = ("estimator_poles", "L", "process_noise")
_DIGITS = 5


def source_of(controller: StateFeedback, sources: tuple[str, ...]) -> str:
    """Return the first of these keys that the controller gives, or the first of all if it gives none."""
    return next((key for key in sources if getattr(controller, key) is not None), sources[0])


def with_source(project: Project, controller: StateFeedback, key: str, analysis: Analysis | None) -> Project:
    """Return the project with K or L specified through `key`, as near as may be to the present design."""
    own = sampled_states(process_of(project)).poles
    is_estimator = key in ESTIMATOR_SOURCES
    count = len(own) + 1 if controller.integral and not is_estimator else len(own)
    value: Any = 1.0 if key == "process_noise" else (1.0,) * count
    if key in ("poles", "estimator_poles"):
        value = _fresh_poles(project, controller, is_estimator, analysis)
    with suppress(InputError, KeyError):
        design = control_law(project).design
        gains: Any = design.numbers["L" if is_estimator else "K"]
        if key in ("K", "L"):
            value = tuple(round_significant(gain, _DIGITS) for gain in gains)
        elif key in ("poles", "estimator_poles") and design.placed:
            value = _rounded_texts(design.placed[-len(gains) :] if is_estimator else design.placed[: len(gains)])
    return with_keys(project, **dict.fromkeys(ESTIMATOR_SOURCES if is_estimator else GAIN_SOURCES) | {key: value})


def with_estimator(project: Project, controller: StateFeedback, kind: str, analysis: Analysis | None) -> Project:
    """Return the project with this kind of estimator, and with poles for it if nothing specifies its gains."""
    if kind == "none":
        return with_keys(project, estimator=kind, reference="state")
    if all(getattr(controller, key) is None for key in ESTIMATOR_SOURCES):
        project = with_keys(project, estimator_poles=_fresh_poles(project, controller, True, analysis))
    return with_keys(project, estimator=kind)


def with_integral(project: Project, controller: StateFeedback, is_on: bool, analysis: Analysis | None) -> Project:
    """Return the project with integral action on or off.

    The integral is one more state, so it brings one more pole, gain or weight.
    """
    speed, changed = speed_of(project, analysis), replace(controller, integral=is_on)
    if controller.poles is not None:
        poles = list(upper(roots_given(controller.poles, "poles", dict(project.parameters))))
        real = [index for index, pole in enumerate(poles) if not pole.im]
        if is_on:
            poles.append(pole_at(1.0, speed / 2))
        elif real:
            del poles[real[-1]]
        elif poles:
            poles[-1] = pole_at(1.0, speed)
        return replace(project, controller=replace(changed, poles=texts_of(paired(poles))))
    key = source_of(controller, GAIN_SOURCES)
    numbers = getattr(controller, key) or ()
    added = round_significant((speed / 2) ** 2, 1) if key == "Q" else 0.0
    return with_keys(project, integral=is_on, **{key: (*numbers, added) if is_on else numbers[:-1]})


def _fresh_poles(
    project: Project, controller: StateFeedback, is_estimator: bool, analysis: Analysis | None
) -> RootTexts:
    own, speed = sampled_states(process_of(project)).poles, speed_of(project, analysis)
    if is_estimator:
        return estimator_poles_for(own, speed)
    return poles_for(own, speed) + (texts_of((pole_at(1.0, speed / 2),)) if controller.integral else ())


def _rounded_texts(roots: Roots) -> RootTexts:
    return texts_of(paired(short_root(root.offset, _DIGITS) for root in upper(roots)))
