"""A project's controller and loop, as a new kind of controller sees them when it takes over."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zlocus.analysis.damping import damping_and_frequency
from zlocus.arrays import Reals
from zlocus.design.inputs import DesignInputs
from zlocus.design.process import Process
from zlocus.design.starting import FitTarget
from zlocus.editing.likeness import is_working
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, control_law, design_inputs, own_controller
from zlocus.evaluation.plant import process_of
from zlocus.lti.model import Zpk
from zlocus.project.document import Project
from zlocus.simulation.step import step_test
from zlocus.size_limits import MAX_ORDER

# The highest speed to aim for, as ω·h.
_FASTEST = 0.9
# A plant whose poles are all faster than this, as ω·h, counts as having one of this speed.
_FASTEST_PLANT = 0.15
_FIT_POINTS = 60
# The band that is fitted reaches this many times below and above the crossover, but stops short of Nyquist.
_FIT_BELOW, _FIT_ABOVE = 30, 8
_HIGHEST_FIT_ANGLE = 0.95 * math.pi


@dataclass(frozen=True, eq=False)
class ProjectPredecessor:
    """The `Predecessor` of a project. `analysis` is that of the loop to imitate, if there is one."""

    project: Project
    analysis: Analysis | None

    @property
    def sample_time(self) -> float:
        return self.project.sample_time

    @property
    def process(self) -> Process:
        return process_of(self.project)

    @property
    def inputs(self) -> DesignInputs:
        return design_inputs(self.project)

    @cached_property
    def speed(self) -> float:
        return speed_of(self.project, self.analysis)

    @property
    def is_stable(self) -> bool:
        return self.analysis is not None and self.analysis.stable

    @property
    def has_integral(self) -> bool:
        analysis = self.analysis
        if analysis is None or not analysis.stable:
            return False
        return analysis.law.loop_gain(analysis.process).low_frequency()[1] > max(analysis.plant.low_frequency()[1], 0)

    @property
    def has_smith_predictor(self) -> bool:
        return self.project.controller.smith

    @property
    def typed_text(self) -> str:
        return self.project.controller.typed_text

    def transfer_function(self) -> Zpk | None:
        try:
            control_law(self.project)
        except InputError:
            return None
        model = own_controller(self.project)
        if len(model.all_poles) > MAX_ORDER:
            raise InputError(f"As one transfer function, this controller is past the limit of order {MAX_ORDER}.")
        return model

    def fit_target(self) -> FitTarget | None:
        analysis = self.analysis
        if analysis is None or not is_working(analysis):
            return None
        law, crossover = analysis.law, analysis.margins.crossover * analysis.project.sample_time
        angles = np.geomspace(crossover / _FIT_BELOW, min(crossover * _FIT_ABOVE, _HIGHEST_FIT_ANGLE), _FIT_POINTS)
        offsets = np.expm1(1j * angles)
        with np.errstate(all="ignore"):
            loop, plant = (np.exp(model.log_at(offsets)) for model in (analysis.loop.gain, analysis.plant.delta_zpk))
            if analysis.project.controller.smith:
                response = np.exp(law.design.feedback.delta_zpk.log_at(offsets))
            else:
                response = loop / plant / np.exp(law.filter.model().delta_zpk.log_at(offsets))
            # A relative change in C changes S by S·T times as much.
            weights = abs(loop / (1 + loop) ** 2 / response)
        is_usable = np.isfinite(response) & np.isfinite(weights)
        return FitTarget(offsets[is_usable], response[is_usable], weights[is_usable], crossover)

    def step_test(self, process: Process) -> tuple[Reals, Reals]:
        return step_test(process)


def speed_of(project: Project, analysis: Analysis | None) -> float:
    """Return, as ω·h, the crossover of a stable loop, or else what the plant's own poles call for."""
    if analysis and analysis.stable and analysis.margins.crossover:
        return min(analysis.margins.crossover * project.sample_time, _FASTEST)
    plant = process_of(project).sampled
    dampings, speeds = damping_and_frequency(plant.delta_zpk.poles)
    # Aim for twice the speed of the slowest pole, and at least half as fast again as any unstable one.
    wanted = max(2 * speeds[speeds > 0].min(initial=_FASTEST_PLANT), 1.5 * speeds[dampings < 0].max(initial=0.0))
    return float(min(wanted, _FASTEST, 2 / (1 + plant.lag)))
