"""One more pole and zero, for a controller that is too simple for its requirements."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from zlocus.design.methods.direct import Direct
from zlocus.design.starting import dipole_at
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, control_law, own_controller
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.notation.model_text import model_text
from zlocus.project.document import Project
from zlocus.tuning.free_parameters import with_locks_of

_HIGHEST_ORDER = 10
# The new roots go near the crossover, as ω·h: at the usual angle if there is none, and never above the highest.
_USUAL_ANGLE, _HIGHEST_ANGLE = 0.3, 0.7


class Offer(NamedTuple):
    """A project with one more pole and zero in its controller. `note` says what else that changes, if anything."""

    project: Project
    note: str = ""


def one_more_pole_and_zero(analysis: Analysis) -> Offer | None:
    """Return the project with one more pole and zero, or None if its controller cannot take them.

    They nearly cancel, so the loop begins about as it was.
    """
    with suppress(InputError):
        if offer := _offer(analysis):
            control_law(offer.project)
            return offer._replace(project=with_locks_of(analysis.project, offer.project))
    return None


def _offer(analysis: Analysis) -> Offer | None:
    project, controller = analysis.project, analysis.project.controller
    angle = min(analysis.margins.crossover * project.sample_time or _USUAL_ANGLE, _HIGHEST_ANGLE)
    if raised := controller.with_higher_order(dict(project.parameters), project.sample_time, angle):
        return Offer(replace(project, controller=raised[0]), raised[1])
    if analysis.law.reads_states or len((model := own_controller(project)).all_poles) >= _HIGHEST_ORDER:
        return None
    zero, pole = dipole_at(angle)
    text = model_text(model * Zpk.in_z(ONE, (zero,), (pole,)))
    direct = Direct(text).with_surroundings_of(controller)
    note = "" if controller.is_typed_in_z else "One more pole and zero would make it a direct controller."
    return Offer(replace(project, controller=direct), note)
