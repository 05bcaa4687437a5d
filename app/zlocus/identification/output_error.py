"""Least squares on the simulated output. Gains and offsets enter linearly, so the search is over the rest alone."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Reals
from zlocus.progress import Progress

_STARTS_FOLLOWED = 4
_MOST_EVALUATIONS = 60


@dataclass(frozen=True, eq=False)
class Problem:
    """`basis` gives, for a shape within the bounds, columns of which `y` should be a weighted sum plus a constant."""

    basis: Callable[[Reals], Reals]
    y: Reals
    bounds: tuple[Reals, Reals]
    progress: Progress

    def solved(self, shape: Reals) -> tuple[Reals, Reals]:
        """The weights with the constant last, and the residuals."""
        self.progress.check()
        columns = np.nan_to_num(self.basis(shape), posinf=0.0, neginf=0.0)
        means = columns.mean(axis=0)
        lengths = np.linalg.norm(columns - means, axis=0) + 1e-300
        weights = np.linalg.lstsq((columns - means) / lengths, self.y - self.y.mean(), rcond=1e-10)[0] / lengths
        constant = self.y.mean() - means @ weights
        return np.append(weights, constant), self.y - columns @ weights - constant

    def rms(self, shape: Reals) -> float:
        return float(np.sqrt(np.mean(self.solved(shape)[1] ** 2)))

    def polished(self, start: Reals) -> Reals:
        """By the trust region method."""
        from scipy.optimize import least_squares

        size, start = float(self.y.std()) or 1.0, np.clip(start, *self.bounds)
        found = least_squares(
            lambda shape: self.solved(shape)[1] / size,
            start,
            bounds=self.bounds,
            x_scale="jac",
            max_nfev=_MOST_EVALUATIONS,
        )
        return found.x

    def best_from(self, starts: Iterable[Reals]) -> Reals:
        ranked = sorted((np.clip(start, *self.bounds) for start in starts), key=self.rms)
        return min(map(self.polished, ranked[:_STARTS_FOLLOWED]), key=self.rms)

    def residuals(self, point: Reals) -> Reals:
        """For a shape followed by its weights and the constant."""
        self.progress.check()
        count = len(self.bounds[0])
        return self.y - self.basis(point[:count]) @ point[count:-1] - point[-1]
