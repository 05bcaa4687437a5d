"""What the loop is put through in a simulation."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from zlocus.arrays import Reals
from zlocus.design.fields import key_mistake

# A square wave's edge that falls on a sample must not be lost to rounding.
_ROUNDING = 1e-9
_MOST_SINE_LOADS = 20


@dataclass(frozen=True)
class SineLoad:
    """The load `amplitude`·sin(`frequency`·t), from t = 0. The frequency is in rad/s."""

    amplitude: float
    frequency: float = field(metadata={"is_frequency": True})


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
    sine_loads: tuple[SineLoad, ...] = ()

    @property
    def is_plain_step(self) -> bool:
        """Whether it is a step of r from rest, with no load."""
        return self.reference == "step" and not (self.loads or self.sine_loads or any(self.initial_states))

    def check(self) -> None:
        for key in ("period", "duration"):
            if getattr(self, key) is not None and getattr(self, key) <= 0:
                raise key_mistake(key, f"The {key} must be above 0.")
        for key in ("noise", "seed", "adc_step", "dac_step"):
            if getattr(self, key) < 0:
                raise key_mistake(key, f"{key} cannot be negative.")
        if any(time < 0 for time, _ in self.loads):
            raise key_mistake("loads", "A load step cannot come before the start.")
        if any(load.frequency <= 0 for load in self.sine_loads):
            raise key_mistake("sine_loads", "The frequency of a sine load must be above 0.")
        if len(self.sine_loads) > _MOST_SINE_LOADS:
            raise key_mistake("sine_loads", f"There are more sine loads than the limit of {_MOST_SINE_LOADS}.")

    def sine_load(self, times: Reals) -> Reals:
        """Return the sum of the sine loads at these times."""
        return sum((load.amplitude * np.sin(load.frequency * times) for load in self.sine_loads), 0 * times)

    def references(self, times: Reals) -> Reals:
        """Return the reference at these times, from the operating point.

        Without a `period`, a wave has two periods in the run.
        """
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
