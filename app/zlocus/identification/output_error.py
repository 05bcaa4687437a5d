"""Least squares on the simulated output, by variable projection.

Gains and offsets enter linearly, so the search is over the other parameters alone. Those are called the shape.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Reals
from zlocus.progress import Progress

# Only this many of the best starts are refined.
_STARTS_FOLLOWED = 4
_MOST_EVALUATIONS = 60
# Singular values below this share of the largest count as zero.
_RANK_TOLERANCE = 1e-10
# A guard against division by zero.
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Problem:
    """A separable least-squares problem.

    `basis` gives, for a shape within the bounds, columns of which `y` should be a weighted sum plus a constant.
    """

    basis: Callable[[Reals], Reals]
    y: Reals
    bounds: tuple[Reals, Reals]
    progress: Progress

    def solved(self, shape: Reals) -> tuple[Reals, Reals]:
        """Return the best weights for a shape, with the constant last, and the residuals that they leave."""
        self.progress.check()
        columns = np.nan_to_num(self.basis(shape), posinf=0.0, neginf=0.0)
        means = columns.mean(axis=0)
        lengths = np.linalg.norm(columns - means, axis=0) + _TINY
        normalized = (columns - means) / lengths
        weights = np.linalg.lstsq(normalized, self.y - self.y.mean(), rcond=_RANK_TOLERANCE)[0] / lengths
        constant = self.y.mean() - means @ weights
        return np.append(weights, constant), self.y - columns @ weights - constant

    def rms(self, shape: Reals) -> float:
        return float(np.sqrt(np.mean(self.solved(shape)[1] ** 2)))

    def polished(self, start: Reals) -> Reals:
        """Return the shape refined by the trust region reflective method."""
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
        """Return the best shape that comes of refining the most promising starts."""
        ranked = sorted((np.clip(start, *self.bounds) for start in starts), key=self.rms)
        return min(map(self.polished, ranked[:_STARTS_FOLLOWED]), key=self.rms)

    def residuals(self, point: Reals) -> Reals:
        """Return the residuals at a point, which is a shape followed by its weights and the constant."""
        self.progress.check()
        count = len(self.bounds[0])
        return self.y - self.basis(point[:count]) @ point[count:-1] - point[-1]
