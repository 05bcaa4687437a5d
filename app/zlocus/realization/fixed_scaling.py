"""The scaling of signals in fixed point: what one count of each is worth."""

import math
from collections.abc import Mapping

from zlocus.program.bias import DEVIATIONS, OWN_V, UNITS_OF_CONSTANTS
from zlocus.program.steps import Accumulate, Assign, Clip, Gate, Program, Recall, Store, is_copy, is_excess, sources_of
from zlocus.realization.number_formats import NumberFormat

# Rounded coefficients cannot make a sum cancel further than this share of its terms.
_DEEPEST_CANCELLING = 2.0**-10
# A sum that peaks under this share of what its terms can give counts as zero in the linear loop.
_IDLE_SHARE = 1e-9
# The bounds on a signal's size over the full scale of y or u, which keep its logarithm finite.
_SMALLEST_RATIO, _LARGEST_RATIO = 1e-60, 1e60
# A size that passes a power of two by less than this many octaves does not take the next one.
_OCTAVE_TOLERANCE = 1e-6


def units_of(
    program: Program, number: NumberFormat, ranges: Mapping[str, float], peaks: Mapping[str, float]
) -> dict[str, float]:
    """Return what one count of each signal is worth.

    `ranges` are the full scales of the inputs and of u, and `peaks` the sizes that the other signals reach.
    Every other full scale is that of y or of u times a power of two, so that sums and differences stay exact.
    """
    copies = {
        step.target: sources_of(step)[0]
        for step in program.steps
        if isinstance(step, Clip | Gate | Recall | Store) or (is_copy(step) and step.target in program.states)
    }
    alike = {name: UNITS_OF_CONSTANTS[name] for name, _ in program.constants}
    alike |= {DEVIATIONS[name]: name for name in DEVIATIONS if f"{name}_rest" in alike}
    ranges = {**ranges, **{name: ranges[signal] for name, signal in alike.items()}}
    sizes = {name: abs(value) or ranges[name] for name, value in program.constants}
    like_y, bounds, y_range = (
        made_of_inputs(program),
        _bounds(program, {**peaks, **sizes}),
        ranges[program.measurements[0]],
    )

    clipped = only_clipped(program)

    def full_scale(name: str) -> float:
        while name not in ranges and name in copies:
            name = copies[name]
        if name in ranges:
            return ranges[name]
        base = y_range if name in like_y else ranges["u"]
        ratio = min(max(bounds[name] / base, _SMALLEST_RATIO), _LARGEST_RATIO)
        octaves = math.ceil(math.log2(ratio) - _OCTAVE_TOLERANCE)
        if name in clipped:
            # Ahead of what is added to it, the controller's own part must reach as much further as that can be.
            added = sum(size for constant, size in sizes.items() if alike[constant] == "u" and name != "v")
            return base * 2.0 ** math.ceil(math.log2(1 + added / base))
        return base * 2.0 ** (max(octaves, 0) if name in like_y or name == "v" else octaves)

    names = {*ranges, *program.states, *(step.target for step in program.steps)}
    return {name: full_scale(name) / number.full_scale for name in names}


def only_clipped(program: Program) -> set[str]:
    """Return the signals that lead only to the limits, so that they need not hold more than gets through those."""

    def readers(name: str) -> set[str]:
        return {step.target for step in program.steps if name in sources_of(step)}

    if readers("v") != {"u"}:
        return set()
    return {"v", OWN_V} if readers(OWN_V) == {"v"} else {"v"}


def made_of_inputs(program: Program) -> set[str]:
    """Return the signals that are no more than sums and differences of r and y."""
    plain = [
        step
        for step in program.steps
        if not isinstance(step, Accumulate)
        and step.target not in ("u", "v")
        and all(abs(coefficient) == 1 for coefficient, _ in getattr(step, "terms", ()))
    ]
    while True:
        names = {*program.inputs, "r_rest", "y_rest", *(step.target for step in plain)}
        kept = [step for step in plain if names.issuperset(sources_of(step))]
        if len(kept) == len(plain):
            return names
        plain = kept


def _bounds(program: Program, peaks: Mapping[str, float]) -> dict[str, float]:
    """Return the largest size that each signal must hold.

    A signal that is zero in the linear loop, such as u − v, must hold all that its terms can give.
    """
    bounds = dict(peaks)
    for step in program.steps * 2:
        if isinstance(step, Assign | Accumulate):
            most = sum(abs(coefficient) * bounds[name] for coefficient, name in step.terms if name != step.target)
            peak = peaks[step.target]
            is_idle = peak <= _IDLE_SHARE * most or is_excess(step)
            bounds[step.target] = max(peak, most * (1.0 if is_idle else _DEEPEST_CANCELLING))
        elif step.target != "u":
            bounds[step.target] = bounds[sources_of(step)[0]]
    return bounds
