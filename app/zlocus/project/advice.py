"""What an experienced designer would point out, in plain words."""

import math
from collections.abc import Iterator

import numpy as np

from zlocus.analysis.loop import LoopAnalysis
from zlocus.arrays import Complexes
from zlocus.design.law import ControlLaw
from zlocus.design.process import Process
from zlocus.limits import MAX_LOCUS_BRANCHES
from zlocus.lti.factored import inside_circle, outside_circle
from zlocus.lti.model import UNITY, Model
from zlocus.lti.quantities import rounded, rounded_point
from zlocus.simulation.figures import StepFigures
from zlocus.simulation.step import StepResponse

_NEARLY_CANCELLED = 0.01
_RINGING_RADIUS = 0.5
_LARGE_ERROR = 0.1
_FRAGILE_SENSITIVITY = 20
_RATES_PER_BANDWIDTH = 6
_RATES_PER_BANDWIDTH_TO_EMULATE = 20


def advise(
    process: Process, law: ControlLaw, loop: LoopAnalysis, step: StepResponse, figures: StepFigures
) -> tuple[str, ...]:
    """The gravest first."""
    return (
        *law.design.cautions,
        *_cancellations(process.sampled, UNITY if law.reads_states else law.feedback),
        *_instability(loop),
        *fragility(law, loop),
        *_unstable_controller(law),
        *_ringing(law, loop, step),
        *_slow_sampling(law, loop),
        *_aliased_resonance(process.measured, law.sample_time),
        *_cautions(law, loop, step, figures),
    )


def _cancelled(roots: Complexes, by: Complexes) -> list[complex]:
    risky = roots[~inside_circle(roots) & (roots.imag >= 0)]
    return [root for root in dict.fromkeys(risky.tolist()) if (abs(by - root) <= _NEARLY_CANCELLED * abs(root)).any()]


def _cancellations(plant: Model, controller: Model) -> Iterator[str]:
    for pole in _cancelled(plant.factored.poles, controller.factored.zeros):
        yield (
            f"A controller zero cancels the plant's unstable pole at z = {rounded_point(pole, True)}. "
            "The mode is only hidden: any disturbance sets it off. Move the zero away and let feedback do the work."
        )
    for zero in _cancelled(plant.factored.zeros, controller.factored.poles):
        yield (
            f"A controller pole cancels the plant's zero at z = {rounded_point(zero, True)}, which is not inside the "
            "unit circle. The samples of y may look calm while u never settles."
        )
    for pole in dict.fromkeys(plant.factored.cancellation[1].tolist()):
        if pole.imag >= 0 and not inside_circle(np.array([pole]))[0]:
            yield (
                f"The plant cancels its own unstable pole at z = {rounded_point(pole, True)}. That mode is "
                "uncontrollable or unobservable, so no controller can stabilize it."
            )


def _instability(loop: LoopAnalysis) -> Iterator[str]:
    if loop.stable:
        return
    outside = np.count_nonzero(outside_circle(loop.poles))
    count = outside or np.count_nonzero(~inside_circle(loop.poles))
    poles = "1 closed-loop pole is" if count == 1 else f"{count} closed-loop poles are"
    remedy = "No gain alone makes it stable: move or add poles and zeros."
    if loop.stable_gains:
        low, high = min(loop.stable_gains, key=lambda ends: max(ends[0] - 1, 1 - ends[1]))
        remedy = f"It is stable with the gain multiplied by between {rounded(low, 3)} and {rounded(high, 3)}."
    yield f"The loop is unstable: {poles} {'outside' if outside else 'on'} the unit circle. {remedy}"


