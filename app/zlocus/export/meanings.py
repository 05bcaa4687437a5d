"""What each value that the code keeps stands for, in words for its comment."""

import re

from zlocus.export.language import FLAGS, HELD_U, IS_DUE
from zlocus.notation.quantities import shortest
from zlocus.program.bias import FEED_FORWARD
from zlocus.program.steps import is_copy, sources_of
from zlocus.realization.routine import Routine

# The first pattern that matches a whole name says what it is. {part} is the part of the controller that it is in.
_MEANINGS = {
    FEED_FORWARD: "added to u ahead of the limits",
    HELD_U: "the last u",
    IS_DUE: "the last sample was usable, so the update may run",
    **FLAGS,
    r"(.+)_seen": "the last {0}, for a change of coefficients",
    r"(.+)_carry": "what rounding has left over of {0}, to be added next time",
    r"(.+)_ready": "the part of {0} that is known a sample ahead",
    r"integral": "the integral",
    r"derivative": "the filtered derivative term",
    r"total": "the sum of the changes in u",
    r"xhat(\d+)": "the estimate of the plant's state {0}",
    r"xbar(\d+)": "the prediction of the plant's state {0}",
    r"line": "the model's dead time, a sample in each entry",
    r"y_held": "the spike filter's last output",
    r"(.+)_total": "an integrator of {part}: the sum of the changes in {0}",
    r".+_s\d+": "a partial sum of {part}, in transposed form",
    r".+_x\d+": "a state of {part}, in delta form",
}
_PARTS = {
    "r_shaped": "the prefilter",
    "y_filtered": "the measurement filter",
    "y_prompt": "the model without its delay",
    "y_model": "the model of the plant",
    "v_fast": "the fast part of C(z)",
    "slow": "the integrators and slow lags, which anti-windup acts on",
    "resonant": "a resonant term, which anti-windup acts on",
}


def meaning_of(name: str, routine: Routine) -> str:
    """Return what a member is and, in fixed point, what its full scale stands for."""
    scale = f"; full scale {shortest(routine.full_scale(name))}" if name in routine.units else ""
    return _meaning(name, routine) + scale


def _meaning(name: str, routine: Routine) -> str:
    copies = {step.target: sources_of(step)[0] for step in routine.rounded.update if is_copy(step)}
    source, age = name, 0
    while source in routine.rounded.states and source in copies and re.search(r"(_\d+|_last|^u\d+)$", source):
        source, age = copies[source], age + 1
    if age:
        return f"{source}, {'one sample' if age == 1 else f'{age} samples'} ago"
    if name in routine.held:
        return f"this sample's {name}, for the update"
    part = next((words for start, words in _PARTS.items() if name.startswith(start)), "C(z)")
    for pattern, meaning in _MEANINGS.items():
        if match := re.fullmatch(pattern, name):
            return meaning.format(*match.groups(), part=part)
    return f"a state of {part}"
