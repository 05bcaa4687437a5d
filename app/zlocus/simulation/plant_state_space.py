"""The process as state space in floats, with time counted in samples."""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from zlocus.arrays import Complexes, Reals
from zlocus.design.process import Process, System, connect_blocks
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Roots
from zlocus.lti.state_space import cascade

_TAYLOR_TERMS = 12
# The generator is halved until its norm is at most 1, and then this many times more, before the series is summed.
_SPARE_HALVINGS = 6


@dataclass(frozen=True, eq=False)
class PlantStateSpace:
    """The plant, actuator, sensor and load path as one state-space system, without their delays.

    Rows apply to [x, d, u]: the states, the load and the control. `generator` gives the derivative of that vector or,
    if `is_discrete`, its change over a sample. `sensed` are the rows that the controller reads. The delays are in
    seconds: from u to y, from y to what is sensed, and from the load to y. `poles` are in s, times the sample time.
    """

    generator: Reals
    output: Reals
    sensed: Reals
    is_discrete: bool
    sample_time: float
    input_delay: fmpq
    sensor_delay: fmpq
    load_delay: fmpq
    poles: Complexes

    def a_delta(self, share: float) -> Reals:
        """Return Φ − I, where Φ is the transition over this share of a period."""
        if self.is_discrete:
            # A plant in z changes only when a whole period has passed.
            return self.generator * (1.0 if share == 1 else 0.0)
        return a_delta_ladder(self.generator * share, 0)[0]

    def with_oscillator(self, angle: float) -> "PlantStateSpace":
        """Return the system with a sine and a cosine of ω·h = `angle` as its last states. The sine adds to the load."""
        at = len(self.generator) - 2

        def widened(rows: Reals) -> Reals:
            load = rows[..., at : at + 1]
            return np.concatenate([rows[..., :at], load, 0 * load, rows[..., at:]], axis=-1)

        generator = np.insert(widened(self.generator), [at, at], 0.0, axis=0)
        along, across = (-2 * math.sin(angle / 2) ** 2, math.sin(angle)) if self.is_discrete else (0.0, angle)
        generator[at : at + 2, at : at + 2] = [[along, across], [-across, along]]
        return replace(self, generator=generator, output=widened(self.output), sensed=widened(self.sensed))

    def later(self, rows: Reals, share: float) -> Reals:
        """Return the rows that give the same signals a share of a period on."""
        return rows + rows @ self.a_delta(share) if share else rows


def plant_state_space(process: Process, reads_states: bool = False, keeps_coordinates: bool = False) -> PlantStateSpace:
    """Return the process as state space.

    Unless its own coordinates matter, each block is a cascade of sections, which is the better conditioned.
    """
    blocks = [process.plant, process.actuator, process.sensor, *([process.load] if process.load else [])]
    is_exact = reads_states or keeps_coordinates
    wiring = connect_blocks(*(process.system_of(b).astype(float) if is_exact else _cascade(b, process) for b in blocks))
    size = len(wiring.output)
    plant, actuator, sensor, *load = (process.delay_of(block) for block in blocks)
    unread = 2 + (len(process.load.undelayed().all_poles) if process.load else 0)
    return PlantStateSpace(
        generator=np.vstack([wiring.change, np.zeros((2, size))]),
        output=wiring.output,
        sensed=np.eye(size - unread, size) if reads_states else wiring.measured[None],
        is_discrete=process.is_discrete,
        sample_time=process.sample_time,
        input_delay=plant + actuator,
        sensor_delay=sensor,
        load_delay=load[0] if load else plant,
        poles=_per_sample(sum((block.poles for block in blocks), ()), process),
    )


def _per_sample(roots: Roots, process: Process) -> Complexes:
    return np.array([complex(root) * process.sample_time for root in roots], complex)


def _cascade(block: Zpk, process: Process) -> System:
    if process.is_discrete:
        spare = int(process.delay_of(block) / exact(process.sample_time))
        factored = block.delta_zpk
        system = cascade(factored.gain, factored.zeros, np.append(factored.poles, [-1.0] * (block.lag - spare)))
    else:
        zeros, poles = (_per_sample(roots, process) for roots in (block.zeros, block.poles))
        gain = float(block.gain * exact(process.sample_time) ** block.relative_degree)
        system = cascade(gain, zeros, poles)
    return np.vstack([np.column_stack([system.a, system.b]), np.append(system.c, system.d)])


def octaves_of(ratio: float) -> int:
    """Return the fewest doublings that take 1 to the ratio or beyond."""
    return math.ceil(math.log2(max(ratio, 1.0)))


def a_delta_ladder(generator: Reals, rungs: int) -> list[Reals]:
    """Return exp(generator / 2^j) − I for j = 0 to at least `rungs`, by scaling and squaring a Taylor series.

    Leaving out the I keeps slow modes accurate. The last two columns are those of the inputs, d and u.
    """
    halvings = max(rungs, octaves_of(abs(generator[:, :-2]).sum(axis=1).max()) + _SPARE_HALVINGS)
    small = generator / 2.0**halvings
    a_delta = small / _TAYLOR_TERMS
    for term in range(_TAYLOR_TERMS - 1, 0, -1):
        a_delta = (small + small @ a_delta) / term
    ladder: list[Reals] = [a_delta]
    for _ in range(halvings):
        ladder.append(squared_a_delta(ladder[-1]))
    return ladder[::-1]


def squared_a_delta(a_delta: Reals) -> Reals:
    """Return M² − I, given M − I."""
    return a_delta + a_delta + a_delta.dot(a_delta)
