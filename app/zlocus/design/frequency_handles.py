"""The handles that a controller has on the loop gain's curve, and their moves."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from zlocus.analysis.damping import corner_of
from zlocus.design.inputs import DesignInputs
from zlocus.design.pointing import root_at_corner
from zlocus.design.root_handles import RootHandles
from zlocus.notation.quantities import FrequencyUnit, frequency_text

# A handle goes no higher than this share of the Nyquist frequency.
_HIGHEST_SHARE = 0.995
# The index of a root or of a block, and which of its handles this is.
HandleKey = tuple[int, str]


class FrequencyHandle(NamedTuple):
    """A handle at `frequency` in rad/s, whose `text` gives its value when that is to be shown.

    `lifts` names the half of the Bode plot on which it can also be dragged up and down, if there is one.
    """

    key: HandleKey
    frequency: float
    shape: Literal["pole", "zero", "knob", "edge"]
    text: Callable[[], str]
    lifts: Literal["", "magnitude", "phase"] = ""


class HandleMove(NamedTuple):
    """Where a handle is to go: to `frequency`, and up by `rise` in dB or in degrees.

    A `frequency` of None leaves that as it is. `share` is the relative change that one pixel stands for.
    """

    frequency: float | None
    share: float
    rise: float = 0.0

    def angle(self, sample_time: float) -> float:
        """Return the new ω·h, kept below Nyquist, or 0 if the frequency is to stay."""
        return min((self.frequency or 0.0) * sample_time, _HIGHEST_SHARE * math.pi)


class BodeClick(NamedTuple):
    """A click at `frequency`, perhaps on a handle, in a loop that has these `crossovers`.

    What lies within the factor `reach` of that frequency counts as under the pointer.
    """

    frequency: float
    reach: float
    crossovers: tuple[float, ...]
    key: HandleKey | None = None


def placed_text(name: str, frequency: float, unit: FrequencyUnit, detail: str = "") -> str:
    """Return a handle's text, such as `Notch at 120 Hz, 20 dB deep`."""
    return f"{name} at {frequency_text(frequency, unit, 4)}" + (f", {detail}" if detail else "")


def corner_handles(roots: RootHandles, inputs: DesignInputs) -> tuple[FrequencyHandle, ...]:
    """Return a handle at the corner of each root. A root at z = 1 has no corner, and gets none."""
    handles = []
    for index, (is_pole, root, _) in enumerate(roots.members):
        if frequency := corner_of(root.offset) / inputs.sample_time:
            name = ("Pole" if is_pole else "Zero") + ("s" if root.im else "")
            text = partial(placed_text, name, frequency, inputs.frequency_unit)
            handles.append(FrequencyHandle((index, ""), frequency, "pole" if is_pole else "zero", text))
    return tuple(handles)


def with_corner_moved(roots: RootHandles, index: int, move: HandleMove, sample_time: float) -> RootHandles:
    angle = move.angle(sample_time)
    return roots.moved(index, root_at_corner(roots.members[index].root, angle, move.share)) if angle else roots
