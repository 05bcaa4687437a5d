"""The keys of a state-space design in the project file."""

from dataclasses import dataclass, field
from typing import Literal

from zlocus.design.fields import Number, RootTexts
from zlocus.design.methods.pole_placing import PolePlacing
from zlocus.design.spec import AntiWindup


@dataclass(frozen=True)
class StateFeedbackKeys(PolePlacing):
    """The fields of a state-space design.

    The gains come from one of `poles`, `K` and `Q`, and the estimator's from `estimator_poles`, `L` or the noises.

    Q is the diagonal of the LQR's state weight and R the weight on u². The noises are variances, at the plant's input
    and on the measurement.
    """

    poles: RootTexts | None = None
    K: tuple[Number, ...] | None = None
    Q: tuple[Number, ...] | None = None
    R: Number = 1.0
    integral: bool = False
    estimator: Literal["none", "prediction", "current"] | None = None
    estimator_poles: RootTexts | None = None
    L: tuple[Number, ...] | None = None
    process_noise: Number | None = None
    measurement_noise: Number = 1.0
    reference: Literal["state", "error"] = "state"
    zeros: RootTexts = ()
    anti_windup: AntiWindup = field(default="conditional", kw_only=True)

    @property
    def estimator_kind(self) -> str:
        """The `estimator` as given or, failing that, "prediction" if its gains are specified and "none" if not."""
        is_implied = any(key is not None for key in (self.estimator_poles, self.L, self.process_noise))
        return self.estimator or ("prediction" if is_implied else "none")

    @property
    def reads_states(self) -> bool:
        return self.estimator_kind == "none"
