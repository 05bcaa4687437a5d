"""Every discrete equivalent of one model, measured against the original."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.closed_loop_poles import closed_loop_poles
from zlocus.analysis.comparison_bode import bode_of, frequencies_for, log_response, lowest_frequency
from zlocus.analysis.continuous_response import continuous_margins
from zlocus.analysis.crossings import find_crossings
from zlocus.analysis.margins import DB_PER_NEPER, Margins, find_margins
from zlocus.arrays import Complexes, Reals
from zlocus.design.methods.direct import Direct
from zlocus.errors import InputError
from zlocus.evaluation.analyze import loop_gain, own_controller
from zlocus.lti.delta_zpk import inside_circle
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Roots
from zlocus.notation.quantities import in_both_units, round_significant
from zlocus.progress import UNWATCHED, Progress
from zlocus.project.document import Project
from zlocus.sampling.c2d import DISCRETIZATIONS, discretize, lost_stability
from zlocus.sampling.resonances import prewarp_frequency
from zlocus.simulation.open_step import open_step, open_step_duration
from zlocus.simulation.step import Signal
from zlocus.studies.change_sample_time import at_sample_time, continuous_controller, continuous_plant

PREWARPED = "prewarped"
TITLES = {"tustin": DISCRETIZATIONS["tustin"].title, PREWARPED: "Tustin, prewarped"} | {
    key: method.title for key, method in DISCRETIZATIONS.items()
}

_BAND_POINTS = 240
# The plots have this many evenly spaced points more, in the decade below Nyquist.
_POINTS_NEAR_NYQUIST = 60
# Shares of Nyquist: where the responses end, where a given band must end by, and the highest crossover to prewarp at.
_HIGHEST_SHARE, _HIGHEST_BAND_END, _HIGHEST_PREWARP = 0.999, 1.001, 0.9
# The cap on log |H(z)/H(s)|, which keeps the RMS error from overflowing.
_LARGEST_LOG_RATIO = 100
# A root that would lie beyond this value of log |z| is left out.
_FARTHEST_LOG_RADIUS = 50


@dataclass(frozen=True)
class RestOfLoop:
    """The part of the loop that lies in series with the model. `continuous` is None where that has no form in s."""

    discrete: Zpk
    continuous: Zpk | None


NOTHING_ELSE = RestOfLoop(Zpk(ONE, variable="z"), Zpk(ONE, variable="s"))


@dataclass(frozen=True)
class BandError:
    """The error of a discrete equivalent over a band of frequencies.

    `gain` and `phase` are the largest, in dB and in degrees. `rms` is that of |H(z)/H(s) − 1|, in percent, on a
    logarithmic scale of frequency.
    """

    gain: float
    phase: float
    rms: float


@dataclass(frozen=True, eq=False)
class Equivalent:
    """One discrete equivalent, with its responses and, if it was put in a loop, that loop's margins."""

    model: Zpk
    bode: Bode
    step: Signal | None
    error: BandError
    warnings: tuple[str, ...]
    margins: Margins | None = None
    is_loop_stable: bool = False


@dataclass(frozen=True, eq=False)
class Comparison:
    """A model in s beside its discrete equivalents.

    `equivalents` has the keys of TITLES. A method that does not apply has the reason in its place.
    """

    model: Zpk
    sample_time: float
    band: tuple[float, float]
    prewarp: float
    duration: float
    bode: Bode
    step: Signal | None
    margins: Margins | None
    equivalents: dict[str, Equivalent | str]


def around_controller(project: Project, sample_time: float) -> RestOfLoop:
    """Return the project's loop without its controller, at this sample time."""
    discrete = loop_gain(at_sample_time(replace(project, controller=Direct("1")), sample_time))
    try:
        return RestOfLoop(discrete, continuous_plant(project))
    except InputError:
        return RestOfLoop(discrete, None)


def around_plant(project: Project, sample_time: float) -> RestOfLoop:
    """Return the project's loop without its plant, at this sample time."""
    continuous = continuous_controller(project)
    retimed = at_sample_time(project, sample_time)
    return RestOfLoop(own_controller(retimed) * retimed.filter.model(), continuous)


