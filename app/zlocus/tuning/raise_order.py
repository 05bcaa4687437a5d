"""One more pole and zero, for a controller that is too simple for its requirements."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from zlocus.design.fields import value_of
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.lead_lag import LeadLagMethod
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.rst import Rst
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, control_law
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root
from zlocus.notation.model_text import model_text, root_text
from zlocus.notation.quantities import round_significant
from zlocus.project.document import Project
from zlocus.studies.change_sample_time import own_controller
from zlocus.tuning.free_parameters import typed_model, typed_text, with_locks_of

_HIGHEST_ORDER = 10


class Offer(NamedTuple):
    """`note` says what else it changes, if anything."""

    project: Project
    note: str = ""


def one_more_pole_and_zero(analysis: Analysis) -> Offer | None:
    """They nearly cancel, so the loop begins about as it was. None for a controller that cannot take them."""
    with suppress(InputError):
        if offer := _offer(analysis):
            control_law(offer.project)
            return offer._replace(project=with_locks_of(analysis.project, offer.project))
    return None


def _offer(analysis: Analysis) -> Offer | None:
    project, controller = analysis.project, analysis.project.controller
    period = project.sample_time
    angle = min(analysis.margins.crossover * period or 0.3, 0.7)
    zero, pole = (Root(1 - exact(round_significant(angle * factor, 2))) for factor in (1.0, 1.15))
    if isinstance(controller, Pid) and not value_of(controller.td, "td", dict(project.parameters)):
        added = replace(controller, td=round_significant(0.1 * period / angle, 2))
        return Offer(replace(project, controller=added), "One more pole and zero would add a derivative term.")
    if isinstance(controller, Pid) and controller.ti is None:
        added = replace(controller, ti=round_significant(20 * period / angle, 2))
        return Offer(replace(project, controller=added), "One more pole and zero would add an integral term.")
    if isinstance(controller, Rst):
        poles, zeros = (*controller.poles, root_text(pole, "z")), (*controller.zeros, root_text(zero, "z"))
        return Offer(replace(project, controller=replace(controller, poles=poles, zeros=zeros)))
    if isinstance(controller, LeadLagMethod) and not controller.compensator:
        zero, pole = (Root(exact(round_significant(float(root.re - 1) / period, 2))) for root in (zero, pole))
        text = typed_text(controller, typed_model(project) * Zpk(exact(1.0), (zero,), (pole,), "s"))
        return Offer(replace(project, controller=replace(controller, tf=text)))
    if analysis.law.reads_states or len((model := own_controller(project)).all_poles) >= _HIGHEST_ORDER:
        return None
    text = model_text(model * Zpk.in_z(exact(1.0), (zero,), (pole,)))
    direct = Direct(text, smith=controller.smith, smith_model=controller.smith_model)
    note = "" if isinstance(controller, Direct) else "One more pole and zero would make it a direct controller."
    return Offer(replace(project, controller=direct), note)
