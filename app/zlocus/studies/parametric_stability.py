"""A project's closed loop as the subject of the stability tests."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from flint import fmpq, fmpq_poly

from zlocus.analysis.circle_response import CircleResponse
from zlocus.analysis.closed_loop_poles import closed_loop_poles
from zlocus.analysis.crossings import find_crossings
from zlocus.analysis.stability.boundary import Boundary, Counts
from zlocus.analysis.stability.exact_intervals import family_intervals
from zlocus.analysis.stability.ranges import passes
from zlocus.analysis.stability.recognition import recognized
from zlocus.analysis.stability.table import TooLargeError
from zlocus.analysis.stable_gains import Interval, stable_gains
from zlocus.arrays import Complexes
from zlocus.errors import InputError
from zlocus.evaluation.analyze import loop_gain
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, multiplied_out
from zlocus.progress import Progress
from zlocus.project.document import Project
from zlocus.project.parameter_use import plant_parameters
from zlocus.size_limits import MAX_LOCUS_BRANCHES, MAX_POLYNOMIAL_DEGREE

# No parameter can have a space in its name.
GAIN, SAMPLE_TIME = "gain factor", "sample time"

# Rounded roots move a bound at 0 or infinity to about this many times, or this share of, the parameter's size.
_NOISE = 1e15
# The loop is tested on each side of a bound, at this share of the bound's size from it.
_CHECKED_WITHIN = 1e-4

_poles = lru_cache(maxsize=4)(closed_loop_poles)


@dataclass(frozen=True)
class ProjectLoop:
    """A project's characteristic equation, 1 + factor·L(z) = 0.

    A loop that `is_varied` is one of many in a sweep, so it may not be as large.
    """

    project: Project
    factor: float = 1.0
    is_varied: bool = False

    @property
    def variable(self) -> str:
        return "z"

    @property
    def values(self) -> dict[str, float]:
        return {GAIN: self.factor, **dict(self.project.parameters), SAMPLE_TIME: self.project.sample_time}

    @property
    def caveat(self) -> str:
        """A sentence to add where the ranges of the plant's parameters do not mean what they seem to."""
        project = self.project
        if note := project.controller.redesign_note:
            return f". {note}"
        if not (project.controller.reads_states and isinstance(project.plant, str) and plant_parameters(project)):
            return ""
        return (
            ". The controller reads the canonical form's states, so a change in the plant's gain does not show here. "
            "Use the gain factor, or Robustness."
        )

    def at(self, values: Mapping[str, float]) -> "ProjectLoop":
        parameters = self.values | dict(values)
        factor, sample_time = parameters.pop(GAIN), parameters.pop(SAMPLE_TIME)
        project = replace(self.project, sample_time=sample_time, parameters=tuple(parameters.items()))
        return ProjectLoop(project, factor, is_varied=True)

    def unit(self, name: str) -> str:
        return "s" if name == SAMPLE_TIME else ""

    def usual_span(self, name: str) -> Interval:
        value = self.values[name]
        if name == SAMPLE_TIME:
            return value / 4, 4 * value
        return (min(0.0, 4 * value), max(0.0, 4 * value)) if value else (-1.0, 1.0)

    def polynomial(self) -> fmpq_poly:
        loop = self._loop()
        if (order := len(loop.poles) + loop.lag) > MAX_POLYNOMIAL_DEGREE:
            raise TooLargeError(
                f"With its delay the loop has order {order}, and tables stop at {MAX_POLYNOMIAL_DEGREE}."
            )
        return multiplied_out((ONE, loop.all_poles), (loop.gain, loop.zeros))

    def roots(self) -> Complexes:
        return 1 + _poles(self._loop())

    def counts(self, boundary: Boundary, progress: Progress) -> Counts:
        """Count the closed-loop poles inside, on and outside the boundary.

        Counting from the poles allows for the rounding of irrational roots, as the Design workspace does.
        """
        poles = _poles(self._loop(boundary.level))
        inside, outside = int(inside_circle(poles).sum()), int(outside_circle(poles).sum())
        return Counts(inside, len(poles) - inside - outside, outside)

    def exact_intervals(
        self, name: str, boundary: Boundary, progress: Progress, numeric_only: bool = False
    ) -> tuple[Interval, ...] | None:
        intervals = None if numeric_only or name == SAMPLE_TIME else self._algebraic(name, boundary, progress)
        if intervals is not None or name != GAIN:
            return intervals
        loop = replace(self, factor=1.0)._loop(boundary.level)
        poles = _poles(loop)
        if loop.gain == 0:
            return ((-math.inf, math.inf),) if inside_circle(poles).all() else ()
        response = CircleResponse(loop.delta_zpk.cancellation[0])
        return stable_gains(loop.delta_zpk, response, find_crossings(response)[1], poles)

    def _loop(self, radius: fmpq = ONE) -> Zpk:
        """Return factor · L(radius · z)."""
        loop = loop_gain(self.project)
        if self.is_varied and len(loop.poles) + loop.lag > MAX_LOCUS_BRANCHES:
            raise TooLargeError(f"In this range the loop's order, with its delay, passes {MAX_LOCUS_BRANCHES}.")
        zeros, poles = (tuple(Root(r.re / radius, r.im / radius) for r in side) for side in (loop.zeros, loop.poles))
        return replace(
            loop, gain=loop.gain * exact(self.factor) / radius**loop.relative_degree, zeros=zeros, poles=poles
        )

    def _algebraic(self, name: str, boundary: Boundary, progress: Progress) -> tuple[Interval, ...] | None:
        """Return the stable intervals of a parameter, solved for exactly, or None if they cannot be.

        Controllers come in many kinds, so the way that a parameter enters is found from samples.
        """
        size = abs(self.values[name]) or 1.0

        def polynomial_at(value: float) -> fmpq_poly:
            progress.check()
            polynomial = self.at({name: value}).polynomial()
            if polynomial.degree() < 1:
                raise InputError("The loop has no poles.")
            return polynomial

        def cleaned(end: float) -> float:
            if abs(end) < size / _NOISE:
                return 0.0
            return end if abs(end) < size * _NOISE else end * math.inf

        try:
            family = recognized(polynomial_at, size)
        except InputError:
            return None
        found = family and family_intervals(family, boundary, progress)
        if found is None:
            return None
        intervals = tuple((cleaned(low), cleaned(high)) for low, high in found if cleaned(low) < cleaned(high))
        if intervals == ((-math.inf, math.inf),) and not passes(self.at({name: 0.0}), boundary, progress, []):
            # A method that divides by the plant's gain hides that it cannot be zero.
            intervals = ((-math.inf, 0.0), (0.0, math.inf))
        # A design method may change course between the samples, so the loop itself must agree beside each bound.
        ends = [end for interval in intervals for end in interval if math.isfinite(end)]
        trials = [end + side * _CHECKED_WITHIN * (abs(end) or size) for end in ends for side in (-1, 1)]
        agrees = all(
            passes(self.at({name: trial}), boundary, progress, []) == any(low < trial < high for low, high in intervals)
            for trial in (self.values[name], *trials)
            if trial not in ends
        )
        return intervals if agrees else None
