"""Each structure in the chosen number format, with how far it is expected to stray, and the one to export."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zlocus.analysis.damping import angle_below
from zlocus.arrays import Reals
from zlocus.design.fields import key_mistake
from zlocus.errors import InputError, blaming
from zlocus.evaluation.analyze import Analysis, modes_of
from zlocus.notation.quantities import percent
from zlocus.program.steps import Program
from zlocus.progress import UNWATCHED, Progress
from zlocus.quantization.full_scales import check_converters, full_scales, step_size
from zlocus.quantization.signal_peaks import linear_peaks, peaks_in_runs
from zlocus.realization.fixed import in_fixed_point
from zlocus.realization.fixed_scaling import units_of
from zlocus.realization.floating import in_floating_point
from zlocus.realization.noise import error_gains
from zlocus.realization.number_formats import FLOAT32, FORMATS, NumberFormat
from zlocus.realization.preset import Preset, preset_of
from zlocus.realization.routine import Routine
from zlocus.realization.structures import (
    NATURAL,
    TUNABLE,
    accurate_program,
    program_to_export,
    structures_of,
    tunable_title,
)
from zlocus.simulation.internal_signals import OUTPUT, InternalSignals

# The grid of ω·h on which rounding is judged: its points and its end.
_ANGLES = 90
_HIGHEST_ANGLE = 0.999 * math.pi
# Errors this small, or within this factor of the least, are no reason to prefer one structure to a cheaper one.
_HARMLESS_IN_SINGLE, _HARMLESS = 1e-6, 1e-9
_AS_GOOD = 2.0
# A structure is said to be closer than the default if its error is under this share of the default's.
_CLOSER = 0.9
# The peak of the rounding noise is taken to be this many times its RMS.
_PEAK_OVER_RMS = 3.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """One structure in the chosen number format, with the error that is expected of it.

    `error` is the largest expected in y, as a share of the step, and `dead_band` the part of it that can last.
    Both are NaN if the designed loop is unstable. Without a `routine`, `refusal` says why.
    """

    key: str
    title: str
    routine: Routine | None
    error: float = math.inf
    dead_band: float = 0.0
    refusal: str = ""

    @property
    def verdict(self) -> str:
        if self.routine is None:
            return "fails"
        return "–" if math.isnan(self.error) else percent(self.error) if self.error < 1 else "fails"


@dataclass(frozen=True, eq=False)
class Build:
    """The Routine to export, with the candidate structures that it was chosen from.

    `best` is the default, and `chosen` the one that the project asks for. `step` is the size of the trial step.
    """

    analysis: Analysis
    candidates: tuple[Candidate, ...]
    best: Candidate
    chosen: Candidate
    routine: Routine
    step: float

    @cached_property
    def preset(self) -> Preset:
        return preset_of(self.routine, self.analysis.law)

    @property
    def reason(self) -> str:
        """A sentence or two on why `best` is the default structure."""
        best, number = self.best, self.routine.number.title
        title = best.title[0].upper() + best.title[1:]
        if best.key == TUNABLE:
            return f"{title} is the only structure, since its layout stays the same whatever the coefficients."
        if len(self.candidates) == 1:
            lack = (
                "reads only one measurement"
                if self.analysis.law.reads_states
                else "would lose the method's own anti-windup"
            )
            return f"{title} is the only structure, since a transfer function {lack}."
        if math.isnan(best.error):
            return f"{title} is the default. The designed loop is not stable, so the structures cannot be compared."
        if not best.error < 1:
            return f"No structure survives {number}. Use more bits, or a longer sample time."
        worst, accuracy = max(self.candidates, key=lambda each: each.error), f"within about {best.verdict} of the step"
        if worst.error <= max(_AS_GOOD * min(each.error for each in self.candidates), _harmless(self.routine.number)):
            why = "is the method's own" if best.key == NATURAL else "takes no more work than any"
            return f"{title} is the default: in {number} all are about as accurate, and it {why}."
        against = f"strays by {worst.verdict}" if worst.error < 1 else worst.verdict
        if not any(each.error < _CLOSER * best.error for each in self.candidates):
            aside = ""
        elif best.key == NATURAL:
            aside = " It is the method's own, and none is much closer."
        else:
            aside = " Those that are a little closer take more work."
        return f"{title} is the default: in {number} it keeps y {accuracy}, where {worst.title} {against}.{aside}"


def build(analysis: Analysis, progress: Progress = UNWATCHED) -> Build:
    """Realize the controller in each structure, in the project's number format, and choose the one to export."""
    options, titles = analysis.project.export, structures_of(analysis.law)
    with blaming("export"), np.errstate(all="ignore"):
        options.check()
        check_converters(analysis)
        if options.tunable:
            titles = {TUNABLE: tunable_title(analysis.law)}
        elif options.structure not in ("auto", *titles):
            raise key_mistake(
                "structure", f"This controller has no {options.structure} structure. It has {', '.join(titles)}."
            )
        assessor, candidates = _Assessor(analysis), []
        for key, title in titles.items():
            progress.check()
            candidates.append(assessor.candidate(key, title))
        best = _best(candidates, FORMATS[options.number])
        chosen = next((each for each in candidates if each.key == options.structure), best)
        has_runs = analysis.law.limits or not analysis.project.simulation.is_plain_step
        if chosen.routine and chosen.routine.number.is_fixed and has_runs:
            chosen = assessor.candidate(chosen.key, chosen.title, progress)
        if chosen.routine is None:
            raise InputError(f"The controller cannot be built as {chosen.title}. {chosen.refusal}")
    listed = tuple(chosen if each.key == chosen.key else each for each in candidates)
    return Build(analysis, listed, chosen if best.key == chosen.key else best, chosen, chosen.routine, assessor.step)


