"""A state-space controller's arithmetic."""

from dataclasses import dataclass

from flint import fmpq

from zlocus.design.process import System
from zlocus.design.sampled_states import SampledStates
from zlocus.program.saturation import Saturation
from zlocus.program.steps import EXCESS, Gate, Marking, Program, Step, accumulate, assign, limited, shifts


@dataclass(frozen=True, eq=False)
class StateLaw:
    """The law u = `command`·r − `gains`·x̂.

    If there is one more gain than there are states, it is that of the integral, Σ(y − r). `correction` is the
    estimator's L. Without it the dynamic states are measured and y is not: H·x stands for it. `tracking` is the
    share of u − v by which back-calculation corrects the integral's part of u.
    """

    states: SampledStates
    gains: System
    command: fmpq
    correction: System | None
    is_current: bool
    is_error_command: bool
    anti_windup: str
    tracking: float


def state_program(law: StateLaw, limits: Saturation | None, mark: Marking = float) -> Program:
    """Return the program of the law. Its estimator is given u as it is after the limits."""

    def row(gains: System, names: list[str]) -> list[tuple[float, str]]:
        return list(zip(map(mark, gains), names, strict=True))

    states, dynamic = law.states, law.states.dynamic
    past = [f"u{age}" for age in range(1, states.order - dynamic + 1)]
    measured = [f"x{index}" for index in range(1, dynamic + 1)]
    estimates = [f"xhat{index}" for index in range(1, dynamic + 1)]
    integral = ["integral"] if len(law.gains) > states.order else []
    kept: list[str] = []
    output: list[Step] = []
    update: list[Step] = []
    if law.correction is None:
        known = measured
        if integral:
            update.append(assign("y", *row(states.output, known + past), (states.through, "u")))
    else:
        known = estimates
        kept = [f"xbar{index}" for index in range(1, dynamic + 1)] if law.is_current else estimates
        expected = [*row(-states.output, kept + past), (float(-states.through), "u")]
        reference = [(-1, "r")] if law.is_error_command else []
        # "surprise" is the innovation: the measurement less what the estimator expected.
        innovation = assign("surprise", (1, "y"), *reference, *expected)
        (output if law.is_current else update).append(innovation)
        for index, (estimate, gain) in enumerate(zip(estimates, map(mark, law.correction), strict=True)):
            if law.is_current:
                output.append(assign(estimate, (1, kept[index]), (gain, "surprise")))
            moving = [*row(states.a_delta[index], known + past), (mark(states.b[index]), "u")]
            update.append(assign(f"dx{index + 1}", *moving, (gain, "surprise")))
        update += [accumulate(name, (1, f"dx{index}")) for index, name in enumerate(kept, 1)]
    output += limited(limits, (mark(law.command), "r"), *row(-law.gains, known + past + integral))
    if integral:
        update += [assign("miss", (1, "y"), (-1, "r")), *_integral_steps(law, limits, mark)]
    update += shifts(["u", *past])
    return Program(
        "state feedback" + ("" if law.correction is None else " with an estimator"),
        (*kept, *past, *integral),
        tuple(output),
        tuple(update),
        measurements=tuple(measured) if law.correction is None else ("y",),
    )


def _integral_steps(law: StateLaw, limits: Saturation | None, mark: Marking) -> list[Step]:
    """Return the steps that sum the error, with the anti-windup."""
    gain = law.gains[-1]
    if not limits or law.anti_windup == "none":
        return [accumulate("integral", (1, "miss"))]
    if law.anti_windup == "back-calculation":
        return [
            EXCESS,
            accumulate("integral", (1, "miss"), (mark(-law.tracking / float(gain) if gain else 0), "excess")),
        ]
    push = assign("push", (mark(-1 if gain > 0 else 1), "miss"))
    return [push, Gate("allowed", "miss", "push", "u", *limits), accumulate("integral", (1, "allowed"))]
