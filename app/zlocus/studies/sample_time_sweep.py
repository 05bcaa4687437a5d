"""A design tried across sample times, and the longest one that will do."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from zlocus.analysis.continuous_response import continuous_bandwidth, continuous_margins, corners
from zlocus.analysis.margins import Margins
from zlocus.design.methods.emulation import Emulation
from zlocus.errors import InputError, blaming
from zlocus.evaluation.analyze import analyze_without_locus, measured_plant
from zlocus.lti.model import Zpk
from zlocus.notation.expression import read_model
from zlocus.notation.quantities import round_significant
from zlocus.progress import UNWATCHED, Progress
from zlocus.project.document import Numbers, Project
from zlocus.project.requirements import REQUIREMENTS
from zlocus.size_limits import SAMPLE_TIME_RANGE
from zlocus.studies.change_sample_time import at_sample_time, continuous_controller, continuous_plant, design_in_s
from zlocus.studies.sampling_rules import SamplingRule, sampling_rules

_POINTS = 32
# The sweep runs over these values of crossover·h, and on for as long as the requirements are met.
_SWEEP = (0.01, 2.5)
_MOST_DOUBLINGS = 6
# The sweep begins no lower than where the dead time is this many samples, unless that leaves it under a decade.
_MOST_DELAY_SAMPLES = 200
# The value of crossover·h that a sample time is taken to have, or is given, when nothing else says.
_USUAL_CROSSOVER_ANGLE = 0.2
# The progress allows for this many trials after the planned ones, and stops at this share until the end.
_EXTRA_TRIALS, _MOST_PROGRESS = 24, 0.99
# With no requirements, this share of the continuous phase margin must be left.
_KEPT_MARGIN = 0.8


@dataclass(frozen=True)
class SampleTimeTrial:
    """The design at one sample time. `missed` has the titles of the requirements that it does not meet."""

    sample_time: float
    is_stable: bool = False
    margins: Margins | None = None
    overshoot: float | None = None
    missed: tuple[str, ...] = ()
    refusal: str = ""

    @property
    def is_met(self) -> bool:
        return self.is_stable and not self.missed


@dataclass(frozen=True, eq=False)
class SampleTimeSweep:
    """The trials of one design at many sample times, with those of the rules of thumb.

    `project` has the requirements that were used, given or assumed. `continuous` is the loop in s, if any.
    """

    project: Project
    continuous: Zpk | None
    margins: Margins
    bandwidth: float | None
    trials: tuple[SampleTimeTrial, ...] = ()
    rules: tuple[tuple[SamplingRule, SampleTimeTrial], ...] = ()
    is_assumed: bool = False

    @property
    def met_ranges(self) -> list[tuple[float, float]]:
        """The first and last sample time of each run of trials that meet the requirements."""
        ranges: list[tuple[float, float]] = []
        for before, trial in zip((None, *self.trials), self.trials, strict=False):
            if trial.is_met:
                ranges.append((ranges.pop()[0] if before and before.is_met else trial.sample_time, trial.sample_time))
        return ranges

    @property
    def longest(self) -> SampleTimeTrial | None:
        """The trial with the longest sample time that meets the requirements, if any does."""
        return next((trial for trial in reversed(self.trials) if trial.is_met), None)

    @property
    def unstable_from(self) -> float | None:
        """The first sample time at which a loop that was stable no longer is."""
        pairs = pairwise(trial for trial in self.trials if not trial.refusal)
        return next((later.sample_time for earlier, later in pairs if earlier.is_stable and not later.is_stable), None)

    @property
    def present(self) -> SampleTimeTrial:
        """The trial at the project's own sample time."""
        return next(trial for trial in self.trials if trial.sample_time == self.project.sample_time)

    def hold_lag(self, sample_time: float) -> float:
        """Return the phase in degrees that half a sample of delay costs at crossover."""
        return math.degrees(self.margins.crossover * sample_time / 2)


def trial_design(plant: str, controller: Emulation, parameters: Numbers, requirements: Numbers) -> Project:
    """Return a project for a loop that was typed in, at a sample time that suits its crossover."""
    project = Project(1.0, plant, controller, parameters=parameters, requirements=requirements)
    given = measured_plant(project)
    if given.variable == "z":
        raise InputError("Give the plant in s.", "plant")
    with blaming("controller"):
        designed = read_model(controller.tf, dict(parameters))
        if designed.variable == "z":
            raise InputError("Give the controller in s.")
        loop = (given * designed).minimal()
    speed = (loop.gain and continuous_margins(loop).crossover) or min(corners(loop), default=1.0)
    return replace(project, sample_time=_short(_USUAL_CROSSOVER_ANGLE / speed))


