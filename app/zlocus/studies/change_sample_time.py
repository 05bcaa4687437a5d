"""A project's plant and controller in s, and the same design at another sample time."""

from dataclasses import replace

from zlocus.design.methods.direct import Direct
from zlocus.design.spec import ControllerSpec
from zlocus.design.typed_prefilter import retimed_prefilter
from zlocus.errors import InputError
from zlocus.evaluation.analyze import control_law, measured_plant, own_controller
from zlocus.evaluation.plant import plant_model
from zlocus.lti.model import Zpk
from zlocus.notation.expression import read_model, uses_sample_time, with_sample_time
from zlocus.notation.model_text import model_text
from zlocus.project.document import BLOCKS, Project
from zlocus.sampling.d2c import resample, to_continuous
from zlocus.sampling.mappings import inverse_tustin
from zlocus.sampling.timing import exact_period


def design_in_s(project: Project) -> Zpk | None:
    """Return the C(s) that the controller was discretized from, or None if it was not."""
    return project.controller.in_s(dict(project.parameters)) or control_law(project).continuous


def continuous_controller(project: Project) -> Zpk:
    """Return the design in s or, failing that, the C(s) that Tustin's method turns into the controller."""
    return design_in_s(project) or inverse_tustin(own_controller(project), exact_period(project.sample_time))


def continuous_plant(project: Project) -> Zpk:
    """Return the measured plant in s. One that was given in z is converted by undoing a zero-order hold."""
    plant = measured_plant(project)
    return to_continuous(plant, project.sample_time, "zoh") if plant.variable == "z" else plant


def retiming_note(project: Project) -> str:
    """Return a sentence on what `at_sample_time` does to the controller, if it does anything."""
    return project.controller.retiming_note(dict(project.parameters))


def at_sample_time(project: Project, sample_time: float) -> Project:
    """Return the same design at another sample time.

    What is given in z would mean something else at another rate, so it moves to keep its meaning in time.
    """
    if sample_time == project.sample_time:
        return project
    parameters = dict(project.parameters)
    controller = project.controller.retimed(parameters, project.sample_time, sample_time)
    prefilter = retimed_prefilter(controller.prefilter, parameters, project.sample_time, sample_time)
    changed = replace(project, sample_time=sample_time, controller=replace(controller, prefilter=prefilter))
    plant = plant_model(project.plant, project.parameters, project.sample_time)
    if plant.variable != "z" or uses_sample_time(str(project.plant), parameters):
        return changed
    if controller.is_written_for_states:
        raise InputError("Resampling a plant in z changes its states, and the controller is written for them.")
    texts = [text for block in BLOCKS if (text := getattr(project, block).strip())]
    if any(read_model(text, with_sample_time(parameters, text, project.sample_time)).variable == "z" for text in texts):
        raise InputError("An actuator, sensor or load in z belongs to its sample time. Give it in s.")
    return replace(changed, plant=model_text(resample(plant, project.sample_time, sample_time, "zoh").minimal()))


def with_controller(project: Project, controller: ControllerSpec, sample_time: float) -> Project:
    """Return the project at this sample time with a controller meant for it. Raise InputError if that cannot run."""
    retimed = at_sample_time(
        replace(project, controller=Direct("1").with_surroundings_of(project.controller)), sample_time
    )
    changed = replace(retimed, controller=controller.bare.with_surroundings_of(retimed.controller))
    control_law(changed)
    return changed
