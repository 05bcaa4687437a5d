"""The choice, among the starts of a kind of controller, of a sound one that is about as fast as the loop was."""

import math
from collections.abc import Iterable

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, analyze_without_locus
from zlocus.project.document import Project

# A peak sensitivity up to this is always good enough.
_SOUND_SENSITIVITY = 2.0
# A start may have this many times the old peak sensitivity, settle this many times later, and rise this many times
# faster or slower.
_MORE_SENSITIVE, _LATER, _RISE_WITHIN = 1.25, 1.5, 3.0
# Too high a sensitivity is worse than being slow by the same factor.
_WEIGHT_OF_SENSITIVITY = 3.0
# y settles near r if the steady error of a unit step is no more than this.
_LARGEST_ERROR = 0.1
# The distances for a loop that settles far from r, one that goes the wrong way or never settles, and an unstable one.
_OFF_TARGET, _REVERSED, _UNSTABLE = 10.0, 1e3, 1e6
# The window waits for the search, so it stops once it has analyzed loops with this many poles in all.
_MOST_POLES = 600


def is_working(analysis: Analysis) -> bool:
    """Return whether the loop is one to imitate: it is stable, crosses over, and y settles near r."""
    error = analysis.loop.steady_state_error
    settles = analysis.margins.crossover and analysis.figures.settling_time
    return bool(settles) and error is not None and abs(error) <= _LARGEST_ERROR


def most_like(trials: Iterable[Project], old: Analysis | None) -> Project:
    """Return the first trial that is good enough, or else the nearest. If none can be analyzed, return the first."""
    scored: list[tuple[float, Project]] = []
    poles = 0
    for trial in trials:
        try:
            analysis = analyze_without_locus(trial)
        except InputError:
            scored.append((math.inf, trial))
            continue
        scored.append((_distance(analysis, old if old and is_working(old) else None), trial))
        poles += len(analysis.loop.poles)
        if scored[-1][0] == 0 or (poles > _MOST_POLES and analysis.stable):
            break
    return min(scored, key=lambda pair: pair[0])[1]


def _distance(new: Analysis, old: Analysis | None) -> float:
    """Return the sum of the logs of the factors by which the new loop is out of bounds."""
    if not new.stable:
        return _UNSTABLE
    if new.law.is_reversed(new.loop.final) or not new.figures.settling_time:
        return _REVERSED
    sound = max(_SOUND_SENSITIVITY, _MORE_SENSITIVE * old.loop.peak_sensitivity if old else 0.0)
    distance = _WEIGHT_OF_SENSITIVITY * max(math.log(new.loop.peak_sensitivity / sound), 0.0)
    if abs(new.loop.steady_state_error or 0.0) > _LARGEST_ERROR:
        distance += _OFF_TARGET
    if old and old.figures.settling_time:
        distance += max(math.log(new.figures.settling_time / old.figures.settling_time / _LATER), 0.0)
    if old and old.figures.rise_time and new.figures.rise_time:
        distance += max(abs(math.log(new.figures.rise_time / old.figures.rise_time)) - math.log(_RISE_WITHIN), 0.0)
    return distance
