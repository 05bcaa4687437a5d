"""The search itself. Its effort is counted in trials, not in seconds, so that it is repeatable."""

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
from zlocus.tuning.objective import HOPELESS, Measure, measure, widest_margin

SEARCH_DIGITS = 8
# What it costs, in margin, to change a number by a factor of e. It keeps those that do not matter where they were.
_RELUCTANCE = 0.003
# A hair inside the limits, which leaves room for rounding.
_CLEARANCE = 3e-4
_PENALTY = 30.0
# Of two near designs, the one that misses a requirement by a hair is the worse.
_EACH_MISS = 0.02
# Margin that is bought with a ringing u is not worth having.
_RINGING = 0.5
_REVERSED, _UNSTABLE, _IMPOSSIBLE = -5e3, -1e4, -1e6
_REACH = 7.0
_MOST_AXES_OF_EFFORT = 8
_SECOND_TRIES = 4


class SearchPoint(NamedTuple):
    """`score` is what the search climbs. Any design that meets the requirements outranks all that do not.

    One in which y goes the wrong way never counts as meeting them, and ranks below every other stable design.
    """

    is_met: bool
    score: float
    values: tuple[float, ...]
    project: Project
    measured: Measure

    @property
    def rank(self) -> tuple[bool, float]:
        return self.is_met, self.score


class _SpentError(Exception):
    """A stage has had its share of trials."""