def compare_equivalents(
    model: Zpk,
    sample_time: float,
    rest: RestOfLoop | None = None,
    band: tuple[float | None, float | None] = (None, None),
    prewarp: float | None = None,
    progress: Progress = UNWATCHED,
) -> Comparison:
    """Discretize a model by every method, and measure each result against it.

    By default the band ends at half of Nyquist, and prewarping is at a resonance or notch, or else at the crossover.
    """
    if model.gain == 0:
        raise InputError("The model is zero, so there is nothing to compare.")
    nyquist = math.pi / sample_time
    lowest = lowest_frequency(model, sample_time)
    low, high = _band(band, lowest, nyquist)
    margins = continuous_margins((model * rest.continuous).minimal()) if rest and rest.continuous else None
    crossover = margins.crossover if margins else 0.0
    prewarp = prewarp or prewarp_frequency(model, sample_time)
    prewarp = prewarp or round_significant(crossover if 0 < crossover < _HIGHEST_PREWARP * nyquist else nyquist / 4, 3)
    highest, near_nyquist = _HIGHEST_SHARE * nyquist, np.linspace(0.1, 1, _POINTS_NEAR_NYQUIST) * nyquist
    frequency = np.union1d(frequencies_for(model, min(lowest, low), nyquist), near_nyquist)
    frequency = np.append(frequency[frequency < highest], highest)
    in_band = np.geomspace(low, min(high, highest), _BAND_POINTS)
    original, wanted = (log_response(model, grid, sample_time) for grid in (frequency, in_band))
    duration = open_step_duration(model, sample_time)

    def measure(key: str) -> Equivalent:
        discrete = discretize(model, sample_time, *(("tustin", prewarp) if key == PREWARPED else (key, None))).minimal()
        is_causal = discrete.relative_degree >= 0
        future = [] if is_causal else ["It has more zeros than poles, so it would need future samples."]
        equivalent = Equivalent(
            discrete,
            bode_of(frequency, log_response(discrete, frequency, sample_time), original),
            open_step(discrete, duration, sample_time),
            _band_error(log_response(discrete, in_band, sample_time), wanted),
            (*lost_stability(model, discrete), *future),
        )
        with suppress(InputError):
            return _in_loop(equivalent, rest.discrete, sample_time) if rest and is_causal else equivalent
        return equivalent

    equivalents: dict[str, Equivalent | str] = {}
    for key in TITLES:
        progress.report(len(equivalents) / len(TITLES))
        try:
            equivalents[key] = measure(key)
        except InputError as refusal:
            equivalents[key] = str(refusal)
    bode, step = bode_of(frequency, original), open_step(model, duration, sample_time)
    return Comparison(model, sample_time, (low, high), prewarp, duration, bode, step, margins, equivalents)


def _band(given: tuple[float | None, float | None], lowest: float, nyquist: float) -> tuple[float, float]:
    high = given[1] or nyquist / 2
    low = given[0] or min(lowest, high / 10)
    if not low < high <= nyquist * _HIGHEST_BAND_END:
        raise InputError(f"The band must run upwards, and end by Nyquist, {in_both_units(nyquist)}.", "band")
    return low, high


def _band_error(found: Complexes, wanted: Complexes) -> BandError:
    usable = np.isfinite(found) & np.isfinite(wanted)
    if not usable.any():
        return BandError(math.inf, math.inf, math.inf)
    ratio = found[usable] - wanted[usable]
    phase: Reals = (ratio.imag + math.pi) % (2 * math.pi) - math.pi
    relative = abs(np.expm1(np.minimum(ratio.real, _LARGEST_LOG_RATIO) + 1j * phase))
    return BandError(
        float(abs(ratio.real).max()) * DB_PER_NEPER,
        math.degrees(abs(phase).max()),
        100 * math.sqrt(np.mean(relative**2)),
    )


def _in_loop(equivalent: Equivalent, rest: Zpk, sample_time: float) -> Equivalent:
    loop = equivalent.model * rest
    if loop.gain == 0:
        return equivalent
    margins = find_margins(*find_crossings(CircleResponse(loop.delta_zpk.cancellation[0])), sample_time)
    return replace(equivalent, margins=margins, is_loop_stable=bool(inside_circle(closed_loop_poles(loop)).all()))


def sampled_places(roots: Roots, sample_time: float) -> Complexes:
    """Return z = exp(s·h) for each distinct root in s, leaving out those too far away to matter."""
    places = np.array([complex(root) for root in dict.fromkeys(roots)], complex) * sample_time
    return np.exp(places[places.real < _FARTHEST_LOG_RADIUS])