def fragility(law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    """Where the plots promise what no real loop, and perhaps no arithmetic in floats, will keep."""
    remedy = " Try integral action, cancel fewer poles, or list more poles: those not listed go to z = 0."
    remedy *= law.design.is_rst
    if loop.stable and loop.peak_sensitivity > _FRAGILE_SENSITIVITY:
        yield (
            f"The loop is barely stable: its peak sensitivity is {rounded(loop.peak_sensitivity, 3)}. The least error "
            f"in the plant, or rounding in the code, changes its response.{remedy}"
        )


def _unstable_controller(law: ControlLaw) -> Iterator[str]:
    if law.reads_states or not outside_circle(law.design.feedback.factored.poles).any():
        return
    if law.continuous and all(pole.re <= 0 for pole in law.continuous.poles):
        yield "This method turns a stable controller into an unstable one. Sample faster, or use Tustin."
    else:
        yield "The controller is unstable on its own: it runs away whenever the loop is opened or u saturates."


def _ringing(law: ControlLaw, loop: LoopAnalysis, step: StepResponse) -> Iterator[str]:
    """A long delay always has poles near the negative axis, so the control must be seen to alternate too."""
    poles = 1 + loop.poles
    ringing = loop.poles[(poles.real < -_RINGING_RADIUS) & (abs(poles.imag) < -0.5 * poles.real)]
    if not loop.stable or not len(ringing):
        return
    control = step.control.value
    bends = np.diff(control, 2)
    alternating = (np.diff(np.sign(bends)) != 0) & (abs(bends[1:]) > 0.01 * abs(control).max())
    if (alternating[:-1] & alternating[1:]).any():
        remedy = "Move the controller's poles on the negative axis towards 0."
        yield (
            f"Ringing: the closed-loop pole at z = {rounded_point(ringing[0], True)} makes u alternate from sample to "
            "sample, and y ripple between samples. "
            + (
                remedy
                if law.placed is None
                else "Leave the plant's zero there uncancelled, as a ripple-free design does."
            )
        )


def _slow_sampling(law: ControlLaw, loop: LoopAnalysis) -> Iterator[str]:
    if not loop.bandwidth:
        return
    ratio = 2 * math.pi / law.sample_time / loop.bandwidth
    wanted = _RATES_PER_BANDWIDTH_TO_EMULATE if law.continuous else _RATES_PER_BANDWIDTH
    if round(ratio) < wanted:
        crossover = loop.margins.crossover
        cost = f", and the hold costs {math.degrees(crossover * law.sample_time / 2):.0f}° at crossover"
        yield (
            f"Sampling is slow: only {ratio:.1f} times the closed-loop bandwidth{cost if crossover else ''}. "
            + (
                f"Emulation needs about {wanted}: sample faster, or design in z."
                if law.continuous
                else f"Aim for {wanted} or more."
            )
        )


def _aliased_resonance(plant: Model, sample_time: float) -> Iterator[str]:
    for pole in map(complex, plant.poles if plant.variable == "s" else ()):
        if pole.imag * sample_time > math.pi and -pole.real < 0.3 * abs(pole):
            yield (
                f"The plant resonates at {rounded(pole.imag, 3)} rad/s, above Nyquist. "
                "The samples show that motion at a false frequency, or not at all."
            )
            return


def _cautions(law: ControlLaw, loop: LoopAnalysis, step: StepResponse, figures: StepFigures) -> Iterator[str]:
    control = step.control.value
    if law.limits and loop.stable and (control.min() < law.limits[0] or control.max() > law.limits[1]):
        yield "A unit step drives u past its limits. The plots show the linear loop; Simulation shows the limits."
    if loop.stable and loop.margins.phase and loop.margins.phase.value < 0:
        yield (
            "The loop is stable, though its phase margin is negative: at that crossover it is a phase lead, not a lag, "
            "that would make it unstable. The Nyquist view shows why."
        )
    if loop.gain.gain and abs(loop.steady_state_error or 0.0) > _LARGE_ERROR:
        cure = "Integral action would remove that error." if loop.final else "A zero at z = 1 blocks a constant."
        yield f"y settles at {rounded(loop.final or 0.0, 3)}, not at 1. {cure}"
    if len(loop.gain.zeros) == loop.gain.order and loop.gain.gain:
        yield (
            "Plant and controller both pass their input straight through, so y(k) depends on u(k). "
            "Real code reads y before it writes u: give the plant its delay."
        )
    if figures.final and figures.settling_time is None:
        yield "The response could not be followed to its end, so its figures are left out."
    if loop.branches > MAX_LOCUS_BRANCHES:
        yield f"The root locus is not drawn: it has {loop.branches} branches, past the limit of {MAX_LOCUS_BRANCHES}."
