"""What every design method yields."""

import math
from dataclasses import dataclass

from zlocus.errors import InputError
from zlocus.limits import MAX_ORDER
from zlocus.lti.model import Model

# Either end may be infinite.
Limits = tuple[float, float]
NO_LIMITS = (-math.inf, math.inf)


@dataclass(frozen=True)
class ControlLaw:
    """u = feedback · (r − y), clipped to `limits`. `continuous` is the design in s that it stands for, if any."""

    feedback: Model
    sample_time: float
    limits: Limits | None = None
    continuous: Model | None = None

    def __post_init__(self) -> None:
        if self.feedback.relative_degree < 0:
            raise InputError(
                "The controller has more zeros than poles, so it would need future samples. "
                + (
                    "Add a pole to C(s), or try another method."
                    if self.continuous
                    else "Add a pole, at z = 0 for instance."
                )
            )
        if len(self.feedback.poles) + self.feedback.lag > MAX_ORDER:
            raise InputError(f"The controller's order, its delay included, is past the limit of {MAX_ORDER}.")
