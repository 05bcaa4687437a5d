"""A fitted model, and how sure its numbers are."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zlocus.arrays import Reals
from zlocus.notation.quantities import format_number, round_significant

_STEP = 1e-6
_WEAKEST_DIRECTION = 1e-9


class Estimate(NamedTuple):
    """`error` is one standard deviation. `symbol` is its name in the plant's text, if it has one."""

    title: str
    value: float
    unit: str = ""
    symbol: str = ""
    error: float = math.nan

    @property
    def text(self) -> str:
        spread = f" ± {format_number(self.error, 2)}" if self.error else ""
        known = self.error and math.isfinite(self.error) and self.value
        digits = min(max(math.ceil(math.log10(abs(self.value) / self.error)) + 1, 3), 7) if known else 4
        return f"{format_number(self.value, digits)}{spread} {self.unit}".strip()


@dataclass(frozen=True, eq=False)
class Fit:
    """`plant` is an expression in the estimates' symbols. `predicted` is the model at each row that was fitted.

    `facts` are for the JSON. `sample_time` is that of a plant in z. `ringing` is to complex poles what the time
    constants are to real ones: Σ 1/|pole|, in seconds.
    """

    plant: str
    estimates: tuple[Estimate, ...]
    rms: float
    predicted: NDArray[Any]
    facts: Mapping[str, Any]
    notes: tuple[str, ...]
    sample_time: float | None = None
    ringing: float = 0.0

    @property
    def parameters(self) -> dict[str, float]:
        return {each.symbol: round_significant(each.value, 5) for each in self.estimates if each.symbol}


def with_errors(
    estimates: Callable[[Reals], list[Estimate]], residuals: Callable[[Reals], Reals], best: Reals, scales: Reals
) -> tuple[Estimate, ...]:
    """From the curvature of the squared residuals at `best`. `scales` are the sizes over which its entries matter.

    Residuals that run together hold less information than their number suggests, which widens the errors.
    """
    left, found = residuals(best), estimates(best)
    moved = best + _STEP * np.diag(scales)
    jacobian = np.column_stack([(residuals(point) - left) / _STEP for point in moved])
    slopes = np.array([_values(estimates(point), found) - _values(found, found) for point in moved]) / _STEP
    lengths = np.linalg.norm(jacobian, axis=0) + 1e-300
    _, sizes, directions = np.linalg.svd(np.linalg.qr(jacobian / lengths, mode="r"))
    variance = left @ left / max(len(left) - len(best), 1) * _rows_per_independent_one(left)
    with np.errstate(all="ignore"):
        spreads = directions @ (slopes / lengths[:, None]) / np.maximum(sizes, _WEAKEST_DIRECTION)[:, None]
        errors = np.nan_to_num(np.sqrt(variance * (spreads**2).sum(axis=0)), nan=math.inf, posinf=math.inf)
    return tuple(each._replace(error=float(error)) for each, error in zip(found, errors, strict=True))


def _values(estimates: list[Estimate], like: list[Estimate]) -> Reals:
    """NaN where a small change has turned two real roots into a pair."""
    values = {each.title: each.value for each in estimates}
    return np.array([values.get(each.title, math.nan) for each in like])


def _rows_per_independent_one(residuals: Reals) -> float:
    """1 + 2·Σ autocorrelation, up to where that first falls to zero."""
    size = 1 << (2 * len(residuals)).bit_length() - 1
    correlation = np.fft.irfft(abs(np.fft.rfft(residuals, size)) ** 2)[: len(residuals) // 4 + 2]
    if not correlation[0]:
        return 1.0
    end = int(np.argmax(np.append(correlation, 0.0) <= 0))
    return float(2 * correlation[:end].sum() / correlation[0] - 1)
