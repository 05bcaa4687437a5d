"""The exported arithmetic in the closed loop, beside the design, and what to warn of."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from zlocus.analysis.loop import LoopAnalysis
from zlocus.design.law import ControlLaw
from zlocus.evaluation.analyze import loop_of
from zlocus.notation.quantities import format_number, percent
from zlocus.progress import UNWATCHED, Progress
from zlocus.quantization.full_scales import step_of
from zlocus.quantization.quantized_loop import quantized_law
from zlocus.quantization.structure_choice import Build
from zlocus.realization.interpreter import BitTrue
from zlocus.sampling.resonances import shifts
from zlocus.simulation.run import Run, run_loop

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


@dataclass(frozen=True, eq=False)
class QuantizationTrial:
    """A closed-loop step under the exported arithmetic (`true`), beside the same step as designed (`ideal`).

    `law` and `loop` have the rounded coefficients. Both runs have the limits. A run that is not `is_whole` was cut off
    before the step had settled.
    """

    build: Build
    law: ControlLaw
    loop: LoopAnalysis
    ideal: Run
    true: Run
    overflowed: list[str]
    is_whole: bool

    @property
    def departure(self) -> float:
        """The largest difference in y between the two runs, as a share of the step."""
        with np.errstate(all="ignore"):
            largest = abs(self.true.y - self.ideal.y).max()
            return float(np.nan_to_num(largest, nan=math.inf, posinf=math.inf)) / self.build.step

    @property
    def summary(self) -> str:
        extent = f"{len(self.true.t)} samples" if self.is_whole else f"only the first {len(self.true.t)} samples"
        result = f"stays within {percent(self.departure)} of the design" if self.departure < 1 else "leaves the design"
        result = result if self.departure else "is exactly that of the design"
        return f"On a step of {format_number(self.build.step)}, the bit-true y {result} ({extent})."

    @property
    def warnings(self) -> list[str]:
        if not self.build.analysis.stable:
            return ["Instability: the designed loop is not stable, in any number format."]
        routine = self.build.routine
        if not self.loop.stable:
            return [
                f"Instability: as {routine.program.structure} in {routine.number.title}, the rounded coefficients make "
                f"the loop unstable. {self._remedy}"
            ]
        found = [
            *self._overflows(),
            *self._detunings(),
            *(self._steady_state_warnings() if self.is_whole and self.departure < 1 else ()),
        ]
        if self.departure > _LARGE and not self.overflowed:
            size = f"by {percent(self.departure)}" if self.departure < 1 else "altogether"
            found.append(f"Accuracy: the step departs from the design {size}. {self._remedy}")
        if self.build.chosen.dead_band >= 1:
            found.append(f"Dead band: rounding can hide the whole step. {self._remedy}")
        elif self.build.chosen.dead_band > _NOTICEABLE:
            found.append(
                f"Dead band: rounding can hide an error of up to {percent(self.build.chosen.dead_band)} of the step."
            )
        return found

    @property
    def _remedy(self) -> str:
        if self.build.chosen is not self.build.best:
            return "Choose another structure, or more bits."
        return "Use more bits" + (", or narrower ranges." if self.build.routine.number.is_fixed else ".")

    def _overflows(self) -> Iterator[str]:
        routine = self.build.routine
        outer = [name for name in self.overflowed if name in (*routine.program.inputs, "u")]
        for name in outer:
            yield (
                f"Overflow: {name} saturates at its full scale, ±{format_number(routine.full_scale(name))}. Widen that."
            )
        if self.overflowed and not outer:
            names = ", ".join(self.overflowed[:_MOST_OVERFLOWS_NAMED])
            yield f"Overflow: inside the controller, {names} saturates. Widen the ranges."
        limits = self.build.analysis.law.limits or ()
        if routine.number.is_fixed and any(routine.full_scale("u") < abs(end) < math.inf for end in limits):
            yield "Overflow: the full scale of u is narrower than the limits, so it acts as the limit."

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
        counts = _COUNTS_OF_HUNTING * routine.units.get(routine.program.measurements[0], 0.0)
        moves = np.sign(np.diff(control))
        turns = np.count_nonzero(np.diff(moves[moves != 0]))
        is_seen_in_y = np.ptp(difference) > max(_NOTICEABLE * step, counts)
        if turns > 1 and (is_seen_in_y or np.ptp(control) > _LARGE * abs(self.ideal.u).max()):
            swings = (format_number(np.ptp(values), 2) for values in (difference, control))
            yield "Limit cycle: at rest, y keeps swinging by {} and u by {}, peak to peak.".format(*swings)
        if abs(difference.mean()) > max(_NOTICEABLE * step, np.ptp(difference)):
            yield f"Offset: y settles {percent(abs(difference.mean()) / step)} of the step away from the design."


def try_out(built: Build, most_samples: int = SHORT_RUN, progress: Progress = UNWATCHED) -> QuantizationTrial:
    """Run a closed-loop step twice, as designed and bit-true, and return the two for comparison."""
    analysis, controller = built.analysis, BitTrue(built.routine)
    settled = analysis.duration / analysis.project.sample_time
    wanted = max(settled, min(4 * settled, _SAMPLES_TO_SPARE), _FEWEST_SAMPLES if analysis.stable else 0)
    samples, step = math.ceil(min(wanted, most_samples)) + 1, step_of(analysis, built.step)
    law = quantized_law(built)
    ideal = run_loop(analysis.process, analysis.law, samples, step, progress=progress.part(0.0, 0.4))
    true = run_loop(analysis.process, analysis.law, samples, step, controller, progress.part(0.4, 1.0))
    return QuantizationTrial(
        built, law, loop_of(analysis.process, law), ideal, true, controller.overflowed, wanted <= most_samples
    )
