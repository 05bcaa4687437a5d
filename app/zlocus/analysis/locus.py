"""The root locus, for positive factors on the loop gain."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zlocus.analysis.closed_loop import solve
from zlocus.arrays import Complexes, Flags, Integers, Reals
from zlocus.lti.factored import Factored, expand
from zlocus.progress import AbandonedError

_FAR = 30.0
_LEVELS = 24
_MOST_GAINS = 700
_MOST_POINTS = 30_000
_TOLERANCE = 1e-7
_PAIRS_AT_ONCE = 100_000
# Up to this order a row costs less than the overhead of a round, so each round adds many.
_SMALL_ORDER = 8
_MOST_PIECES = 8


@dataclass(frozen=True, eq=False)
class Locus:
    """`offsets[i, j]` is z − 1 on branch j when the loop gain is multiplied by exp(`log_factors[i]`).

    The first row holds the open-loop poles. In the last, the branches that have a zero to end on are there.
    """

    offsets: Complexes
    log_factors: Reals


def trace_locus(loop: Factored, is_wanted: Callable[[], bool] = lambda: True) -> Locus:
    """Gains are added where the branches move fastest, until the curves are smooth. Breakaway points are among them."""
    loop, _ = loop.cancellation
    if loop.order == 0 or loop.gain == 0:
        return Locus(np.zeros((0, 0), complex), np.zeros(0))
    breakaways = _breakaways(loop)
    finest = _finest_scale(loop, breakaways)
    log_factors = _first_log_factors(loop, breakaways, finest)

    def roots_at(log_factors: Reals, near: Complexes | None) -> Complexes:
        """A few rows at a time, so that a long trace can be abandoned promptly."""
        parts = []
        for some in _batches(len(log_factors), loop.order):
            if not is_wanted():
                raise AbandonedError
            parts.append(solve(loop, log_factors[some] + 0j, None if near is None else near[some], _TOLERANCE))
        return np.vstack(parts)

    is_small = loop.order <= _SMALL_ORDER
    roots = roots_at(log_factors, None)
    successors = _successors(roots[:-1], roots[1:])
    for _ in range(_LEVELS):
        after = np.take_along_axis(roots[1:], successors, axis=1)
        coarseness = _coarseness(roots[:-1], after, finest) * (np.diff(log_factors) > 1e-9)
        room = min(_MOST_GAINS, _MOST_POINTS // loop.order) - len(log_factors)
        gaps, shares = _subdivision(coarseness, room, _MOST_PIECES if is_small else 2)
        if not len(gaps):
            break
        added = log_factors[gaps] + shares * np.diff(log_factors)[gaps]
        between = roots_at(added, None if is_small else (roots[gaps] + after[gaps]) / 2)
        is_new = np.insert(np.zeros(len(roots), bool), gaps + 1, True)
        roots, log_factors = np.insert(roots, gaps + 1, between, axis=0), np.insert(log_factors, gaps + 1, added)
        successors = np.insert(successors, gaps + 1, 0, axis=0)
        changed = np.flatnonzero(is_new[:-1] | is_new[1:])
        successors[changed] = _successors(roots[changed], roots[changed + 1])
    return _with_ends(loop, _in_branches(roots, successors), log_factors)


def _subdivision(coarseness: Reals, room: int, most_pieces: int) -> tuple[Integers, Reals]:
    """For each gain to add, the gap between rows that it goes in and how far along. The coarsest gaps come first."""
    counts = np.where(coarseness > 1, np.minimum(np.ceil(1.5 * coarseness), most_pieces) - 1, 0).astype(int)
    order = np.argsort(-coarseness)
    counts[order[np.cumsum(counts[order]) > room]] = 0
    gaps = np.repeat(np.arange(len(counts)), counts)
    return gaps, (1 + np.arange(len(gaps)) - np.searchsorted(gaps, gaps)) / (counts[gaps] + 1)


def _batches(rows: int, order: int) -> list[slice]:
    size = max(1, _PAIRS_AT_ONCE // order**2)
    return [slice(start, start + size) for start in range(0, rows, size)]


def log_factor_at(loop: Factored, offset: complex) -> float:
    """The log of the factor on the loop gain that gives magnitude 1 at this point; on the locus, a pole there."""
    return -float(loop.cancellation[0].log_at(np.array([offset])).real[0])


def _distinct_roots(loop: Factored) -> tuple[Complexes, Reals]:
    """Each root once, with its exponent."""
    places, which = np.unique(np.append(loop.roots, -1), return_inverse=True)
    powers = np.bincount(which, np.append(loop.signs, -loop.lag))
    return places[powers != 0], powers[powers != 0]


def _breakaways(loop: Factored) -> Complexes:
    """Where branches meet: the points on the locus with L′ = 0."""
    places, powers = _distinct_roots(loop)
    if len(places) < 2:
        return np.zeros(0, complex)
    scale = np.exp(np.log(abs(places[places != 0])).mean())
    slope = sum(power * expand(np.delete(places, i) / scale) for i, power in enumerate(powers))
    points = np.roots(np.real(slope)).astype(complex) * scale
    with np.errstate(all="ignore"):
        for _ in range(2):
            inverses = 1 / np.subtract.outer(points, places)
            points = points + np.nan_to_num((inverses @ powers) / (inverses**2 @ powers))
        log_values = loop.log_at(points)
        return points[np.isfinite(log_values) & (np.cos(log_values.imag) < 1e-12 - 1) & (abs(points) < _FAR)]


def _finest_scale(loop: Factored, breakaways: Complexes) -> float:
    """The size of the smallest feature around z = 1, the present closed-loop poles included."""
    sizes = abs(np.concatenate([loop.roots, breakaways]))
    finest = sizes[sizes > 0].min(initial=1.0)
    integrators = -loop.signs[loop.roots == 0].sum()
    if integrators > 0:
        log_value = loop.log_at(np.array([0.3j * finest])).real[0]
        finest *= math.exp(np.clip(log_value / integrators, -30, 0))
    return float(finest)


def _first_log_factors(loop: Factored, breakaways: Complexes, finest: float) -> Reals:
    """From where the branches have barely left the poles to where they are at the zeros or far away."""
    places, _ = _distinct_roots(loop)
    beside = places + 0.01 * np.maximum(abs(places), finest) * np.exp(0.9j)
    rings = np.outer([0.4, 0.7, 1.0, 1.4, 3.0], np.exp([0.5j, 1.5j, 2.8j])).ravel() - 1
    far = np.array([(3.0 if loop.lag > 20 else _FAR) * 1j])
    probes = -loop.log_at(np.concatenate([beside, rings, far])).real
    exact = np.append(-loop.log_at(breakaways).real, 0.0)
    spread = np.concatenate([probes[np.isfinite(probes)], exact])
    low, high = spread.min() - 0.5, spread.max() + 0.5
    even = np.linspace(low, high, 30 if loop.order <= _SMALL_ORDER else 6)
    some_probes = np.sort(spread)[:: max(1, len(spread) // 7)]
    log_factors = np.unique(np.concatenate([even, some_probes, exact]))
    if loop.gain < 0 and len(loop.zeros) == loop.order:
        return log_factors[abs(log_factors + loop.log_gain.real) > 1e-6]
    return log_factors


def _successors(before: Complexes, after: Complexes) -> Integers:
    """For each row, the root after that continues each root before."""
    successors = np.empty(before.shape, int)
    for some in _batches(*before.shape):
        successors[some] = _match(abs(before[some, :, None] - after[some, None, :]))
    return successors


def _match(distances: Reals) -> Integers:
    """Pair off mutual nearest neighbours, round by round. Where those are few, the rows are too far apart to care."""
    matches = np.full(distances.shape[:2], -1)
    open_rows = np.arange(len(distances))
    for _ in range(8):
        nearest = distances.argmin(axis=2)
        mutual = np.take_along_axis(distances.argmin(axis=1), nearest, axis=1) == np.arange(nearest.shape[1])
        rows, columns = np.nonzero(mutual & (matches[open_rows] < 0))
        matches[open_rows[rows], columns] = nearest[rows, columns]
        distances[rows, columns, :] = distances[rows, :, nearest[rows, columns]] = np.inf
        unfinished = (matches[open_rows] < 0).any(axis=1)
        open_rows, distances = open_rows[unfinished], distances[unfinished]
        if not len(open_rows):
            break
    for row, left in zip(open_rows, distances, strict=True):
        for column in np.flatnonzero(matches[row] < 0):
            matches[row, column] = left[column].argmin()
            left[:, matches[row, column]] = np.inf
    return matches


def _coarseness(before: Complexes, after: Complexes, finest: float) -> Reals:
    """For each pair of rows, the longest step relative to the longest that still looks smooth."""
    from_one = np.maximum(np.minimum(abs(before), abs(after)), 0.3 * finest)
    radius = np.minimum(abs(1 + before), abs(1 + after))
    smooth = 0.08 * np.minimum(from_one, np.maximum(0.6, radius**2 / 2))
    if before.shape[1] > 20:
        # The many branches of a delay run straight out; their steps need only be short enough to tell them apart.
        smooth = np.maximum(smooth, 0.1 * abs(1 - radius))
    along_axis = _is_real(before) & _is_real(after) & (np.maximum(abs(before), abs(after)) < _FAR)
    return np.where(along_axis | (radius > _FAR), 0, abs(after - before) / smooth).max(axis=1)


def _is_real(offsets: Complexes) -> Flags:
    return abs(offsets.imag) <= 1e-5 * abs(offsets)


def _in_branches(roots: Complexes, successors: Integers) -> Complexes:
    columns = [np.arange(roots.shape[1])]
    for step in successors:
        columns.append(step[columns[-1]])
    branches = np.take_along_axis(roots, np.array(columns), axis=1)
    return np.where(abs(branches.imag) <= 1e-7 * abs(branches), branches.real, branches)


def _with_ends(loop: Factored, branches: Complexes, log_factors: Reals) -> Locus:
    poles = loop.all_poles
    first = poles[_successors(branches[:1], poles[None])[0]]
    last, free = branches[-1].copy(), np.ones(loop.order, bool)
    for zero in loop.zeros:
        branch = np.where(free, abs(branches[-1] - zero), np.inf).argmin()
        last[branch], free[branch] = zero, False
    return Locus(np.vstack([first, branches, last]), np.concatenate([[-math.inf], log_factors, [math.inf]]))
