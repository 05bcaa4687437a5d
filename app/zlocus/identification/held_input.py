"""Exact responses to an input that is held between uneven times."""

from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Complexes, Integers, Reals
from zlocus.identification.logs.record import Record

# At ζ = 1 the double pole is split by this share either way, so that partial fractions still apply.
_LEAST_SEPARATION = 1e-6


@dataclass(frozen=True, eq=False)
class HeldInput:
    """A piecewise constant input, which is 0 before the first of `times` and takes each of `levels` at its time."""

    times: Reals
    levels: Reals

    @staticmethod
    def of(record: Record, before: float, most_changes: int | None = None) -> "HeldInput":
        """Return the record's input, less its level `before` the record.

        With more than `most_changes`, it is averaged over even stretches.
        """
        changes = np.append(0, 1 + np.flatnonzero(np.diff(record.u)))
        exact = HeldInput(record.t[changes], record.u[changes] - before)
        if most_changes is None or len(changes) <= most_changes:
            return exact
        edges = np.linspace(record.t[0], record.t[-1], most_changes + 1)
        return HeldInput(edges[:-1], np.diff(exact.integral(edges)) / np.diff(edges))

    def integral(self, t: Reals) -> Reals:
        """Return the response of 1/s at the times `t`."""
        last, since = self._last_change(t)
        areas = np.append(0.0, np.cumsum(self.levels[:-1] * np.diff(self.times)))
        return np.where(last < 0, 0.0, areas[last] + self.levels[last] * since)

    def first_order(self, t: Reals, lag: float) -> Reals:
        """Return the response of 1/(lag·s + 1) at the times `t`."""
        last, since = self._last_change(t)
        return np.where(last < 0, 0.0, self.levels[last] - self._transient(-1 / lag, last, since).real)

    def second_order(self, t: Reals, frequency: float, damping: float) -> Reals:
        """Return the response of 1/((s/ω)² + 2ζ·s/ω + 1) at the times `t`."""
        last, since = self._last_change(t)
        spread = np.emath.sqrt(damping**2 - 1 or _LEAST_SEPARATION**2)
        fast, slow = -frequency * (damping + spread), -frequency / (damping + spread)
        slow_mode, fast_mode = self._transient(slow, last, since), self._transient(fast, last, since)
        transient = (fast * slow_mode - slow * fast_mode) / (fast - slow)
        return np.where(last < 0, 0.0, self.levels[last] - transient.real)

    def _last_change(self, t: Reals) -> tuple[Integers, Reals]:
        """Return, for each time, the index of the last change up to it (or −1), and how long ago that was."""
        last = np.searchsorted(self.times, t, side="right") - 1
        return last, np.maximum(t - self.times[np.maximum(last, 0)], 0.0)

    def _transient(self, pole: complex, last: Integers, since: Reals) -> Complexes:
        """Return Σ change · exp(pole · its age) at each time.

        The recursion over the changes is solved as a bidiagonal system.
        """
        from scipy.linalg import get_lapack_funcs

        bands = np.zeros((2, len(self.times)), np.result_type(pole, float), order="F")
        bands[1, :-1] = -np.exp(pole * np.diff(self.times))
        solve = get_lapack_funcs("tbtrs", (bands,))
        totals, _ = solve(bands, np.diff(self.levels, prepend=0.0).astype(bands.dtype), uplo="L", diag="U")
        return totals[last] * np.exp(pole * since)
