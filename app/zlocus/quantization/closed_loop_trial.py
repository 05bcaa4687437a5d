"""The exported arithmetic in the closed loop, beside the design, and what to warn of."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from zlocus.analysis.loop import LoopAnalysis
from zlocus.design.law import ControlLaw
from zlocus.evaluation.analyze import loop_of
from zlocus.notation.quantities import format_number, percent
from zlocus.progress import UNWATCHED, Progress
from zlocus.quantization.full_scales import step_of
from zlocus.quantization.quantized_loop import quantized_law
from zlocus.quantization.structure_choice import Build
from zlocus.quantization.trial_scenarios import load_scenario, own_scenario
from zlocus.realization.interpreter import BitTrue
from zlocus.sampling.resonances import shifts
from zlocus.simulation.run import Run, run_loop
from zlocus.simulation.scenario import Scenario

# The most samples of a thorough trial, and of a quick one.
LONG_RUN, SHORT_RUN = 250_000, 20_000

# A run is lengthened up to this, to show what happens after the step has settled.
_SAMPLES_TO_SPARE = 6000
# The shortest run of a stable loop.
_FEWEST_SAMPLES = 200
# Shares of the step, past which a difference from the design is worth a warning.
_NOTICEABLE, _LARGE = 1e-3, 1e-2
# A swing of y within this many counts of the measurement is not, by itself, a limit cycle worth a warning.
_COUNTS_OF_HUNTING = 3
_MOST_OVERFLOWS_NAMED = 3
_MODEL_SIGNALS = ("y_prompt", "y_model")
# The share of the progress that the step takes.
_SHARE_OF_THE_STEP = 0.8


class SideTrial(NamedTuple):
    """The outcome of another run. `departure` is a share of the step, or of how far y or r moved if that is more."""

    where: str
    departure: float
    overflowed: list[str]


@dataclass(frozen=True, eq=False)
class QuantizationTrial:
    """A closed-loop step under the exported arithmetic (`true`), beside the same step as designed (`ideal`).

    `law` and `loop` have the rounded coefficients. Both runs have the limits. A run that is not `is_whole` was cut off
    before the step had settled. The `others` are a load step and the project's scenario.
    """

    build: Build
    law: ControlLaw
    loop: LoopAnalysis
    ideal: Run
    true: Run
    overflowed: list[str]
    is_whole: bool
    others: tuple[SideTrial, ...]

    @property
    def departure(self) -> float:
        """The largest difference in y between the two runs, as a share of the step."""
        return _largest_difference(self.ideal, self.true) / self.build.step

    @property
    def summary(self) -> str:
        extent = f"{len(self.true.t)} samples" if self.is_whole else f"only the first {len(self.true.t)} samples"
        result = f"stays within {percent(self.departure)} of the design" if self.departure < 1 else "leaves the design"
        result = result if self.departure else "is exactly that of the design"
        options = self.build.analysis.project.export
        converters = " and ".join(name for name, gain in (("ADC", options.adc_gain), ("PWM", options.pwm_gain)) if gain)
        extent += f", with the counts of the {converters}" if converters else ""
        others = [
            f"{each.where} by {percent(each.departure) if each.departure < 1 else 'more than its size'}"
            for each in self.others
        ]
        also = f" It differs {', and '.join(others)}." if any(each.departure for each in self.others) else ""
        return f"On a step of {format_number(self.build.step)}, the bit-true y {result} ({extent}).{also}"

    @property
    def warnings(self) -> list[str]:
        return [*self._warnings_of_runs(), *_design_cautions(self.build)]

    def _warnings_of_runs(self) -> list[str]:
        if not self.build.analysis.stable:
            return ["Instability: the designed loop is not stable, in any number format."]
        routine = self.build.routine
        if not self.loop.stable:
            return [
                f"Instability: as {routine.program.structure} in {routine.number.title}, the rounded coefficients make "
                f"the loop unstable. {self._remedy}"
            ]
        found = [
            *self._overflows(self.overflowed, ""),
            *self._detunings(),
            *(self._steady_state_warnings() if self.is_whole and self.departure < 1 else ()),
        ]
        if self.departure > _LARGE and not self.overflowed:
            size = f"by {percent(self.departure)}" if self.departure < 1 else "altogether"
            found.append(f"Accuracy: the step departs from the design {size}. {self._remedy}")
        known = set(self.overflowed)
        for where, departure, overflowed in self.others:
            found += self._overflows([name for name in overflowed if name not in known], f" {where}")
            known.update(overflowed)
            if departure > _LARGE and not overflowed and self.departure <= _LARGE:
                size = f"by {percent(departure)}" if departure < 1 else "altogether"
                found.append(f"Accuracy: {where}, y departs from the design {size}. {self._remedy}")
        if self.build.chosen.dead_band >= 1:
            found.append(f"Dead band: rounding can hide the whole step. {self._remedy}")
        elif self.build.chosen.dead_band > _NOTICEABLE:
            found.append(
                f"Dead band: rounding can hide an error of up to {percent(self.build.chosen.dead_band)} of the step."
            )
        return found

    @property
    def _remedy(self) -> str:
        options = self.build.analysis.project.export
        if options.adc_gain or options.pwm_gain:
            return "Use a finer ADC or PWM, or more bits."
        if self.build.chosen is not self.build.best:
            return "Choose another structure, or more bits."
        return "Use more bits" + (", or narrower ranges." if self.build.routine.number.is_fixed else ".")

    def _overflows(self, overflowed: list[str], where: str) -> Iterator[str]:
        routine = self.build.routine
        outer = [name for name in overflowed if name in (*routine.program.inputs, "u")]
        for name in outer:
            size = format_number(routine.full_scale(name))
            yield f"Overflow: {name} saturates at its full scale, ±{size}{where and ','}{where}. Widen that."
        if overflowed and not outer:
            names = ", ".join(overflowed[:_MOST_OVERFLOWS_NAMED])
            is_model = any(name.startswith(_MODEL_SIGNALS) for name in overflowed)
            part = "the controller's model of the plant" if is_model else "the controller"
            yield f"Overflow: inside {part}, {names} saturates{where}. Widen the ranges."

    def _detunings(self) -> Iterator[str]:
        """Yield a warning if rounding moves a resonant term or a notch, which a step hardly excites."""
        designed = self.build.analysis.law
        if not (designed.reads_states or designed.design.predictor):
            for shift in islice(shifts(designed.feedback, self.law.feedback, designed.sample_time), 1):
                yield f"Detuning: rounding moves the controller's {shift.words}. {self._remedy}"

    def _steady_state_warnings(self) -> Iterator[str]:
        """Yield warnings of a limit cycle or an offset in the last fifth of the run."""
        routine, tail, step = self.build.routine, slice(-len(self.true.t) // 5, None), self.build.step
        difference, control = (self.true.y - self.ideal.y)[tail], (self.true.u - self.ideal.u)[tail]
        counts = _COUNTS_OF_HUNTING * max(
            routine.units.get(routine.program.measurements[0], 0.0),
            1 / abs(self.build.analysis.project.export.adc_gain or math.inf),
        )
        moves = np.sign(np.diff(control))
        turns = np.count_nonzero(np.diff(moves[moves != 0]))
        is_seen_in_y = np.ptp(difference) > max(_NOTICEABLE * step, counts)
        if turns > 1 and (is_seen_in_y or np.ptp(control) > _LARGE * abs(self.ideal.u).max()):
            swings = (format_number(np.ptp(values), 2) for values in (difference, control))
            yield "Limit cycle: at rest, y keeps swinging by {} and u by {}, peak to peak.".format(*swings)
        if abs(difference.mean()) > max(_NOTICEABLE * step, np.ptp(difference)):
            yield f"Offset: y settles {percent(abs(difference.mean()) / step)} of the step away from the design."


def _design_cautions(built: Build) -> Iterator[str]:
    """Yield the warnings that need no run, because they follow from the design and the scaling."""
    law, routine = built.analysis.law, built.routine
    if routine.number.is_fixed and any(routine.full_scale("u") < abs(end) < math.inf for end in law.limits or ()):
        yield "Overflow: the full scale of u is narrower than the limits, so it acts as the limit."
    if not law.can_rest:
        yield (
            f"Start: the plant rests at u = {format_number(law.operating_point.u)}, outside the limits, so these runs "
            "cannot start at rest. Give an operating point within them."
        )
    if law.windup_warning:
        yield f"Wind-up: {law.windup_warning[0].lower()}{law.windup_warning[1:]}"
    if law.has_drifting_model:
        fate = "saturates, and the prediction is lost" if routine.number.is_fixed else "loses its digits"
        yield (
            "Drift: the predictor's model integrates. While u is held off its rest, as against a load, the model "
            f"ramps until it {fate}. Design for the delayed plant instead."
        )


def try_out(built: Build, most_samples: int = SHORT_RUN, progress: Progress = UNWATCHED) -> QuantizationTrial:
    """Run a closed-loop step, a load step and the project's scenario twice each: as designed, and bit-true."""
    analysis, routine = built.analysis, built.routine
    settled = analysis.duration / analysis.project.sample_time
    wanted = max(settled, min(4 * settled, _SAMPLES_TO_SPARE), _FEWEST_SAMPLES if analysis.stable else 0)
    samples, step = math.ceil(min(wanted, most_samples)) + 1, step_of(analysis, built.step)
    ideal, true, overflowed = _both_runs(built, step, samples, progress.part(0.0, _SHARE_OF_THE_STEP))
    u_range, others = routine.full_scales.get("u", math.inf), []
    for each in filter(None, (load_scenario(analysis, built.step, u_range), own_scenario(analysis))):
        length = min(each.samples, most_samples, SHORT_RUN)
        designed, found, saturated = _both_runs(built, each.scenario, length, progress.part(_SHARE_OF_THE_STEP, 1.0))
        size = float(abs(np.append(designed.y, designed.r) - analysis.law.operating_point.y).max())
        others.append(SideTrial(each.where, _largest_difference(designed, found) / max(size, built.step), saturated))
    law = quantized_law(built)
    loop = loop_of(analysis.process, law)
    return QuantizationTrial(built, law, loop, ideal, true, overflowed, wanted <= most_samples, tuple(others))


def _both_runs(built: Build, scenario: Scenario, samples: int, progress: Progress) -> tuple[Run, Run, list[str]]:
    """Return the run as designed, the bit-true run with the export's converters, and the signals that overflowed."""
    analysis, controller, options = built.analysis, BitTrue(built.routine), built.analysis.project.export
    adc_step, dac_step = (1 / abs(gain) if gain else 0.0 for gain in (options.adc_gain, options.pwm_gain))
    counted = replace(scenario, adc_step=adc_step, dac_step=dac_step)
    ideal = run_loop(analysis.process, analysis.law, samples, scenario, progress=progress.part(0.0, 0.4))
    true = run_loop(analysis.process, analysis.law, samples, counted, controller, progress.part(0.4, 1.0))
    return ideal, true, controller.overflowed


def _largest_difference(ideal: Run, true: Run) -> float:
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(abs(true.y - ideal.y).max(), nan=math.inf, posinf=math.inf))
