"""The process: all that lies between the control and the measurement."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from zlocus.lti.exact import ZERO, exact
from zlocus.lti.matrices import Matrix, matrices_of_model, with_output_row
from zlocus.lti.model import UNITY, Zpk
from zlocus.sampling.c2d import discretize

# [[A, B], [C, D]], of floats or of rationals.
System = NDArray[Any]


class GivenMatrices(NamedTuple):
    """A plant's A, B, C and D, in its own coordinates. `lag` is the delay of a discrete one, in samples."""

    grids: tuple[Matrix, Matrix, Matrix, Matrix]
    lag: int = 0


class Wiring(NamedTuple):
    """The connected blocks, as rows that apply to [x, d, u].

    d is the load, and x holds the states of plant, actuator, sensor and load. `change` gives the rate of x, or its
    change over a sample for blocks in z. `output` gives y, and `measured` the sensor's reading.
    """

    change: System
    output: System
    measured: System


@dataclass(frozen=True, eq=False)
class Process:
    """The chain u → actuator → plant → y → sensor.

    The load is added to y through `load`, or else at the plant's input.

    The blocks are all in s, or all in z. The actuator's dead time includes the computation delay. With a `nominal`
    process, the states of a transfer function are those that give its output as the nominal one's states do.
    """

    plant: Zpk
    sample_time: float
    actuator: Zpk = UNITY
    sensor: Zpk = UNITY
    load: Zpk | None = None
    matrices: GivenMatrices | None = None
    nominal: "Process | None" = None

    @property
    def is_discrete(self) -> bool:
        return self.plant.variable == "z"

    @cached_property
    def measured(self) -> Zpk:
        """The model from u to the measurement, before sampling."""
        return self.plant * self.actuator * self.sensor

    @cached_property
    def sampled(self) -> Zpk:
        """The sampled model from u to the measurement.

        No sampler stands between blocks in s, so they are sampled as one.
        """
        return self._held(self.measured)

    @cached_property
    def sampled_output(self) -> Zpk:
        """The sampled model from u to the true output, ahead of the sensor."""
        return self.sampled if self.sensor == UNITY else self._held(self.plant * self.actuator)

    def behind_smith_predictor(self) -> "Process":
        """Return the process as a controller behind a Smith predictor sees it, without the plant's dead time."""
        return replace(self, plant=self.plant.undelayed(1))

    def delay_of(self, block: Zpk) -> fmpq:
        """Return a block's delay in seconds, which is the part of it that `system_of` leaves out."""
        if not self.is_discrete:
            return block.dead_time
        own = self.matrices.lag if self.matrices and block is self.plant else block.lag - block.undelayed().lag
        return own * exact(self.sample_time)

    def system_of(self, block: Zpk) -> System:
        """Return a block's exact [[A, B], [C, D]], with time in samples, and A − I in place of A for a block in z.

        A transfer function is put in canonical form.
        """
        if self.matrices and block is self.plant:
            a, b, c, d = self.matrices.grids
        elif canonical := _canonical_form(block):
            a, b, c, d = canonical
            if (nominal_block := self._nominal_block(block)) and (wanted := _canonical_form(nominal_block)):
                b, c = with_output_row(a, b, c, wanted[2])
        else:
            return np.array([[block.gain]], object)
        system = np.array([[*left, *right] for left, right in zip([*a, *c], [*b, *d], strict=True)], object)
        if self.is_discrete:
            system[range(len(a)), range(len(a))] -= 1
        else:
            system[:-1] *= exact(self.sample_time)
        return system

    def _nominal_block(self, block: Zpk) -> Zpk | None:
        if self.nominal is None:
            return None
        if block is self.plant:
            return self.nominal.plant
        return self.nominal.actuator if block is self.actuator else None

    def _held(self, model: Zpk) -> Zpk:
        return model if self.is_discrete else discretize(model, self.sample_time, "zoh")


def _canonical_form(block: Zpk) -> tuple[Matrix, Matrix, Matrix, Matrix] | None:
    """Return the block's controllable canonical form without its delay, or None if it has no states."""
    rest = block.undelayed()
    return matrices_of_model(replace(rest, poles=rest.all_poles, lag=0)) if rest.all_poles else None


def connect_blocks(plant: System, actuator: System, sensor: System, load: System | None = None) -> Wiring:
    """Connect the state-space blocks as `Process` describes."""
    blocks = [plant, actuator, sensor, *([] if load is None else [load])]
    ends = np.cumsum([0, *(len(block) - 1 for block in blocks)])
    units = np.eye(ends[-1] + 2, dtype=int) + (ZERO if plant.dtype == object else 0.0)
    change = 0 * units[:-2]

    def through(index: int, signal: System) -> System:
        """Feed the signal to a block, fill in that block's rows of `change`, and return its output."""
        own = slice(ends[index], ends[index + 1])
        rows = blocks[index] @ np.vstack([units[own], signal])
        change[own] = rows[:-1]
        return rows[-1]

    actuation, disturbance = through(1, units[-1]), units[-2]
    output = through(0, actuation + disturbance) if load is None else through(0, actuation) + through(3, disturbance)
    return Wiring(change, output, through(2, output))
