"""The number of digits of the difference equation that the loop needs."""

import math

import numpy as np

from zlocus.analysis.damping import angle_below
from zlocus.arrays import Complexes, Reals
from zlocus.design.sampled_states import sampled_states
from zlocus.evaluation.analyze import Analysis, modes_of
from zlocus.export.equation import FILTERED, INTEGRAL, Recurrence, recurrences
from zlocus.lti.delta_zpk import DeltaZpk, log_z
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Roots
from zlocus.notation.quantities import round_significant
from zlocus.realization.blocks import over_common_poles

# With 17 significant digits, a float64 reads back exactly.
_FEWEST_DIGITS, _MOST_DIGITS = 4, 17
_TOLERANCE = 1e-3
# The number of points on the grid of ω·h.
_ANGLES = 100
# A root on the unit circle is looked at from this close by.
_BESIDE = 1 + 1e-7


def digits_needed(analysis: Analysis) -> int:
    """Return the fewest significant digits with which the equations, typed in as printed, give the same loop.

    Rounding adds an error to each equation's sum. At every frequency, the share of that error that comes back round the
    loop must be under 0.1 %, which also keeps the loop stable, and so must the error that it makes in y.
    """
    with np.errstate(all="ignore"):
        loop = _Responses(analysis)
        enough = (digits for digits in range(_FEWEST_DIGITS, _MOST_DIGITS) if loop.error(digits) < _TOLERANCE)
        return next(enough, _MOST_DIGITS)


class _Responses:
    """The signals of the loop on a grid of frequencies, for a unit of u or, for those from r, for a unit of r."""

    def __init__(self, analysis: Analysis) -> None:
        law, process = analysis.law, analysis.process
        self._equations, self._final = recurrences(law), abs(analysis.loop.final or 1.0)
        self._offsets = offsets = np.expm1(1j * _angles(analysis))
        plant, result = self._at(process.sampled.delta_zpk), self._equations[-1].result
        sensitivity = 1 / (1 + self._at(analysis.loop.gain))
        self._to_output = self._at(process.sampled_output.delta_zpk)
        self._from_u = {result: 1 + 0 * offsets, "u": 1 + 0 * offsets, "y": plant, "e": -plant}
        self._from_r = {"r": 1 + 0 * offsets, "e": 1 + 0 * offsets}
        # For each equation: the u that a unit of error in its sum gives, with the loop closed.
        self._to_u: dict[str, Complexes] = {}
        if law.reads_states:
            self._add_states(analysis, sensitivity)
        else:
            poles = over_common_poles([(law.feedback, ""), (law.reference, "")])[0]
            self._to_u[result] = sensitivity * self._recursion(poles)

    def error(self, digits: int) -> float:
        """Return the largest relative error, round the loop or in y, that rounding to so many digits makes."""
        returned = in_output = 0 * self._offsets
        for equation in self._equations:
            returned = returned + self._to_u[equation.result] * self._sum_error(equation, self._from_u, digits)
            in_output = in_output + self._to_u[equation.result] * self._sum_error(equation, self._from_r, digits)
        sizes = np.maximum(abs(returned), abs(in_output * self._to_output) / self._final)
        return float(sizes[np.isfinite(sizes)].max(initial=0.0))

    def _sum_error(self, equation: Recurrence, signals: dict[str, Complexes], digits: int) -> Complexes:
        total = 0 * self._offsets
        for coefficient, signal, age in equation.terms:
            if signal in signals:
                rounding = float(exact(round_significant(float(coefficient), digits)) - coefficient)
                total = total + rounding * signals[signal] * (1 + self._offsets) ** -age
        return total

    def _add_states(self, analysis: Analysis, sensitivity: Complexes) -> None:
        law, offsets, states = analysis.law, self._offsets, sampled_states(analysis.process)
        pencils = offsets[:, None, None] * np.eye(states.order) - states.a_delta.astype(float)
        b = np.broadcast_to(states.b.astype(float)[:, None], (len(offsets), states.order, 1))
        for number, response in enumerate(np.linalg.solve(pencils, b)[:, :, 0].T, 1):
            self._from_u[f"x{number}"] = response
        *earlier, last = self._equations
        gains = {term.signal: float(term.coefficient) for term in last.terms}
        self._to_u[last.result] = sensitivity
        for equation in earlier:
            name, prefilter = equation.result, law.design.prefilter
            if name == INTEGRAL:
                self._from_u[name] = self._from_u["y"] / offsets
                self._to_u[name] = sensitivity * gains.get(name, 0.0) * (1 + offsets) / offsets
            else:
                self._from_r[name] = self._at(prefilter.delta_zpk)
                reference = self._at(law.reference.delta_zpk) / self._from_r[name]
                self._to_u[name] = sensitivity * reference * self._recursion(prefilter.all_poles)
        filtered = self._from_r.get(FILTERED, self._from_r["r"])
        self._from_r[INTEGRAL] = -filtered / offsets

    def _recursion(self, poles: Roots) -> Complexes:
        """Return the response of an equation with these poles to an error in its own sum."""
        return self._at(Zpk.in_z(ONE, (), poles, -len(poles)).delta_zpk)

    def _at(self, model: DeltaZpk) -> Complexes:
        return np.exp(model.log_at(self._offsets))


def _angles(analysis: Analysis) -> Reals:
    """Return values of ω·h from far below the slowest mode to Nyquist, and those of every resonance."""
    modes = modes_of(analysis.loop, analysis.law)
    pairs = np.concatenate([log_z(modes), log_z(analysis.loop.gain.roots)]).imag
    spread = np.geomspace(angle_below(modes), math.pi, _ANGLES)
    return np.concatenate([spread, _BESIDE * pairs[pairs > 0][:_ANGLES]])
