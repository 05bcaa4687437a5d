"""A plant behind a zero-order hold, as state space that also gives the output between samples."""

import math
from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Reals
from zlocus.lti.exact import exact
from zlocus.lti.model import Model
from zlocus.lti.state_space import StateSpace, cascade
from zlocus.sampling.timing import split_dead_time

_SUBSTEP_OCTAVES = 5
_MOST_SUBSTEP_OCTAVES = 9
_TAYLOR_TERMS = 12


@dataclass(frozen=True, eq=False)
class HeldPlant:
    """Dead time is a shift of the output, so it needs no states.

    `system` gives the sample that is measured `lag` samples later. Row i of `readout`, applied to [x(k), u(k)], is
    the output at (k + `fractions[i]`)·h + `dead_time`. A plant given in z has no output between samples, and no rows.
    """

    system: StateSpace
    lag: int
    dead_time: float
    fractions: Reals
    readout: Reals
    is_smooth: bool


def hold_plant(plant: Model, sample_time: float) -> HeldPlant:
    if plant.variable == "z":
        factored = plant.factored
        borrowed = max(0, len(plant.zeros) - len(plant.poles))
        system = cascade(factored.gain, factored.zeros, np.append(factored.poles, [-1.0] * borrowed))
        return HeldPlant(system, plant.lag - borrowed, 0.0, np.zeros(0), np.zeros((0, system.order + 1)), True)
    period = exact(sample_time)
    lag, lead = split_dead_time(plant.dead_time, period)
    zeros, poles = (
        np.array([complex(root) * sample_time for root in roots], complex) for roots in (plant.zeros, plant.poles)
    )
    continuous = cascade(float(plant.gain * period**plant.relative_degree), zeros, poles)
    order = continuous.order
    generator = np.zeros((order + 1, order + 1))
    generator[:order] = np.column_stack([continuous.a, continuous.b])
    output = np.append(continuous.c, continuous.d)
    fastest = abs(poles).max(initial=0.0)
    octaves = min(max(_SUBSTEP_OCTAVES, _octaves(20 * abs(poles.imag).max(initial=0.0))), _MOST_SUBSTEP_OCTAVES)
    is_smooth = fastest < 0.5
    finest = octaves if is_smooth else max(octaves, min(_octaves(160 * fastest), 60))
    ladder = _growth_ladder(generator, finest)
    fractions, readout = _readout(output, ladder, octaves, finest)
    measured = output + output @ _growth_ladder(generator * float(lead), 0)[0] if lead else output
    system = StateSpace(ladder[0][:order, :order], ladder[0][:order, order], measured[:order], float(measured[order]))
    return HeldPlant(system, lag, float(lag - lead) * sample_time, fractions, readout, is_smooth)


def _octaves(ratio: float) -> int:
    return math.ceil(math.log2(max(ratio, 1.0)))


def _growth_ladder(generator: Reals, rungs: int) -> list[Reals]:
    """exp(generator / 2^j) − I for j = 0 to at least `rungs`. Leaving out the I keeps slow modes accurate."""
    halvings = max(rungs, _octaves(abs(generator[:, :-1]).sum(axis=1).max()) + 6)
    small = generator / 2.0**halvings
    growth = small / _TAYLOR_TERMS
    for term in range(_TAYLOR_TERMS - 1, 0, -1):
        growth = (small + small @ growth) / term
    ladder: list[Reals] = [growth]
    for _ in range(halvings):
        ladder.append(doubled(ladder[-1]))
    return ladder[::-1]


def doubled(growth: Reals) -> Reals:
    """From M − I to M² − I."""
    return 2 * growth + growth @ growth


def _readout(output: Reals, ladder: list[Reals], octaves: int, finest: int) -> tuple[Reals, Reals]:
    """Steps of 2^−octaves through the period, and finer ones at its start, where fast modes die out."""
    fractions, rows, rung = [0.0], [output], finest
    while fractions[-1] < 1:
        if rung > octaves and fractions[-1] >= 32 * 2.0**-rung:
            rung -= 1
        fractions.append(fractions[-1] + 2.0**-rung)
        rows.append(rows[-1] + rows[-1] @ ladder[rung])
    return np.array(fractions), np.array(rows)
