"""The search for the best values of the free numbers.

Its effort is counted in trials, not in seconds, so that it is repeatable.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from zlocus.arrays import Reals
from zlocus.design.process import Process
from zlocus.errors import InputError
from zlocus.evaluation.analyze import control_law
from zlocus.project.document import Project
from zlocus.tuning.free_parameters import FreeParameters
from zlocus.tuning.objective import WORST_MARGIN, Measure, measure, widest_margin

SEARCH_DIGITS = 8
# What changing a number costs, in margin, for each factor of e once the change is large. It keeps the numbers that
# do not matter where they were.
_CHANGE_COST = 0.003
# The search aims this far inside the limits, which leaves room for rounding.
_CLEARANCE = 3e-4
# What each unit of shortfall costs when the objective is load rejection.
_SHORTFALL_COST = 30.0
# What each miss costs, so that of two near designs the one that barely misses a requirement is the worse.
_MISS_COST = 0.02
# What ringing costs: margin that is bought with a ringing u is not worth having.
_RINGING_COST = 0.5
# The least score, before those costs, of a design that meets every requirement.
_LEAST_MET_SCORE = -0.5
# The base scores of a loop in which y goes the wrong way, of an unstable loop, and of a design that cannot be made.
_REVERSED, _UNSTABLE, _IMPOSSIBLE = -5e3, -1e4, -1e6
# One run of SLSQP moves each coordinate by no more than this.
_REACH = 7.0
# The bounds on the size of any value, and of any coordinate: e^230 is about 1e100.
_LARGEST_VALUE, _LARGEST_PLACE = 1e100, 230
# A stage's budget of trials is its share times one more than the number of axes, of which only this many count.
_MOST_AXES_OF_EFFORT = 8
_SLSQP_SHARE, _POLISH_SHARE, _STABILIZING_SHARE, _RANDOM_SHARE = 30, 25, 30, 8
# The edge of Nelder-Mead's first simplex: for the first polish, after a restart, and in the search for stability.
_POLISH_STEP, _RESTART_STEP, _STABILIZING_STEP = 0.15, 0.4, 1.0
# The search climbs from this many of the best starts, and then restarts until the requirements are met.
_FIRST_STARTS, _MOST_RESTARTS = 2, 4
_SIGN_FLIP_CHANCE = 0.3


class SearchPoint(NamedTuple):
    """A design that the search has tried. `score` is what the search climbs.

    Any design that meets the requirements outranks all that do not. One in which y goes the wrong way never counts as
    meeting them, and ranks below every other stable design.
    """

    is_met: bool
    score: float
    values: tuple[float, ...]
    project: Project
    measured: Measure

    @property
    def rank(self) -> tuple[bool, float]:
        return self.is_met, self.score


class _StageOverError(Exception):
    """The signal that ends a stage: it has had its share of trials, or has no reason to go on."""


class Search:
    """A multistart search by SLSQP and Nelder-Mead. After each new trial, `on_trial` is told the best design so far."""

    def __init__(
        self, free: FreeParameters, processes: Sequence[Process], on_trial: Callable[[SearchPoint], None]
    ) -> None:
        self._free, self._processes, self._on_trial = free, processes, on_trial
        self._axes, self._widest = free.axes, widest_margin(free.project)
        self._wants_load = free.project.tuning.objective == "load"
        self._initial_places = self._places([axis.start for axis in self._axes])
        self._effort = 1 + min(len(self._axes), _MOST_AXES_OF_EFFORT)
        self._tried: dict[tuple[float, ...], SearchPoint] = {}
        self.best = SearchPoint(False, -math.inf, (), free.project, Measure(math.inf))

    def run(self, starts: Iterable[Sequence[float]]) -> SearchPoint:
        """Return the best design found from these starts, with random restarts while none meets the requirements."""
        ranked = sorted(map(self.trial, starts), key=lambda trial: trial.score, reverse=True)
        for start in self._distinct(ranked)[:_FIRST_STARTS]:
            self._climb(start)
        self._polish(self.best, _POLISH_STEP, _POLISH_SHARE)
        random, others = np.random.default_rng(0), self._distinct(ranked)[_FIRST_STARTS:]
        for attempt in range(_MOST_RESTARTS):
            if self.best.is_met:
                break
            scattered = [self._random_trial(random, 1.0 + attempt) for _ in range(_RANDOM_SHARE * self._effort)]
            for start in (max(scattered, key=lambda trial: trial.score), *others[attempt : attempt + 1]):
                self._climb(start)
            self._polish(self.best, _RESTART_STEP, _POLISH_SHARE)
        return self.best

    def trial(self, values: Sequence[float], digits: int = SEARCH_DIGITS) -> SearchPoint:
        """Return the design at these values, clipped to their bounds. Only one at SEARCH_DIGITS can become `best`."""
        values = tuple(axis.within(value) for axis, value in zip(self._axes, values, strict=True))
        if digits != SEARCH_DIGITS:
            return self._evaluate(values, digits)
        if values not in self._tried:
            trial = self._tried[values] = self._evaluate(values, digits)
            self.best = max(self.best, trial, key=lambda each: each.rank)
            self._on_trial(self.best)
        return self._tried[values]

    def _evaluate(self, values: tuple[float, ...], digits: int) -> SearchPoint:
        try:
            with np.errstate(all="ignore"):
                project = self._free.project_at(values, digits)
                measured = measure(project, control_law(project), self._processes)
        except (InputError, ArithmeticError, np.linalg.LinAlgError):
            return SearchPoint(False, _IMPOSSIBLE, values, self._free.project, Measure(math.inf))
        if measured.margins is None or measured.smoothed is None:
            return SearchPoint(False, _UNSTABLE - measured.log_radius, values, project, measured)
        shortfall, change = float(np.minimum(measured.margins, 0).sum()), self._change_cost(self._places(values))
        if self._wants_load:
            score = measured.rejection + _SHORTFALL_COST * shortfall
        elif shortfall:
            score = shortfall - _MISS_COST * int((measured.margins < 0).sum()) - change / 10 - 1
        else:
            tightest = min(max(float(measured.smoothed.min()), _LEAST_MET_SCORE), self._widest)
            score = tightest - change - _RINGING_COST * measured.ringing
        if measured.is_reversed:
            return SearchPoint(False, _REVERSED + score, values, project, measured)
        return SearchPoint(not shortfall, score, values, project, measured)

    def _climb(self, start: SearchPoint) -> None:
        """Move into stability if need be, and then along the requirements by sequential quadratic programming."""
        if start.measured.smoothed is None:
            start = self._polish(start, _STABILIZING_STEP, _STABILIZING_SHARE, until_stable=True)
        if start.measured.smoothed is None:
            return
        possible, origin = start.measured.smoothed > WORST_MARGIN, self._places(start.values)

        def margins_and_rejection(point: Reals) -> tuple[Reals, float]:
            measured = self._at(point[:-1], start).measured
            if measured.smoothed is None or (measured.is_reversed and not start.measured.is_reversed):
                return np.full(possible.sum(), WORST_MARGIN), start.measured.rejection
            return measured.smoothed[possible], measured.rejection

        # The last variable is the margin that every requirement must have.
        def cost(point: Reals) -> float:
            if self._wants_load:
                return (start.measured.rejection - margins_and_rejection(point)[1] - _SHORTFALL_COST * point[-1]) / 2
            measured = self._at(point[:-1], start).measured
            ringing = measured.ringing if point[-1] > 0 else 0.0
            return 3 * (self._change_cost(point[:-1]) + _RINGING_COST * ringing - point[-1])

        widest = _CLEARANCE if self._wants_load else self._widest + _CLEARANCE
        constraint = {"type": "ineq", "fun": lambda point: margins_and_rejection(point)[0] - point[-1]}
        self._minimize(
            cost,
            np.append(origin, min(start.measured.smoothed[possible].min(initial=widest), widest)),
            _SLSQP_SHARE,
            method="SLSQP",
            bounds=[*self._bounds(origin), (WORST_MARGIN, widest)],
            constraints=[constraint] if possible.any() else [],
            options={"eps": 1e-4 if self._wants_load else 1e-3, "ftol": 1e-4, "maxiter": 40},
        )

    def _polish(self, start: SearchPoint, step: float, share: int, until_stable: bool = False) -> SearchPoint:
        """Return the best design that the Nelder-Mead simplex method finds. It minds neither corners nor jumps."""
        origin, found = self._places(start.values), [start]

        def cost(places: Reals) -> float:
            found.append(self._at(places, start))
            if until_stable and found[-1].measured.margins is not None:
                raise _StageOverError
            return -found[-1].score

        simplex = np.vstack([origin, origin - step * np.eye(len(origin))])
        options = {"initial_simplex": simplex, "xatol": 3e-3, "fatol": 3e-4, "adaptive": len(origin) > 2}
        self._minimize(cost, origin, share, method="Nelder-Mead", options=options)
        return max(found, key=lambda trial: trial.score)

    def _minimize(self, cost: Callable[[Reals], float], origin: Reals, share: int, **settings: object) -> None:
        """Run SciPy's minimizer until it ends or has had its share of trials. Its findings are in the trials."""
        from scipy.optimize import minimize

        limit = len(self._tried) + share * self._effort

        def counted(point: Reals) -> float:
            if len(self._tried) > limit or not np.isfinite(point).all():
                raise _StageOverError
            return cost(point)

        with suppress(_StageOverError):
            minimize(counted, origin, **settings)

    def _random_trial(self, random: np.random.Generator, spread: float) -> SearchPoint:
        """Try a random design around the best one.

        While nothing is stable with y going the right way, the gain may have the wrong sign, so that is sometimes
        flipped.
        """
        values, measured = list(self.best.values), self.best.measured
        may_have_wrong_sign = self._free.has_gain and (measured.margins is None or measured.is_reversed)
        if may_have_wrong_sign and random.random() < _SIGN_FLIP_CHANCE:
            values[0] *= -1
        places = self._places(values) + spread * random.normal(size=len(values))
        return self._at(places, self.best._replace(values=tuple(values)))

    def _distinct(self, ranked: list[SearchPoint]) -> list[SearchPoint]:
        """Return the ranked designs, without those that are close to a better one."""
        kept: list[SearchPoint] = []
        for trial in ranked:
            if all(abs(self._places(trial.values) - self._places(other.values)).max() > 1 for other in kept):
                kept.append(trial)
        return kept

    def _at(self, places: Reals, like: SearchPoint) -> SearchPoint:
        """Try the design at these coordinates, with the signs of `like`."""
        bounded = np.nan_to_num(places).clip(-_LARGEST_PLACE, _LARGEST_PLACE).tolist()
        return self.trial([axis.value_at(*pair) for axis, *pair in zip(self._axes, bounded, like.values, strict=True)])

    def _places(self, values: Sequence[float]) -> Reals:
        return np.array([axis.place_of(value) for axis, value in zip(self._axes, values, strict=True)])

    def _bounds(self, origin: Reals) -> list[tuple[float, float]]:
        bounds = []
        for axis, place in zip(self._axes, origin.tolist(), strict=True):
            lowest, highest = axis.place_of(-_LARGEST_VALUE if axis.scale else 0.0), axis.place_of(_LARGEST_VALUE)
            bounds.append((max(place - _REACH, lowest), min(place + _REACH, highest)))
        return bounds

    def _change_cost(self, places: Reals) -> float:
        """Return the cost of having moved from the user's design to these coordinates, as a pseudo-Huber loss."""
        return _CHANGE_COST * float((np.hypot(1, places - self._initial_places) - 1).sum())
