"""The gain from an error in each sum of a Program to u."""

from dataclasses import replace

import numpy as np

from zlocus.arrays import Reals
from zlocus.program.linearize import linearized
from zlocus.program.rewriting import rewritten
from zlocus.program.steps import Accumulate, Assign, Program, Step


def error_gains(program: Program, angles: Reals) -> dict[str, Reals]:
    """Return the open-loop gain from an error in each sum to u, at each angle ω·h, keyed by the sum's target."""
    targets = [step.target for step in program.steps if isinstance(step, Assign | Accumulate)]

    def disturbed(step: Step) -> list[Step]:
        if isinstance(step, Assign | Accumulate):
            return [replace(step, terms=(*step.terms, (1.0, f"error in {step.target}")))]
        return [step]

    errors = tuple(f"error in {target}" for target in targets)
    linear = linearized(replace(rewritten(program, disturbed), measurements=program.measurements + errors))
    table = np.vstack([linear.a_delta, linear.stored])
    size, gains = len(table), []
    for angle in angles.tolist():
        advance = [np.expm1(1j * angle)] * len(program.states) + [np.exp(1j * angle * lag) for _, lag in program.lines]
        weights = np.linalg.solve((np.diag(advance) - table[:, :size]).T, linear.control[:size])
        gains.append(abs(weights @ table[:, -len(errors) :] + linear.control[-len(errors) :]))
    return dict(zip(targets, np.array(gains).T, strict=True))
