"""The root locus, for positive factors on the loop gain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zlocus.analysis.closed_loop import solve
from zlocus.arrays import Complexes, Flags, Integers, Reals
from zlocus.lti.factored import Factored
from zlocus.progress import AbandonedError

_FAR = 30.0
_TOO_FAR_TO_MATTER = 1e5
_LEVELS = 24
_MOST_GAINS = 700
_MOST_POINTS = 30_000
_TOLERANCE = 1e-7
_PAIRS_AT_ONCE = 100_000
# Up to this order a row costs less than the overhead of a round, so each round adds many.
_SMALL_ORDER = 8
_MOST_PIECES = 8
# A locus carried through a drag may grow this much coarser before gains are added, and is traced afresh now and then.
_SLACK_IN_DRAG = 1.6
_MOST_AGE = 40


@dataclass(frozen=True, eq=False)
class Locus:
    """`offsets[i, j]` is z − 1 on branch j when the loop gain is multiplied by exp(`log_factors[i]`).

    The first row holds the open-loop poles. In the last, the branches that have a zero to end on are there.
    """

    offsets: Complexes
    log_factors: Reals
    loop: Factored
    # The logs of the factors at the breakaway points, in rising order, and those points.
    meetings: Reals
    breakaways: Complexes
    # How many traces ago it was last started afresh.
    age: int = 0


def trace_locus(loop: Factored, is_wanted: Callable[[], bool] = lambda: True, earlier: Locus | None = None) -> Locus:
    """Gains are added where the branches move fastest, until the curves are smooth. Breakaway points are among them.

    In a drag, the `earlier` locus gives the gains to use and a start for each root.
    """
    loop, _ = loop.cancellation
    if loop.order == 0 or loop.gain == 0:
        return Locus(np.zeros((0, 0), complex), np.zeros(0), loop, np.zeros(0), np.zeros(0, complex))
    if earlier and _differs_in_gain_only(loop, earlier.loop):
        shift = earlier.loop.log_gain.real - loop.log_gain.real
        return replace(earlier, loop=loop, log_factors=earlier.log_factors + shift, meetings=earlier.meetings + shift)
    meetings, breakaways = _breakaways(loop)
    finest = _finest_scale(loop, breakaways)

    def roots_at(log_factors: Reals, near: Complexes | None) -> Complexes:
        """A few rows at a time, so that a long trace can be abandoned promptly."""
        parts = []
        for some in _batches(len(log_factors), loop.order):
            if not is_wanted():
                raise AbandonedError
            parts.append(solve(loop, log_factors[some] + 0j, None if near is None else near[some], _TOLERANCE))
        return np.concatenate(parts)

    is_small = loop.order <= _SMALL_ORDER
    start = _carried_over(earlier, loop, meetings, breakaways) if earlier else None
    log_factors, near, known = start or (_first_log_factors(loop, meetings, finest), None, 0j)
    roots = roots_at(log_factors, near)
    roots = np.where(np.isnan(roots), known, roots)
    successors = np.tile(np.arange(loop.order), (len(roots) - 1, 1))
    changed, slack = np.arange(len(successors)), 1.0
    if start:
        slack = _SLACK_IN_DRAG
        changed = np.flatnonzero(_coarseness(roots[:-1], roots[1:], finest, along_axis=False) > 1)
    for level in range(_LEVELS + 1):
        successors[changed] = _successors(roots[changed], roots[changed + 1])
        after = np.take_along_axis(roots[1:], successors, axis=1)
        spans = log_factors[1:] - log_factors[:-1]
        coarseness = np.zeros(len(spans))
        coarseness[changed] = _coarseness(roots[changed], after[changed], finest) * (spans[changed] > 1e-9)
        room = min(_MOST_GAINS, _MOST_POINTS // loop.order) - len(log_factors)
        if coarseness.max() <= slack or level == _LEVELS:
            break
        gaps, shares = _subdivision(coarseness, room, _MOST_PIECES if is_small else 3)
        if not len(gaps):
            break
        added = log_factors[gaps] + shares * spans[gaps]
        between = roots_at(added, None if is_small else roots[gaps] + shares[:, None] * (after[gaps] - roots[gaps]))
        is_new = np.insert(np.zeros(len(roots), bool), gaps + 1, True)
        roots, log_factors = np.insert(roots, gaps + 1, between, axis=0), np.insert(log_factors, gaps + 1, added)
        successors = np.insert(successors, gaps + 1, 0, axis=0)
        changed = np.flatnonzero(is_new[:-1] | is_new[1:])
    offsets = _with_ends(loop, _in_branches(roots, successors))
    age = earlier.age + 1 if earlier and start else 0
    return Locus(offsets, np.concatenate([[-math.inf], log_factors, [math.inf]]), loop, meetings, breakaways, age)


def _differs_in_gain_only(loop: Factored, other: Factored) -> bool:
    same_roots = loop.zeros.tolist() == other.zeros.tolist() and loop.poles.tolist() == other.poles.tolist()
    return same_roots and loop.lag == other.lag and loop.gain * other.gain > 0


def _carried_over(
    earlier: Locus, loop: Factored, meetings: Reals, breakaways: Complexes
) -> tuple[Reals, Complexes, Complexes] | None:
    """The earlier gains, bent so that those at its breakaways are at the new ones, and a start for their roots.

    Iteration crawls to a double root, so the starts are NaN there, and a third array has the breakaway points.
    """
    old = earlier.loop
    is_alike = (old.order, old.lag, len(old.zeros), len(earlier.meetings)) == (
        loop.order,
        loop.lag,
        len(loop.zeros),
        len(meetings),
    )
    if not is_alike or old.gain * loop.gain <= 0 or earlier.age >= _MOST_AGE:
        return None
    factors, near = earlier.log_factors[1:-1], earlier.offsets[1:-1].copy()
    known = np.full(near.shape, np.nan, complex)
    if not len(meetings):
        return factors + (old.log_gain.real - loop.log_gain.real), near, known
    bent = factors + np.interp(factors, earlier.meetings, meetings - earlier.meetings)
    for meeting, was, now in zip(
        earlier.meetings.tolist(), earlier.breakaways.tolist(), breakaways.tolist(), strict=True
    ):
        # The branches that meet there travel with the point.
        row = abs(factors - meeting).argmin()
        pair = abs(near[row] - was).argsort()[:2]
        reach = abs(near[:, pair] - was) / (4 * abs(now - was) + 0.1 * abs(was))
        near[:, pair] += (now - was) / (1 + reach**4)
        known[row, pair] = now
    return bent, np.where(np.isnan(known), near, np.nan), known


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
    return -loop.cancellation[0].log_and_slope(offset)[0].real


def _distinct_roots(loop: Factored) -> tuple[Complexes, Reals]:
    """Each root once, with its exponent."""
    powers = {-1 + 0j: -float(loop.lag)}
    for root, sign in zip(loop.roots.tolist(), loop.signs.tolist(), strict=True):
        powers[root] = powers.get(root, 0.0) + sign
    kept = {root: power for root, power in powers.items() if power}
    return np.array(list(kept), complex), np.array(list(kept.values()))


def _breakaways(loop: Factored) -> tuple[Reals, Complexes]:
    """Where branches meet, the points on the locus with L′ = 0, after the logs of their factors."""
    places, powers = _distinct_roots(loop)
    # Σ power/(x − place) = 0 has the roots of Σ weight/(x − place) = −total over all places but the first, and
    # those are the eigenvalues of a diagonal matrix less one of rank one. A total of zero is divided out again.
    is_near = abs(places) < _TOO_FAR_TO_MATTER
    others, weights, total = places[is_near], powers[is_near] + 0j, 0j
    while len(others) and abs(total) <= 1e-12 * abs(weights).sum():
        total, weights, others = weights.sum(), weights[1:] * (others[1:] - others[0]), others[1:]
    if not len(others):
        return np.zeros(0), np.zeros(0, complex)
    points: Complexes = np.linalg.eigvals(np.diag(others) - weights / total).astype(complex)
    with np.errstate(all="ignore"):
        for _ in range(3):
            inverses = 1 / np.subtract.outer(points, places)
            step = (inverses @ powers) / (inverses**2 @ powers)
            points = np.where(np.isfinite(step), points + step, points)
        log_values = loop.log_at(points)
        is_found = np.isfinite(log_values) & ~(abs(step) > 1e-6 * abs(points))
        is_on_locus = is_found & (np.cos(log_values.imag) < 1e-12 - 1) & (abs(points) < _FAR)
    meetings = -log_values.real[is_on_locus]
    order = meetings.argsort()
    return meetings[order], points[is_on_locus][order]


def _finest_scale(loop: Factored, breakaways: Complexes) -> float:
    """The size of the smallest feature around z = 1, the present closed-loop poles included."""
    sizes = abs(np.concatenate([loop.roots, breakaways]))
    finest = sizes[sizes > 0].min(initial=1.0)
    integrators = -loop.signs[loop.roots == 0].sum()
    if integrators > 0:
        log_value = loop.log_and_slope(0.3j * finest)[0].real
        finest *= math.exp(min(max(log_value / integrators, -30), 0))
    return float(finest)


def _first_log_factors(loop: Factored, meetings: Reals, finest: float) -> Reals:
    """From where the branches have barely left the poles to where they are at the zeros or far away."""
    places, _ = _distinct_roots(loop)
    beside = places + 0.01 * np.maximum(abs(places), finest) * np.exp(0.9j)
    rings = np.outer([0.4, 0.7, 1.0, 1.4, 3.0], np.exp([0.5j, 1.5j, 2.8j])).ravel() - 1
    far = np.array([(3.0 if loop.lag > 20 else _FAR) * 1j])
    probes = -loop.log_at(np.concatenate([beside, rings, far])).real
    exact = np.append(meetings, 0.0)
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


def _coarseness(before: Complexes, after: Complexes, finest: float, along_axis: bool = True) -> Reals:
    """For each pair of rows, the longest step relative to the longest that still looks smooth.

    With `along_axis`, a step along the real axis is smooth at any length.
    """
    from_one = np.maximum(np.minimum(abs(before), abs(after)), 0.3 * finest)
    radius = np.minimum(abs(1 + before), abs(1 + after))
    smooth = 0.08 * np.minimum(from_one, np.maximum(0.6, radius**2 / 2))
    if before.shape[1] > 20:
        # The many branches of a delay run straight out; their steps need only be short enough to tell them apart.
        smooth = np.maximum(smooth, 0.1 * abs(1 - radius))
    is_straight = along_axis and _is_real(before) & _is_real(after) & (np.maximum(abs(before), abs(after)) < _FAR)
    return np.where(is_straight | (radius > _FAR), 0, abs(after - before) / smooth).max(axis=1)


def _is_real(offsets: Complexes) -> Flags:
    return abs(offsets.imag) <= 1e-5 * abs(offsets)


def _in_branches(roots: Complexes, successors: Integers) -> Complexes:
    columns = np.empty(roots.shape, int)
    columns[:] = straight = np.arange(roots.shape[1])
    for row in np.flatnonzero((successors != straight).any(axis=1)).tolist():
        columns[row + 1 :] = successors[row, columns[row]]
    branches = np.take_along_axis(roots, columns, axis=1)
    return np.where(abs(branches.imag) <= 1e-7 * abs(branches), branches.real, branches)


def _with_ends(loop: Factored, branches: Complexes) -> Complexes:
    first, last = np.full(loop.order, -1 + 0j), branches[-1].copy()
    for ends, row, roots in ((first, branches[0], loop.poles), (last, branches[-1], loop.zeros)):
        distances = abs(roots[:, None] - row)
        for root, own in zip(roots.tolist(), distances, strict=True):
            branch = own.argmin()
            ends[branch], distances[:, branch] = root, np.inf
    return np.concatenate([first[None], branches, last[None]])
