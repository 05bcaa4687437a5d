"""The warnings that an experienced designer would give, in plain words. Each must be true of the loop as it runs."""

import math
from collections.abc import Iterator

import numpy as np

from zlocus.analysis.loop import LoopAnalysis
from zlocus.arrays import Complexes
from zlocus.design.law import ControlLaw
from zlocus.design.process import Process
from zlocus.design.sampled_states import is_reachable
from zlocus.evaluation.mode_sizes import mode_sizes
from zlocus.evaluation.ringing import ringing
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE
from zlocus.notation.quantities import format_number, format_point, frequency_text
from zlocus.project.requirements import DEFAULT_DAMPING_THRESHOLD, Verdict
from zlocus.sampling.resonances import beyond_nyquist, resonances, shifts
from zlocus.simulation.step import StepResponse
from zlocus.simulation.step_metrics import StepInfo
from zlocus.size_limits import MAX_LOCUS_BRANCHES

# A root cancels another that lies within this share of the other's distance from z = 1.
_NEARLY_CANCELLED = 0.01
# A final value that misses the intended one by more than this share draws a warning.
_LARGE_ERROR = 0.1
# A loop whose peak sensitivity is above this is barely stable.
_FRAGILE_SENSITIVITY = 20
# The least sampling frequency, as a multiple of the closed-loop bandwidth, for a design in z and for an emulated one.
_RATES_PER_BANDWIDTH = 6
_RATES_PER_BANDWIDTH_TO_EMULATE = 20
# A pair of poles with a damping ratio under this is a resonance.
_RESONANT_DAMPING = 0.3
# u may pass a limit by this share of its peak without a warning.
_ROUNDING = 1e-9
# The significant digits that may be used to tell the two ends of a stable range of gains apart.
_FEWEST_DIGITS, _MOST_DIGITS = 3, 12


def design_warnings_for(
    process: Process,
    law: ControlLaw,
    loop: LoopAnalysis,
    step: StepResponse,
    info: StepInfo,
    verdicts: tuple[Verdict, ...],
) -> tuple[str, ...]:
    """Return the warnings about a loop, the gravest first."""
    return (
        *law.design.cautions,
        *_cancellations(process.sampled, law, loop),
        *_hidden_modes(process, law, loop),
        *_instability(process, law, loop),
        *fragility(law, loop),
        *_unstable_controller(law),
        *filter(None, [law.windup_warning]),
        *_moved_resonance(law),
        *ringing(process, law, loop, step),
        *_unseen_damping(process, law, loop, verdicts),
        *_final_value(process, law, loop),
        *_slow_sampling(process, law, loop),
        *_aliased_resonance(process.measured, law),
        *_cautions(law, loop, step, info),
    )


def _lasting(roots: Complexes) -> list[complex]:
    """Return each real root or pair that is not inside the unit circle, once."""
    return list(dict.fromkeys(roots[~inside_circle(roots) & (roots.imag >= 0)].tolist()))


def _is_among(root: complex, others: Complexes, nearness: float = _NEARLY_CANCELLED) -> bool:
    return bool((abs(others - root) <= nearness * abs(root)).any())


