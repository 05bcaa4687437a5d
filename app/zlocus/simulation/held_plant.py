"""A process behind a zero-order hold, with the output between samples too."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from zlocus.arrays import Reals
from zlocus.design.process import Process
from zlocus.lti.exact import exact
from zlocus.sampling.timing import split_dead_time
from zlocus.simulation.plant_state_space import PlantStateSpace, a_delta_ladder, octaves_of, plant_state_space

_SUBSTEP_OCTAVES = 5
_MOST_SUBSTEP_OCTAVES = 9


@dataclass(frozen=True, eq=False)
class HeldPlant:
    """The loop's delay is a line of `lag` samples in front of the plant, whose clock is `ahead` samples fast.

    Rows apply to [x, d, u] at the start of one of the plant's periods. `sensed` gives what the controller reads at
    that sample, `sampled` the output at a sample instant, and row i of `readout` the output `fractions[i]` of a period
    on. A plant given in z has no output between samples, and no such rows. `tiers` are ever smaller choices of
    both. Two `probes` give the output's distance from the chord across a period, and the others the output itself.
    """

    network: PlantStateSpace
    a_delta: Reals
    lag: int
    ahead: float
    sensed: Reals
    sampled: Reals
    fractions: Reals
    readout: Reals
    tiers: tuple[tuple[Reals, Reals], ...]
    probes: Reals


@lru_cache(maxsize=16)
def hold_plant(process: Process, reads_states: bool = False) -> HeldPlant:
    network, period = plant_state_space(process, reads_states), exact(process.sample_time)
    lag, lead = split_dead_time(network.input_delay + network.sensor_delay, period)
    own_lag, own_lead = split_dead_time(network.input_delay, period)
    ahead = lag - own_lag + float(own_lead)
    sensed, sampled = network.later(network.sensed, float(lead)), network.later(network.output, float(own_lead))
    if network.is_discrete:
        nothing = np.zeros((0, len(sampled)))
        return HeldPlant(
            network, network.generator[:-1], lag, ahead, sensed, sampled, np.zeros(0), nothing, (), nothing
        )
    fastest, turning = (abs(part).max(initial=0.0) for part in (network.poles, network.poles.imag))
    octaves = min(max(_SUBSTEP_OCTAVES, octaves_of(20 * turning)), _MOST_SUBSTEP_OCTAVES)
    finest = octaves if fastest < 0.5 else max(octaves, min(octaves_of(160 * fastest), 60))
    ladder = a_delta_ladder(network.generator, finest)
    fractions, readout = _readout(network.output, ladder, octaves, finest)
    # A mode that turns or decays much within a period needs every row, however small its ripple looks.
    coarser = [
        np.searchsorted(fractions, np.arange(count + 1) / count) for count in (16, 8, 4, 2) if count > 2 * fastest
    ]
    tiers = (fractions, readout), *((fractions[rows], readout[rows]) for rows in coarser if fastest < 2)
    inner = fractions.searchsorted([0.3, 0.55])
    chord = readout[0] + np.outer(fractions[inner], readout[-1] - readout[0])
    probes = np.concatenate([readout[inner] - chord, readout[[0, *inner, -1]]])
    return HeldPlant(network, ladder[0][:-1], lag, ahead, sensed, sampled, fractions, readout, tiers, probes)


def _readout(output: Reals, ladder: list[Reals], octaves: int, finest: int) -> tuple[Reals, Reals]:
    """Steps of 2^−octaves through the period, and finer ones at its start, where fast modes die out."""
    fractions, rows, rung = [0.0], [output], finest
    while fractions[-1] < 1:
        if rung > octaves and fractions[-1] >= 32 * 2.0**-rung:
            rung -= 1
        fractions.append(fractions[-1] + 2.0**-rung)
        rows.append(rows[-1] + rows[-1] @ ladder[rung])
    return np.array(fractions), np.array(rows)