def _best(candidates: Sequence[Candidate], number: NumberFormat) -> Candidate:
    """Return the default among the candidates: of the accurate ones, the natural form, or else the cheapest."""

    def work(each: Candidate) -> tuple[bool, float]:
        cost = each.routine.cost if each.routine else None
        return each.key != NATURAL, cost.multiplications + cost.additions if cost else math.inf

    built = [each for each in candidates if each.routine] or candidates
    if any(math.isnan(each.error) for each in built):
        return built[0] if built[0].key == NATURAL else built[-1]
    bar = max(_AS_GOOD * min(each.error for each in built), _harmless(number))
    return min((each for each in built if each.error <= bar), key=work)


def _harmless(number: NumberFormat) -> float:
    return _HARMLESS_IN_SINGLE if number == FLOAT32 else _HARMLESS


class _Assessor:
    """A builder of candidates for one analysis, which estimates the error of each.

    Coefficients are judged by the linear step that they give, and rounding by how the loop amplifies it.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._number = analysis, FORMATS[analysis.project.export.number]
        modes = modes_of(analysis.loop, analysis.law)
        self._signals = InternalSignals(analysis.process, analysis.law, modes)
        self.step, self._ranges = step_size(analysis), full_scales(analysis, self._signals)
        self._ideal = self._signals.responses(accurate_program(analysis.law))[OUTPUT]
        self._angles = np.geomspace(angle_below(modes), _HIGHEST_ANGLE, _ANGLES)
        offsets = np.expm1(1j * self._angles)
        plant, loop = (
            np.exp(part.log_at(offsets)) for part in (analysis.process.sampled_output.delta_zpk, analysis.loop.gain)
        )
        self._to_output = np.nan_to_num(abs(plant / (1 + loop)))

    @property
    def _resolution(self) -> float:
        """The smallest change in y that the controller can read."""
        if not self._number.is_fixed:
            return self._number.epsilon * self.step
        measured = next(size for name, size in self._ranges.items() if name not in ("r", "u"))
        return measured / self._number.full_scale / abs(self._analysis.process.sensor.dc_gain())

    def candidate(self, key: str, title: str, in_runs: Progress | None = None) -> Candidate:
        """Build one structure, and estimate its error.

        With `in_runs`, the scaling also allows for the project's scenario, and for what winds up while u is clipped.
        """
        options = self._analysis.project.export
        try:
            program = program_to_export(self._analysis.law, key, options)
            gains = error_gains(program, self._angles)
            routine = self._routine(program, gains, in_runs)
            routine = replace(routine, is_split=options.split, is_tunable=options.tunable, has_flags=options.flags)
        except InputError as mistake:
            return Candidate(key, title, None, refusal=str(mistake))
        except (OverflowError, np.linalg.LinAlgError):
            return Candidate(key, title, None, refusal="Its coefficients are beyond the range of floating point.")
        if not self._analysis.stable:
            return Candidate(key, title, routine, math.nan, math.nan)
        by_coefficients = abs(self._signals.responses(routine.rounded)[OUTPUT] - self._ideal).max()
        lasting, noise = self._rounding_errors(routine, gains)
        lasting += self._resolution / 2
        error = float(by_coefficients + (lasting + _PEAK_OVER_RMS * noise) / self.step)
        return Candidate(key, title, routine, error if error >= 0 else math.inf, lasting / self.step)

    def _routine(self, program: Program, gains: Mapping[str, Reals], in_runs: Progress | None) -> Routine:
        if not self._number.is_fixed:
            sizes = {
                name: self.step * float(abs(values).mean()) for name, values in self._signals.responses(program).items()
            }
            return in_floating_point(program, self._number, sizes)
        reached = peaks_in_runs(self._analysis, program, self.step, in_runs) if in_runs else {}
        peaks = linear_peaks(self._analysis, self._signals, program, self._ranges, self._angles)
        peaks = {name: max(peak, reached.get(name, 0.0)) for name, peak in peaks.items()}
        units = units_of(program, self._number, self._ranges, peaks)
        # A gain that still rises at the lowest frequency is an integrator's.
        rise = math.sqrt(self._angles[1] / self._angles[0])
        offsets = {
            name: math.inf if gain[0] > rise * gain[1] else gain[0] * self._to_output[0] / self._resolution
            for name, gain in gains.items()
        }
        return in_fixed_point(program, self._number, units, offsets, self._analysis.project.export.tunable)

    def _rounding_errors(self, routine: Routine, gains: Mapping[str, Reals]) -> tuple[float, float]:
        """Return the errors that rounding makes in y: the most that can last, and the RMS of the noise."""
        lasting = variance = 0.0
        for name, (size, is_carried) in routine.roundings.items():
            response = size * gains[name] * self._to_output * (2 * np.sin(self._angles / 2) if is_carried else 1.0)
            lasting += float(response[0]) / 2
            variance += float(np.trapezoid(response**2, self._angles)) / (12 * math.pi)
        return lasting, math.sqrt(variance)
