"""The size of each closed-loop pole's mode in the output."""

import math

import numpy as np

from zlocus.analysis.loop import LoopAnalysis
from zlocus.arrays import Complexes, Reals
from zlocus.design.law import ControlLaw
from zlocus.design.process import Process
from zlocus.lti.delta_zpk import log_z, radial_excess
from zlocus.lti.exact import log2

# A residue is read this far from its pole, as a share of the pole's distance from the unit circle.
_BESIDE_POLE = 1e-3
_PROBE_DIRECTION = np.exp(1j)
# Past this value of log |L|, |1 + L| is taken to be |L|, which might overflow.
_LARGEST_LOG = 300
# The grid of real z above 1 that bounds the load's peak: its points, and how far below the slowest pole it begins.
_DECAY_RATES, _BELOW_SLOWEST = 40, 100


def mode_sizes(process: Process, law: ControlLaw, loop: LoopAnalysis, poles: Complexes) -> Reals:
    """Return the amplitude in y of each of these poles' modes, in percent, for a stable loop.

    It is the larger of two: after a step of r, relative to y's final value, and after a step of a load at the plant's
    input, relative to y's peak. The sizes err on the large side, so that no pole that matters is passed over.
    """
    if not loop.final:
        return np.full(len(poles), math.inf)
    with np.errstate(all="ignore"):
        shift = _BESIDE_POLE * -radial_excess(poles) / 2 * _PROBE_DIRECTION
        beside = poles + shift
        # Unlike a residue formula, a value beside the pole also serves for repeated poles and for cancelled ones.
        common = np.log(abs(shift / beside)) - _log_return_difference(loop, beside) + _log_plant_size(process, beside)
        from_reference = law.reference.delta_zpk.log_at(beside).real - math.log(abs(loop.final))
        from_load = -_log_load_peak(process, loop)
        sizes = 100 * np.where(poles.imag == 0, 1, 2) * np.exp(common + np.maximum(from_reference, from_load))
    return np.nan_to_num(sizes, nan=math.inf, posinf=math.inf)


def _log_return_difference(loop: LoopAnalysis, offsets: Complexes) -> Reals:
    """Return log |1 + L|."""
    logs = loop.gain.log_at(offsets)
    return np.where(logs.real < _LARGEST_LOG, np.log(abs(1 + np.exp(logs))), logs.real)


def _log_plant_size(process: Process, offsets: Complexes) -> Reals:
    """Return the log of the plant's gain to a mode of u, counted from when y begins to move.

    A zero of the sampled plant hides a mode at the samples only, so the continuous plant's gain counts too.
    """
    sampled = process.sampled_output
    at_samples = sampled.undelayed(1).delta_zpk.log_at(offsets).real
    if process.is_discrete:
        return at_samples
    plant, places = process.plant * process.actuator, log_z(offsets)
    s = places / process.sample_time
    between = log2(plant.gain) * math.log(2) + np.log(abs(offsets / places))
    for roots, sign in ((plant.zeros, 1), (plant.poles, -1)):
        for root in roots:
            between = between + sign * np.log(abs(s - complex(root)))
    return np.maximum(at_samples, between)


def _log_load_peak(process: Process, loop: LoopAnalysis) -> float:
    """Return the log of a lower bound on the peak of y after a unit load step.

    At a real z above 1, the transfer function from the load is a weighted mean of that response.
    """
    slowest = float(abs(loop.poles).min())
    offsets = np.geomspace(slowest / _BELOW_SLOWEST, 1.0, _DECAY_RATES) + 0j
    sizes = process.sampled_output.undelayed(1).delta_zpk.log_at(offsets).real - _log_return_difference(loop, offsets)
    return float(np.nanmax(sizes))