def sweep_sample_time(project: Project, progress: Progress = UNWATCHED) -> SampleTimeSweep:
    """Try the design across a range of sample times, and find where it stops being stable or meeting requirements."""
    sweep = _empty_sweep(project)
    trials: dict[float, SampleTimeTrial] = {}
    planned = _planned_times(sweep)

    def attempt(sample_time: float) -> SampleTimeTrial:
        if sample_time not in trials:
            progress.report(min(len(trials) / (len(planned) + _EXTRA_TRIALS), _MOST_PROGRESS))
            trials[sample_time] = try_sample_time(sweep.project, sample_time)
        return trials[sample_time]

    for sample_time in planned:
        attempt(sample_time)
    for _ in range(_MOST_DOUBLINGS):
        if trials[max(trials)].is_met:
            attempt(_short(2 * max(trials)))
    rules = sampling_rules(project, sweep.margins.crossover, sweep.bandwidth)
    judged = tuple((rule, attempt(rule.sample_time)) for rule in rules)
    _narrow_down(sorted(trials), lambda sample_time: attempt(sample_time).is_stable)
    _narrow_down(sorted(trials), lambda sample_time: attempt(sample_time).is_met)
    return replace(sweep, trials=tuple(trials[key] for key in sorted(trials)), rules=judged)


def try_sample_time(project: Project, sample_time: float) -> SampleTimeTrial:
    try:
        analysis = analyze_without_locus(at_sample_time(project, sample_time))
    except InputError as refusal:
        return SampleTimeTrial(sample_time, refusal=str(refusal))
    missed = tuple(REQUIREMENTS[verdict.name].title for verdict in analysis.requirements if not verdict.met)
    return SampleTimeTrial(sample_time, analysis.stable, analysis.margins, analysis.figures.overshoot, missed)


def _empty_sweep(project: Project) -> SampleTimeSweep:
    """Return a sweep with no trials yet, but with its requirements, crossover and bandwidth.

    The crossover and bandwidth are those of the loop in s or, if it has none, of the sampled one.
    """
    present = analyze_without_locus(project)
    sweep = SampleTimeSweep(project, None, present.margins, present.loop.bandwidth)
    controller = project.controller
    has_form_in_s = not controller.smith and (design_in_s(project) or controller.is_typed_in_z)
    with suppress(InputError):
        loop = (continuous_plant(project) * continuous_controller(project)).minimal()
        if loop.gain and has_form_in_s:
            sweep = SampleTimeSweep(project, loop, continuous_margins(loop), continuous_bandwidth(loop))
    phase = sweep.margins.phase
    if phase and phase.value > 0 and not present.requirements:
        assumed = ("phase_margin", round_significant(_KEPT_MARGIN * phase.value, 2))
        project = replace(project, requirements=(*project.requirements, assumed))
        return replace(sweep, project=project, is_assumed=True)
    return sweep


def _planned_times(sweep: SampleTimeSweep) -> list[float]:
    present = sweep.project.sample_time
    speed = sweep.margins.crossover or sweep.bandwidth or _USUAL_CROSSOVER_ANGLE / present
    low, high = (product / speed for product in _SWEEP)
    low = max(low, min(float(measured_plant(sweep.project).dead_time) / _MOST_DELAY_SAMPLES, high / 10))
    return sorted({present, *map(_short, np.geomspace(min(low, present), max(high, present), _POINTS).tolist())})


def _narrow_down(times: list[float], passes: Callable[[float], bool]) -> None:
    """Bisect, to three digits, the last two places where the verdict changes."""
    changes = [pair for pair in pairwise(times) if passes(pair[0]) != passes(pair[1])]
    for low, high in changes[-2:]:
        while low < (middle := _short(math.sqrt(low * high))) < high:
            low, high = (middle, high) if passes(middle) == passes(low) else (low, middle)


def _short(sample_time: float) -> float:
    """Return a sample time rounded to three digits, and kept within the range that is allowed."""
    return min(max(round_significant(sample_time, 3), SAMPLE_TIME_RANGE[0]), SAMPLE_TIME_RANGE[1])
