"""From a project to everything that the window draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

from zlocus.analysis.bode import Bode, continuous_bode
from zlocus.analysis.locus import Locus, trace_locus
from zlocus.analysis.loop import LoopAnalysis, analyze_loop
from zlocus.analysis.margins import Margins
from zlocus.arrays import Complexes
from zlocus.design.kinds import Controller
from zlocus.design.law import ControlLaw, Limits
from zlocus.errors import blaming
from zlocus.limits import MAX_LOCUS_BRANCHES
from zlocus.lti.exact import ZERO
from zlocus.lti.model import Model
from zlocus.project.advice import advise
from zlocus.project.document import Numbers, Project
from zlocus.project.plant import plant_model, sampled_plant
from zlocus.project.requirements import Verdict, judge, settling_band
from zlocus.sampling.methods import discretize
from zlocus.simulation.figures import StepFigures, step_figures, telling_duration
from zlocus.simulation.step import Signal, StepResponse, step_response
from zlocus.simulation.unsampled import continuous_step


@dataclass(frozen=True, eq=False)
class ContinuousDesign:
    """The loop that an emulated controller was designed for, with no sampling in it."""

    bode: Bode
    margins: Margins
    step: Signal | None


@dataclass(frozen=True, eq=False)
class Analysis:
    """docs/commands.md lists the attributes that are public."""

    project: Project
    plant: Model
    law: ControlLaw
    loop: LoopAnalysis
    step: StepResponse
    figures: StepFigures
    duration: float
    continuous: ContinuousDesign | None
    requirements: tuple[Verdict, ...]
    warnings: tuple[str, ...]
    locus: Locus | None = None

    @property
    def stable(self) -> bool:
        return self.loop.stable

    @property
    def closed_loop_poles(self) -> Complexes:
        return 1 + self.loop.poles

    @property
    def margins(self) -> Margins:
        return self.loop.margins

    @property
    def bode(self) -> Bode:
        return self.loop.bode

    @property
    def requirements_met(self) -> bool:
        return self.stable and all(verdict.met for verdict in self.requirements)


def control_law(project: Project) -> ControlLaw:
    return _law(project.controller, project.parameters, project.sample_time, project.limits)


@lru_cache(maxsize=4)
def _law(controller: Controller, parameters: Numbers, sample_time: float, limits: Limits | None) -> ControlLaw:
    """Cached: the worker asks for the law, to show it, and then for the analysis that needs it."""
    with blaming("controller"):
        return controller.law(dict(parameters), sample_time, limits)


def loop_gain(project: Project) -> Model:
    """In z, broken at the plant input, with every mode of the loop in it."""
    plant = sampled_plant(project.plant, project.parameters, project.sample_time)
    return plant.model * control_law(project).feedback


def measured_plant(project: Project) -> Model:
    """All that lies between u and the measurement, before sampling: in s, or in z for a plant given in z."""
    return plant_model(project.plant, project.parameters, project.sample_time)


def analyze_project(project: Project) -> Analysis:
    return with_locus(analyze_without_locus(project))


def analyze_without_locus(project: Project) -> Analysis:
    """The locus is the slowest part of a large loop, so the window asks for it separately."""
    sample_time = project.sample_time
    plant = sampled_plant(project.plant, project.parameters, sample_time)
    given = plant_model(project.plant, project.parameters, sample_time)
    law = control_law(project)
    with blaming("controller"):
        loop = analyze_loop(plant.model * law.feedback, sample_time)
        step = step_response(plant.held, law.feedback.factored, loop.poles, sample_time)
        duration = telling_duration(step, loop.final, sample_time)
        continuous = _continuous_design(given, law, loop.bode, duration)
    figures = step_figures(step, loop.final, settling_band(project), sample_time)
    return Analysis(
        project=project,
        plant=plant.model,
        law=law,
        loop=loop,
        step=step,
        figures=figures,
        duration=duration,
        continuous=continuous,
        requirements=judge(project, loop, figures),
        warnings=advise(given, plant.model, law, loop, step, figures),
    )


def with_locus(analysis: Analysis, is_wanted: Callable[[], bool] = lambda: True) -> Analysis:
    if analysis.loop.gain.order > MAX_LOCUS_BRANCHES:
        return analysis
    return replace(analysis, locus=trace_locus(analysis.loop.gain, is_wanted))


def _continuous_design(plant: Model, law: ControlLaw, like: Bode, duration: float) -> ContinuousDesign | None:
    if law.continuous is None or plant.variable != "s" or law.continuous.gain == 0:
        return None
    loop = (plant * law.continuous).minimal()
    bilinear = discretize(replace(loop, dead_time=ZERO), law.sample_time, "tustin")
    bode, margins = continuous_bode(bilinear.factored, float(loop.dead_time), law.sample_time, like)
    return ContinuousDesign(bode, margins, continuous_step(loop, 3 * duration))