def _cancellations(plant: Zpk, law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    """Yield a warning for each plant pole or zero, not inside the unit circle, that the controller cancels.

    A root counts as cancelled only if the closed loop is left with a pole beside it that does not die out.
    """
    if law.reads_states:
        return
    stuck, controller = loop.poles[~inside_circle(loop.poles)], law.feedback.delta_zpk
    for pole in _lasting(plant.delta_zpk.poles):
        if _is_among(pole, controller.zeros) and _is_among(pole, stuck, 2 * _NEARLY_CANCELLED):
            kind = "unstable" if outside_circle(np.array([pole]))[0] else "undamped"
            remedy = "" if law.design.predictor else " Move the zero away and let feedback do the work."
            yield (
                f"A controller zero cancels the plant's {kind} pole at z = {format_point(pole, True)}. "
                f"The mode is only hidden: a load at the plant's input sets it off.{remedy}"
            )
    for zero in _lasting(plant.delta_zpk.zeros):
        if _is_among(zero, controller.poles) and _is_among(zero, stuck, 2 * _NEARLY_CANCELLED):
            yield (
                f"A controller pole cancels the plant's zero at z = {format_point(zero, True)}, which is not inside "
                "the unit circle. The samples of y may look calm while u never settles."
            )


def _unmovable_poles(process: Process, law: ControlLaw) -> list[complex]:
    """Return the plant's modes that do not die out and that no feedback of this law's measurements can move."""
    hidden = _lasting(process.sampled.delta_zpk.cancellation[1])
    return [pole for pole in hidden if not is_reachable(process, pole)] if law.reads_states else hidden


def _hidden_modes(process: Process, law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    for pole in () if loop.stable else _unmovable_poles(process, law):
        place = format_point(pole, True)
        if law.reads_states:
            yield f"u does not reach the plant's mode at z = {place}, so no controller can stabilize it."
        elif process.measured.minimal() is process.measured:
            yield (
                f"Sampling hides the plant's mode at z = {place}, so no controller can stabilize it at this sample "
                "time. Choose another."
            )
        else:
            yield (
                f"The plant cancels its own pole at z = {place}. That mode is uncontrollable or unobservable and does "
                "not die out, so no controller can stabilize it from y."
            )


def _instability(process: Process, law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    if loop.stable:
        return
    outside = np.count_nonzero(outside_circle(loop.poles))
    count = outside or np.count_nonzero(~inside_circle(loop.poles))
    poles = "1 closed-loop pole is" if count == 1 else f"{count} closed-loop poles are"
    if loop.stable_gains:
        low, high = loop.nearest_stable_gains[0]
        digits = _FEWEST_DIGITS
        while digits < _MOST_DIGITS and format_number(low, digits) == format_number(high, digits):
            digits += 1
        whose = "the gain" if law.scales_with_gain else "the plant's gain"
        remedy = (
            f" It is stable with {whose} multiplied by between {format_number(low, digits)} "
            f"and {format_number(high, digits)}."
        )
    elif law.scales_with_gain and not _unmovable_poles(process, law):
        remedy = " No gain alone makes it stable" + ("." if law.reads_states else ": move or add poles and zeros.")
    else:
        remedy = ""
    yield f"The loop is unstable: {poles} {'outside' if outside else 'on'} the unit circle.{remedy}"


def fragility(law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    """Yield a warning where the plots promise what no real loop, and perhaps no arithmetic in floats, will keep."""
    if loop.stable and loop.peak_sensitivity > _FRAGILE_SENSITIVITY:
        remedy = (
            " Try slower poles, cancel fewer, or list more: those not listed go to z = 0." if law.design.is_rst else ""
        )
        yield (
            f"The loop is barely stable: its peak sensitivity is {format_number(loop.peak_sensitivity, 3)}. "
            f"An error of about {format_number(100 / loop.peak_sensitivity, 1)} % in the plant's response can make it "
            f"unstable.{remedy}"
        )


def _final_value(process: Process, law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    wanted, final = law.design.dc_gain, loop.final
    if final is None or not loop.gain.gain or not wanted or abs(final / wanted - 1) <= _LARGE_ERROR:
        return
    miss = f"y settles at {format_number(final, 3)}, not at {format_number(wanted)}."
    if law.is_reversed(final):
        yield f"y goes the wrong way: it settles at {format_number(final, 3)}, not at {format_number(wanted)}."
    elif process.sampled_output.low_frequency()[1] < 0:
        yield f"{miss} The plant's zero at z = 1 blocks a constant, so integral action cannot remove that error."
    elif law.reference.low_frequency()[1] < 0:
        yield f"{miss} The controller's zero at z = 1 blocks a constant."
    elif PLUS_ONE in law.design.feedback.poles and not law.reads_states:
        yield miss
    else:
        yield f"{miss} Integral action would remove that error."


def _unstable_controller(law: ControlLaw) -> Iterator[str]:
    """Yield a warning if the controller is unstable on its own.

    Behind a predictor, both the controller and the whole that they make must be unstable.
    """
    parts = law.design.feedback, law.feedback
    if law.reads_states or not all(outside_circle(part.delta_zpk.poles).any() for part in parts):
        return
    if law.continuous and all(pole.re <= 0 for pole in law.continuous.poles):
        yield "This method turns a stable controller into an unstable one. Use Tustin, which never does."
    else:
        yield "The controller is unstable on its own: u runs away, or to a limit, whenever the loop is opened."


def _moved_resonance(law: ControlLaw) -> Iterator[str]:
    continuous, period = law.continuous, law.sample_time
    for pair in beyond_nyquist(continuous, period)[:1] if continuous else ():
        yield f"The controller's {pair.words} lies above Nyquist, so sampling puts it at a lower frequency."
    if continuous and (shift := next(shifts(continuous, law.design.feedback, period), None)):
        is_alone = len(resonances(continuous, period)) == 1
        remedy = "Tustin prewarped there keeps it." if is_alone else "Matched pole-zero keeps every one in place."
        yield f"Sampling moves the controller's {shift.words}. {remedy}"


def _unseen_damping(
    process: Process, law: ControlLaw, loop: LoopAnalysis, verdicts: tuple[Verdict, ...]
) -> Iterator[str]:
    """Yield a warning if the damping requirement is missed by a pole that hardly shows in y."""
    is_missed = any(verdict.name == "damping" and not verdict.met for verdict in verdicts)
    pole = loop.least_damped_pole if is_missed and loop.stable and loop.judged_poles is None else None
    if pole is not None and mode_sizes(process, law, loop, np.array([pole]))[0] < DEFAULT_DAMPING_THRESHOLD:
        yield (
            f"The damping is that of the pole at z = {format_point(pole, True)}, which makes under "
            f"{format_number(DEFAULT_DAMPING_THRESHOLD)} % of y after a step of r or of a "
            "load. Under Requirements, you can "
            "judge only the poles that show in y."
        )


def _slow_sampling(process: Process, law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    if not loop.bandwidth:
        return
    ratio = 2 * math.pi / law.sample_time / loop.bandwidth
    wanted = _RATES_PER_BANDWIDTH_TO_EMULATE if law.continuous else _RATES_PER_BANDWIDTH
    if round(ratio) >= wanted:
        return
    is_past_nyquist = math.isclose(ratio, 2)
    fact = (
        "the closed-loop bandwidth reaches Nyquist"
        if is_past_nyquist
        else f"only {ratio:.1f} times the closed-loop bandwidth"
    )
    if loop.margins.crossover and not process.is_discrete:
        fact += f", and the hold costs {math.degrees(loop.margins.crossover * law.sample_time / 2):.0f}° at crossover"
    if law.continuous:
        remedy = f"Emulation needs about {wanted} times: sample faster, or design in z."
    else:
        remedy = f"{wanted} times or more is usual."
    yield f"Sampling is slow: {fact}. {remedy}"


def _aliased_resonance(plant: Zpk, law: ControlLaw) -> Iterator[str]:
    for pole in map(complex, plant.poles if plant.variable == "s" else ()):
        if pole.imag * law.sample_time > math.pi and -pole.real < _RESONANT_DAMPING * abs(pole):
            yield (
                f"The plant resonates at {frequency_text(pole.imag, law.frequency_unit)}, above Nyquist. "
                "The samples show that motion at a false frequency, or not at all."
            )
            return


def _cautions(law: ControlLaw, loop: LoopAnalysis, step: StepResponse, info: StepInfo) -> Iterator[str]:
    control = step.control.value
    if law.operating_point and not law.can_rest:
        yield "At the operating point u lies outside its limits, so the loop cannot rest there."
    elif law.room and loop.stable:
        excess = max(law.room[0] - control.min(), control.max() - law.room[1])
        if excess > _ROUNDING * abs(control).max():
            yield "A unit step drives u past its limits. The plots show the linear loop; Simulation shows the limits."
    if loop.stable and loop.margins.phase and loop.margins.phase.value < 0:
        yield (
            "The loop is stable, though its phase margin is negative: at that crossover it is a phase lead, not a lag, "
            "that would make it unstable. The Nyquist view shows why."
        )
    if len(loop.gain.zeros) == loop.gain.order and loop.gain.gain:
        yield (
            "Plant and controller both pass their input straight through, so y(k) depends on u(k). "
            "Real code reads y before it writes u: give the plant its delay."
        )
    if info.final and info.settling_time is None:
        yield "The response could not be followed to its end, so its figures are left out and cannot be judged."
    if loop.branch_count > MAX_LOCUS_BRANCHES:
        yield (
            f"The root locus is not drawn: it has {loop.branch_count} branches, past the limit of {MAX_LOCUS_BRANCHES}."
        )
