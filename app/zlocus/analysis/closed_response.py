"""The closed loop's frequency responses."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.frequency_response import LARGEST_LOG, around_resonances, clipped_exp
from zlocus.analysis.loop import LoopAnalysis
from zlocus.analysis.margins import DB_PER_NEPER
from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import DeltaZpk, circle_offset, log_z

_POINTS = 300
# Distances from a resonance, in units of its pole's decay rate.
_ACROSS_PEAK = np.sinh(np.linspace(-3.0, 3.0, 15))
_MOST_PEAKS = 40
_PARABOLAS, _TINY = 3, 1e-300
# The grid starts this many times lower than the open loop's Bode plot.
_BELOW_BODE = 4
# It stops short of Nyquist by this share.
_NYQUIST_GAP = 1e-9


@dataclass(frozen=True, eq=False)
class ClosedResponse:
    """The responses of the open and the closed loop, as logarithms at each `frequency` in rad/s.

    Their imaginary parts are phases that do not wrap. `tracking` is from the reference to the samples of the true
    output, and `error` to r − y. `controller` is the rest of the loop beside the `plant`. `control` is CS, from noise
    to −u, and `load` is PS, from a load at the plant's input to the measurement.
    """

    frequency: Reals
    loop: Complexes
    sensitivity: Complexes
    complementary: Complexes
    tracking: Complexes
    error: Complexes
    plant: Complexes
    controller: Complexes
    control: Complexes
    load: Complexes


def closed_response(loop: LoopAnalysis, plant: DeltaZpk) -> ClosedResponse:
    sample_time, circle = loop.sample_time, CircleResponse(plant.cancellation[0])
    lowest = loop.bode.lowest * sample_time / _BELOW_BODE
    places = log_z(loop.poles[loop.poles.imag > 0][:_MOST_PEAKS])
    peaks = places.imag[:, None] + np.outer(places.real, _ACROSS_PEAK)
    # A resonance that the controller cancels is in the plant's grid, and not in the loop's.
    grids = np.geomspace(lowest, math.pi, _POINTS), loop.bode.frequency * sample_time, circle.grid.frequency
    angles = np.unique(np.concatenate([*grids, peaks.ravel()]))
    angles = angles[(angles >= lowest) & (angles < math.pi * (1 - _NYQUIST_GAP))]
    gain = loop.gain
    # The return difference, 1 + L, at z = ∞.
    at_infinity = 1 + gain.gain if len(gain.zeros) == gain.order else 1.0
    at_origin = loop.poles == -1
    sensitivity_zpk = DeltaZpk(1 / at_infinity, gain.all_poles, loop.poles[~at_origin], int(at_origin.sum()))
    with np.errstate(all="ignore"):
        open_loop, forward, sensitivity = (
            CircleResponse(model.cancellation[0]).log_value(angles) for model in (gain, loop.forward, sensitivity_zpk)
        )
        tracking = forward + sensitivity
        error = sensitivity if loop.forward is gain else np.log(-np.expm1(tracking))
        own = circle.log_value(angles)
        closed = {
            "sensitivity": sensitivity,
            "complementary": open_loop + sensitivity,
            "tracking": tracking,
            "error": error,
            "control": open_loop + sensitivity - own,
            "load": own + sensitivity,
        }
        curves = {
            name: _from_nearest_turn(curve, -1 if name in ("sensitivity", "error") else 0)
            for name, curve in closed.items()
        }
        return ClosedResponse(angles / sample_time, open_loop, plant=own, controller=open_loop - own, **curves)


def sensitivity_levels(loop: LoopAnalysis, plant: DeltaZpk | None) -> tuple[Reals, dict[str, Reals]]:
    """Return frequencies in rad/s, and the magnitudes in dB of S and T and, given the plant, of CS and PS.

    It works on the loop's own sweep and leaves out the phases, which makes it quick enough for each frame of a drag.
    """
    swept = loop.sweep
    if loop.response is None or swept is None:
        return np.zeros(0), {}
    if plant is not None:
        extra = np.concatenate([[], *around_resonances(log_z(plant.poles[plant.poles.imag > 0]).tolist())])
        extra = extra[(extra > 0) & (extra < math.pi)]
        swept = swept.merged(extra, loop.response.log_value(extra))
    with np.errstate(all="ignore"):
        sensitivity = -np.log(abs(1 + swept.values))
        levels = {"S": sensitivity, "T": np.log(abs(swept.values)) + sensitivity}
        if plant is not None:
            own = plant.log_at(np.expm1(1j * swept.frequency)).real
            levels |= {"CS": levels["T"] - own, "PS": own + sensitivity}
    return swept.frequency / loop.sample_time, {name: DB_PER_NEPER * level for name, level in levels.items()}


def refined_peak(
    loop: LoopAnalysis, plant: DeltaZpk, name: str, frequency: Reals, levels: Reals
) -> tuple[float, float]:
    """Return the frequency and the level in dB of the highest point of a closed-loop response.

    `name` is that of an attribute of ClosedResponse, which has these `levels`. The peak is sought between the
    neighbours of the highest of them, by parabolas through the exact response.
    """

    def level_at(place: float) -> float:
        offset = circle_offset(place * loop.sample_time)
        gain, own, forward = (_value(model, offset) for model in (loop.gain, plant, loop.forward))
        above = {
            "sensitivity": 1,
            "complementary": gain,
            "tracking": forward,
            "error": 1 + gain - forward,
            "control": gain / own,
            "load": own,
        }
        return 20 * math.log10(abs(above[name] / (1 + gain or _TINY)) or _TINY)

    index = int(levels.argmax())
    points = list(
        zip(
            frequency[max(index - 1, 0) : index + 2].tolist(),
            levels[max(index - 1, 0) : index + 2].tolist(),
            strict=True,
        )
    )
    for _ in range(_PARABOLAS if len(points) == 3 else 0):
        (left, low), (middle, high), (right, other) = points
        first, second = (middle - left) * (high - other), (right - middle) * (high - low)
        if not 0 < first + second < math.inf:
            break
        vertex = middle + ((right - middle) * second - (middle - left) * first) / (2 * (first + second))
        points = sorted([*points, (vertex, level_at(vertex))])
        best = max((1, 2), key=lambda place: points[place][1])
        points = points[best - 1 : best + 2]
    return max(points, key=lambda point: point[1])


def _value(model: DeltaZpk, offset: complex) -> complex:
    value = model.log_and_slope(offset)[0]
    return cmath.exp(complex(min(max(value.real, -LARGEST_LOG), LARGEST_LOG), value.imag))


def sensitivity_of(bode: Bode) -> Reals:
    """Return |S| in dB, at the points of a loop gain's Bode plot."""
    with np.errstate(all="ignore"):
        return -20 * np.log10(abs(1 + clipped_exp(bode.magnitude / DB_PER_NEPER + 1j * np.radians(bode.phase))))


def _from_nearest_turn(log_values: Complexes, index: int) -> Complexes:
    """Return the response with whole turns taken off, so that its phase at this index is within half a turn of zero."""
    return log_values - 2j * math.pi * round(float(np.nan_to_num(log_values[index].imag)) / (2 * math.pi))
