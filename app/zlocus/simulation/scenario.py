"""What the loop is put through in a simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from zlocus.arrays import Reals
from zlocus.design.fields import key_mistake

# A square wave's edge that falls on a sample must not be lost to rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Scenario:
    """The reference, loads, noise, initial states and converters of a simulation.

    Times are in seconds. A ramp rises by `amplitude` each second, and each of `loads` is a step: a time and a size.
    `noise` is a standard deviation at the sensor. `adc_step` and `dac_step` are resolutions, in units of y and of u.
    With `bit_true`, the controller computes as it is exported.
    """

    reference: Literal["step", "ramp", "sine", "square", "none"] = "step"
    amplitude: float = 1.0
    period: float | None = None
    duration: float | None = None
    loads: tuple[tuple[float, float], ...] = ()
    noise: float = 0.0
    seed: int = 1
    initial_states: tuple[float, ...] = ()
    adc_step: float = 0.0
    dac_step: float = 0.0
    bit_true: bool = False

    def check(self) -> None:
        for key in ("period", "duration"):
            if getattr(self, key) is not None and getattr(self, key) <= 0:
                raise key_mistake(key, f"The {key} must be above 0.")
        for key in ("noise", "seed", "adc_step", "dac_step"):
            if getattr(self, key) < 0:
                raise key_mistake(key, f"{key} cannot be negative.")
        if any(time < 0 for time, _ in self.loads):
            raise key_mistake("loads", "A load step cannot come before the start.")

    def references(self, times: Reals) -> Reals:
        """Return the reference at these times. Without a `period`, a wave has two periods in the run."""
        turns = times / (self.period or times[-1] / 2 or 1.0)
        shapes: dict[str, Callable[[], Reals]] = {
            "step": lambda: np.ones(len(times)),
            "ramp": lambda: times,
            "sine": lambda: np.sin(2 * math.pi * turns),
            "square": lambda: np.where((turns + _ROUNDING) % 1 < 0.5, 1.0, -1.0),
            "none": lambda: np.zeros(len(times)),
        }
        return self.amplitude * shapes[self.reference]()


UNIT_STEP = Scenario()
