"""A project's plant and controller in s, and the same design at another sample time."""

import re
from dataclasses import replace

import numpy as np

from zlocus.design.fields import value_of
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.pointing import is_undamped_pair, undamped_root
from zlocus.design.smith import as_one_controller
from zlocus.design.spec import ControllerSpec
from zlocus.design.wanted_roots import targets_of
from zlocus.errors import InputError
from zlocus.evaluation.analyze import control_law, measured_plant
from zlocus.evaluation.plant import plant_model
from zlocus.lti.delta_zpk import log_z
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import round_significant
from zlocus.project.document import BLOCKS, Project
from zlocus.sampling.d2c import resample, to_continuous
from zlocus.sampling.mappings import inverse_tustin, tustin
from zlocus.sampling.timing import exact_period

_DIGITS = 6


def own_controller(project: Project) -> Zpk:
    """The feedback part in z, without the filter or a Smith predictor."""
    law = control_law(project)
    if law.reads_states:
        raise InputError("State feedback reads the states, so it has no transfer function.")
    return law.design.feedback if project.controller.smith else as_one_controller(law.design).feedback


def design_in_s(project: Project) -> Zpk | None:
    """What the controller was discretized from, if it was."""
    controller = project.controller
    return controller.in_s(dict(project.parameters)) if isinstance(controller, Pid) else control_law(project).continuous


def continuous_controller(project: Project) -> Zpk:
    """The design in s or, failing that, the one that Tustin's method turns into the controller."""
    return design_in_s(project) or inverse_tustin(own_controller(project), exact_period(project.sample_time))


def continuous_plant(project: Project) -> Zpk:
    plant = measured_plant(project)
    return to_continuous(plant, project.sample_time, "zoh") if plant.variable == "z" else plant


def retiming_note(project: Project) -> str:
    """What `at_sample_time` does to the controller, if it does anything."""
    controller = project.controller
    if _is_fixed(controller, project):
        return "The controller is in z, so Tustin's method carries it to each rate."
    if isinstance(controller, Imc) or targets_of(controller, dict(project.parameters)):
        return "It is designed anew at each rate, for poles of the same speed."
    return ""


def at_sample_time(project: Project, sample_time: float) -> Project:
    """What is given in z would mean something else at another rate, so it moves to keep its meaning in time."""
    if sample_time == project.sample_time:
        return project
    changed = replace(project, sample_time=sample_time, controller=_controller_at(project, sample_time))
    plant = plant_model(project.plant, project.parameters, project.sample_time)
    if plant.variable != "z" or _uses_sample_time(str(project.plant), project):
        return changed
    controller = project.controller
    if isinstance(controller, StateFeedback) and (controller.K or controller.Q or controller.L):
        raise InputError("Resampling a plant in z changes its states, and the controller is written for them.")
    if any("z" in getattr(project, block) for block in BLOCKS):
        raise InputError("An actuator, sensor or load in z belongs to its sample time. Give it in s.")
    return replace(changed, plant=model_text(resample(plant, project.sample_time, sample_time, "zoh").minimal()))


def with_controller(project: Project, controller: ControllerSpec, sample_time: float) -> Project:
    """With a controller that is meant for this sample time, which is refused if it cannot run."""
    retimed = at_sample_time(replace(project, controller=Direct("1")), sample_time)
    old = project.controller
    changed = replace(retimed, controller=replace(controller, smith=old.smith, smith_model=old.smith_model))
    control_law(changed)
    return changed


def _controller_at(project: Project, sample_time: float) -> ControllerSpec:
    controller, ratio, parameters = project.controller, sample_time / project.sample_time, dict(project.parameters)
    if isinstance(controller, Direct) and _is_fixed(controller, project):
        return replace(controller, tf=model_text(tustin(continuous_controller(project), exact_period(sample_time))))
    if isinstance(controller, Imc):
        return replace(
            controller, alpha=float(_raised(Root(value_of(controller.alpha, "alpha", parameters)), ratio).re)
        )
    if targets := targets_of(controller, parameters):
        handles = tuple(handle._replace(root=_raised(handle.root, ratio)) for handle in targets.handles)
        return replace(targets, handles=handles).written_into(controller)
    return controller


def _raised(root: Root, ratio: float) -> Root:
    """The root with the same place in s. One on the negative axis stays there, and keeps its rate of decay."""
    if root == ORIGIN:
        return root
    place = complex(log_z(np.array([root.offset]))[0]) * ratio
    if place.real > 50 or (root.im and place.imag >= np.pi):
        raise InputError("At this sample time, a pole or zero that the design asks for lies past Nyquist.")
    if not root.im and root.re < 0:
        return Root(-exact(round_significant(float(np.exp(place.real)), _DIGITS)))
    offset = complex(np.expm1(place))
    if is_undamped_pair(root):
        return undamped_root(offset, min(abs(offset), abs(2 + offset)) / 10**_DIGITS)
    return Root(1 + exact(round_significant(offset.real, _DIGITS)), exact(round_significant(offset.imag, _DIGITS)))


def _is_fixed(controller: ControllerSpec, project: Project) -> bool:
    """Whether its coefficients are in z and know nothing of the sample time."""
    return isinstance(controller, Direct) and not _uses_sample_time(controller.tf, project)


def _uses_sample_time(text: str, project: Project) -> bool:
    return "Ts" not in dict(project.parameters) and bool(re.search(r"(?<![^\W\d])Ts", text))