class Search:
    """`on_trial` is told the best design so far."""

    def __init__(
        self, free: FreeParameters, processes: Sequence[Process], on_trial: Callable[[SearchPoint], None]
    ) -> None:
        self._freedom, self._processes, self._on_trial = free, processes, on_trial
        self._axes, self._widest = free.axes, widest_margin(free.project)
        self._wants_load = free.project.tuning.objective == "load"
        self._home = self._places([axis.start for axis in self._axes])
        self._effort = 1 + min(len(self._axes), _MOST_AXES_OF_EFFORT)
        self._tried: dict[tuple[float, ...], SearchPoint] = {}
        self.best = SearchPoint(False, -math.inf, (), free.project, Measure(math.inf))

    def run(self, starts: Iterable[Sequence[float]]) -> SearchPoint:
        ranked = sorted(map(self.trial, starts), key=lambda trial: trial.score, reverse=True)
        for start in self._unlike(ranked)[:2]:
            self._climb(start)
        self._polish(self.best, 0.15, 25)
        random, others = np.random.default_rng(0), self._unlike(ranked)[2:]
        for attempt in range(_SECOND_TRIES):
            if self.best.is_met:
                break
            scattered = [self._scattered(random, 1.0 + attempt) for _ in range(8 * self._effort)]
            for start in (max(scattered, key=lambda trial: trial.score), *others[attempt : attempt + 1]):
                self._climb(start)
            self._polish(self.best, 0.4, 25)
        return self.best

    def trial(self, values: Sequence[float], digits: int = SEARCH_DIGITS) -> SearchPoint:
        values = tuple(axis.within(value) for axis, value in zip(self._axes, values, strict=True))
        if digits != SEARCH_DIGITS:
            return self._judged(values, digits)
        if values not in self._tried:
            trial = self._tried[values] = self._judged(values, digits)
            self.best = max(self.best, trial, key=lambda each: each.rank)
            self._on_trial(self.best)
        return self._tried[values]

    def _judged(self, values: tuple[float, ...], digits: int) -> SearchPoint:
        try:
            with np.errstate(all="ignore"):
                project = self._freedom.project_at(values, digits)
                measured = measure(project, control_law(project), self._processes)
        except (InputError, ArithmeticError, np.linalg.LinAlgError):
            return SearchPoint(False, _IMPOSSIBLE, values, self._freedom.project, Measure(math.inf))
        if measured.margins is None or measured.eased is None:
            return SearchPoint(False, _UNSTABLE - measured.growth, values, project, measured)
        shortfall, change = float(np.minimum(measured.margins, 0).sum()), self._change(self._places(values))
        if self._wants_load:
            score = measured.rejection + _PENALTY * shortfall
        elif shortfall:
            score = shortfall - _EACH_MISS * int((measured.margins < 0).sum()) - change / 10 - 1
        else:
            score = min(max(float(measured.eased.min()), -0.5), self._widest) - change - _RINGING * measured.ringing
        if measured.is_reversed:
            return SearchPoint(False, _REVERSED + score, values, project, measured)
        return SearchPoint(not shortfall, score, values, project, measured)

    def _climb(self, start: SearchPoint) -> None:
        """Into stability if need be, and then along the requirements by sequential quadratic programming."""
        if start.measured.eased is None:
            start = self._polish(start, 1.0, 30, until_stable=True)
        if start.measured.eased is None:
            return
        possible, origin = start.measured.eased > HOPELESS, self._places(start.values)

        def figures(point: Reals) -> tuple[Reals, float]:
            measured = self._at(point[:-1], start).measured
            if measured.eased is None or measured.is_reversed > start.measured.is_reversed:
                return np.full(possible.sum(), HOPELESS), start.measured.rejection
            return measured.eased[possible], measured.rejection

        # The last variable is the margin that every requirement must have.
        def cost(point: Reals) -> float:
            if self._wants_load:
                return (start.measured.rejection - figures(point)[1] - _PENALTY * point[-1]) / 2
            ringing = self._at(point[:-1], start).measured.ringing * (point[-1] > 0)
            return 3 * (self._change(point[:-1]) + _RINGING * ringing - point[-1])

        widest = _CLEARANCE if self._wants_load else self._widest + _CLEARANCE
        self._minimize(
            cost,
            np.append(origin, min(start.measured.eased[possible].min(initial=widest), widest)),
            30,
            method="SLSQP",
            bounds=[*self._bounds(origin), (HOPELESS, widest)],
            constraints=[{"type": "ineq", "fun": lambda point: figures(point)[0] - point[-1]}] * bool(possible.any()),
            options={"eps": 1e-4 if self._wants_load else 1e-3, "ftol": 1e-4, "maxiter": 40},
        )

    def _polish(self, start: SearchPoint, step: float, share: int, until_stable: bool = False) -> SearchPoint:
        """By the simplex method, which minds neither corners nor jumps."""
        origin, found = self._places(start.values), [start]

        def cost(places: Reals) -> float:
            found.append(self._at(places, start))
            if until_stable and found[-1].measured.margins is not None:
                raise _SpentError
            return -found[-1].score

        simplex = np.vstack([origin, origin - step * np.eye(len(origin))])
        options = {"initial_simplex": simplex, "xatol": 3e-3, "fatol": 3e-4, "adaptive": len(origin) > 2}
        self._minimize(cost, origin, share, method="Nelder-Mead", options=options)
        return max(found, key=lambda trial: trial.score)

    def _minimize(self, cost: Callable[[Reals], float], origin: Reals, share: int, **settings: object) -> None:
        from scipy.optimize import minimize

        limit = len(self._tried) + share * self._effort

        def counted(point: Reals) -> float:
            if len(self._tried) > limit or not np.isfinite(point).all():
                raise _SpentError
            return cost(point)

        with suppress(_SpentError):
            minimize(counted, origin, **settings)

    def _scattered(self, random: np.random.Generator, spread: float) -> SearchPoint:
        """While nothing is stable with y going the right way, the gain may have the wrong sign too."""
        values, measured = list(self.best.values), self.best.measured
        if self._freedom.has_gain and (measured.margins is None or measured.is_reversed) and random.random() < 0.3:
            values[0] *= -1
        places = self._places(values) + spread * random.normal(size=len(values))
        return self._at(places, self.best._replace(values=tuple(values)))

    def _unlike(self, ranked: list[SearchPoint]) -> list[SearchPoint]:
        """Without those that are close to a better one."""
        kept: list[SearchPoint] = []
        for trial in ranked:
            if all(abs(self._places(trial.values) - self._places(other.values)).max() > 1 for other in kept):
                kept.append(trial)
        return kept

    def _at(self, places: Reals, like: SearchPoint) -> SearchPoint:
        """With the signs of `like`."""
        bounded = np.nan_to_num(places).clip(-230, 230).tolist()
        return self.trial([axis.value_at(*pair) for axis, *pair in zip(self._axes, bounded, like.values, strict=True)])

    def _places(self, values: Sequence[float]) -> Reals:
        return np.array([axis.place_of(value) for axis, value in zip(self._axes, values, strict=True)])

    def _bounds(self, origin: Reals) -> list[tuple[float, float]]:
        return [
            (max(place - _REACH, axis.place_of(-1e100 * bool(axis.scale))), min(place + _REACH, axis.place_of(1e100)))
            for axis, place in zip(self._axes, origin.tolist(), strict=True)
        ]

    def _change(self, places: Reals) -> float:
        return _RELUCTANCE * float((np.hypot(1, places - self._home) - 1).sum())
