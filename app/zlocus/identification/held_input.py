"""Exact responses to an input that is held between uneven times."""

from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Complexes, Integers, Reals
from zlocus.identification.logs.record import Record

_LEAST_SEPARATION = 1e-6


@dataclass(frozen=True, eq=False)
class HeldInput:
    """It is 0 before the first of `times`, and takes each of `levels` at its time."""

    times: Reals
    levels: Reals

    @staticmethod
    def of(record: Record, before: float, most_changes: int | None = None) -> "HeldInput":
        """Less its level `before` the record. With too many changes, it is averaged over even stretches."""
        changes = np.append(0, 1 + np.flatnonzero(np.diff(record.u)))
        exact = HeldInput(record.t[changes], record.u[changes] - before)
        if most_changes is None or len(changes) <= most_changes:
            return exact
        edges = np.linspace(record.t[0], record.t[-1], most_changes + 1)
        return HeldInput(edges[:-1], np.diff(exact.integral(edges)) / np.diff(edges))

    def integral(self, t: Reals) -> Reals:
        last, since = self._last(t)
        areas = np.append(0.0, np.cumsum(self.levels[:-1] * np.diff(self.times)))
        return np.where(last < 0, 0.0, areas[last] + self.levels[last] * since)

    def first_order(self, t: Reals, lag: float) -> Reals:
        """Through 1/(lag·s + 1)."""
        last, since = self._last(t)
        return np.where(last < 0, 0.0, self.levels[last] - self._dying(-1 / lag, last, since).real)

    def second_order(self, t: Reals, frequency: float, damping: float) -> Reals:
        """Through 1/((s/ω)² + 2ζ·s/ω + 1)."""
        last, since = self._last(t)
        spread = np.emath.sqrt(damping**2 - 1 or _LEAST_SEPARATION**2)
        fast, slow = -frequency * (damping + spread), -frequency / (damping + spread)
        dying = (fast * self._dying(slow, last, since) - slow * self._dying(fast, last, since)) / (fast - slow)
        return np.where(last < 0, 0.0, self.levels[last] - dying.real)

    def _last(self, t: Reals) -> tuple[Integers, Reals]:
        """For each time, the last change before it, and how long ago that was."""
        last = np.searchsorted(self.times, t, side="right") - 1
        return last, np.maximum(t - self.times[np.maximum(last, 0)], 0.0)

    def _dying(self, pole: complex, last: Integers, since: Reals) -> Complexes:
        """Σ change · exp(pole · its age). The recursion over the changes is a bidiagonal system."""
        from scipy.linalg import get_lapack_funcs

        bands = np.zeros((2, len(self.times)), np.result_type(pole, float), order="F")
        bands[1, :-1] = -np.exp(pole * np.diff(self.times))
        solve = get_lapack_funcs("tbtrs", (bands,))
        totals, _ = solve(bands, np.diff(self.levels, prepend=0.0).astype(bands.dtype), uplo="L", diag="U")
        return totals[last] * np.exp(pole * since)
