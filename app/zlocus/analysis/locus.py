"""The root locus, for positive factors on the loop gain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from zlocus.analysis.root_finding import solve
from zlocus.arrays import Complexes, Integers, Reals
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
_FEW_PAIRS = 400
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
    start = _carried_over(earlier, loop, meetings, breakaways) if earlier else None

    def roots_at(log_factors: Reals, near: Complexes | None) -> Complexes:
        """A few rows at a time, so that a long trace can be abandoned promptly."""
        parts = []
        for some in _batches(len(log_factors), loop.order):
            if not is_wanted():
                raise AbandonedError
            starts = None if near is None else near[some]
            parts.append(solve(loop, log_factors[some] + 0j, starts, _TOLERANCE, is_hurried=bool(start)))
        return np.concatenate(parts)

    is_small = loop.order <= _SMALL_ORDER
    log_factors, near, known = start or (_first_log_factors(loop, meetings, finest), None, {})
    roots = roots_at(log_factors, near)
    for place, point in known.items():
        roots[place] = point
    successors = np.arange(loop.order)[None].repeat(len(roots) - 1, axis=0)
    changed, slack = np.arange(len(successors)), _SLACK_IN_DRAG if start else 1.0
    if earlier and start:
        changed = _in_doubt(roots, earlier.offsets[1:-1], finest)
    for level in range(_LEVELS + 1 if len(changed) else 0):
        before, following = roots[changed], roots[changed + 1]
        successors[changed] = matches = _successors(before, following)
        spans = log_factors[changed + 1] - log_factors[changed]
        after = following[np.arange(len(changed))[:, None], matches]
        coarseness = _coarseness(before, after, finest) * (spans > 1e-9)
        if not np.count_nonzero(coarseness > slack) or level == _LEVELS:
            break
        room = min(_MOST_GAINS, _MOST_POINTS // loop.order) - len(log_factors)
        coarse, shares = _subdivision(coarseness, room, _MOST_PIECES if is_small else 3)
        if not len(coarse):
            break
        gaps, near = changed[coarse], before[coarse] + shares[:, None] * (after - before)[coarse]
        added = log_factors[gaps] + shares * spans[coarse]
        between = roots_at(added, None if is_small else near)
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
) -> tuple[Reals, Complexes, dict[tuple[int, int], complex]] | None:
    """The earlier gains, bent so that those at its breakaways are at the new ones, and a start for their roots.

    Iteration crawls to a double root, so the starts are NaN there, and the breakaway points are given by place.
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
    known: dict[tuple[int, int], complex] = {}
    if not len(meetings):
        return factors + (old.log_gain.real - loop.log_gain.real), near, known
    bent = factors + np.interp(factors, earlier.meetings, meetings - earlier.meetings)
    for meeting, was, now in zip(
        earlier.meetings.tolist(), earlier.breakaways.tolist(), breakaways.tolist(), strict=True
    ):
        # The branches that meet there travel with the point.
        row = int(abs(factors - meeting).argmin())
        for column in abs(near[row] - was).argsort()[:2].tolist():
            branch = near[:, column]
            reach = abs(branch - was) / (4 * abs(now - was) + 0.1 * abs(was))
            reach *= reach
            branch += (now - was) / (1 + reach * reach)
            known[row, column] = now
    for place in known:
        near[place] = np.nan
    return bent, near, known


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
    others, weights, total = places[is_near].tolist(), powers[is_near].tolist(), 0.0
    while others and abs(total) <= 1e-12 * sum(map(abs, weights)):
        total, first, others = sum(weights), others[0], others[1:]
        weights = [weight * (place - first) for weight, place in zip(weights[1:], others, strict=True)]
    if not others:
        return np.zeros(0), np.zeros(0, complex)
    points: Complexes = np.linalg.eigvals(np.diag(others) - np.array(weights) / total).astype(complex)
    points = points[abs(points) < 2 * _FAR]
    with np.errstate(all="ignore"):
        for _ in range(3):
            inverses = 1 / (points[:, None] - places)
            step = inverses.dot(powers) / (inverses * inverses).dot(powers)
            np.add(points, step, points, where=np.isfinite(step))
            if not np.count_nonzero(is_moving := abs(step) > 1e-6 * abs(points)):
                break
        log_values = np.log(points[:, None] - places).dot(powers) + loop.log_gain
        is_on_locus = (
            np.isfinite(log_values) & ~is_moving & (np.cos(log_values.imag) < 1e-12 - 1) & (abs(points) < _FAR)
        )
    meetings = -log_values.real[is_on_locus]
    order = meetings.argsort()
    return meetings[order], points[is_on_locus][order]


def _finest_scale(loop: Factored, breakaways: Complexes) -> float:
    """The size of the smallest feature around z = 1, the present closed-loop poles included."""
    finest = min([1.0, *(abs(root) for root in (*loop.roots.tolist(), *breakaways.tolist()) if root)])
    integrators = loop.poles.tolist().count(0) - loop.zeros.tolist().count(0)
    if integrators > 0:
        log_value = loop.log_and_slope(0.3j * finest)[0].real
        finest *= math.exp(min(max(log_value / integrators, -30), 0))
    return finest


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
        distances = abs(before[some, :, None] - after[some, None, :])
        nearest = successors[some] = distances.argmin(axis=2)
        # Where no two roots want the same successor, there is nothing to settle.
        disputed = (np.sort(nearest) != np.arange(nearest.shape[1])).any(axis=1).nonzero()[0]
        if len(disputed) * nearest.shape[1] ** 2 > _FEW_PAIRS:
            successors[some][disputed] = _match(distances[disputed])
        else:
            for row in disputed.tolist():
                successors[some][row] = _match_few(distances[row])
    return successors


def _match_few(distances: Reals) -> list[int]:
    """The nearest pairs first."""
    matches: dict[int, int] = {}
    for index in distances.argsort(axis=None).tolist():
        root, successor = divmod(index, len(distances))
        if root not in matches and successor not in matches.values():
            matches[root] = successor
            if len(matches) == len(distances):
                break
    return [matches[root] for root in range(len(distances))]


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


def _in_doubt(roots: Complexes, earlier: Complexes, finest: float) -> Integers:
    """The rows of a carried locus from which some root steps too far to be smooth, or to be sure of its branch."""
    smooth, steps, old_steps = _smooth_step(roots, finest), roots[1:] - roots[:-1], earlier[1:] - earlier[:-1]
    sizes = abs(steps)
    is_long = sizes > _SLACK_IN_DRAG * np.minimum(smooth[1:], smooth[:-1])
    # Along the real axis a step may be long, if it is much as it was.
    is_changed = 2 * abs(steps.real - old_steps.real) + 1e4 * abs(steps.imag) > sizes
    return np.nonzero((is_long & is_changed).any(axis=1))[0]


def _smooth_step(roots: Complexes, finest: float) -> Reals:
    """The longest step from each root that still looks smooth."""
    radius = abs(1 + roots)
    smooth = 0.08 * np.minimum(np.maximum(abs(roots), 0.3 * finest), np.maximum(0.6, radius * radius / 2))
    if roots.shape[-1] > 20:
        # The many branches of a delay run straight out; their steps need only be short enough to tell them apart.
        smooth = np.maximum(smooth, 0.1 * abs(1 - radius))
    smooth[radius > _FAR] = np.inf
    return smooth


def _coarseness(before: Complexes, after: Complexes, finest: float) -> Reals:
    """For each pair of rows, the longest step relative to the longest that still looks smooth.

    A step along the real axis is smooth at any length.
    """
    both = np.array([before, after])
    sizes, smooth = abs(both), _smooth_step(both, finest)
    is_real = (abs(both.imag) <= 1e-5 * sizes) & (sizes < _FAR)
    return (abs(after - before) / np.minimum(*smooth) * ~(is_real[0] & is_real[1])).max(axis=1)


def _in_branches(roots: Complexes, successors: Integers) -> Complexes:
    """In place."""
    columns = straight = np.arange(roots.shape[1])
    turns = (successors != straight).any(axis=1).nonzero()[0].tolist()
    for row, last in pairwise([*turns, len(roots)]):
        columns = successors[row, columns]
        roots[row + 1 : last + 1] = roots[row + 1 : last + 1].take(columns, axis=1)
    roots.imag[abs(roots.imag) <= 1e-7 * abs(roots.real)] = 0.0
    return roots


def _with_ends(loop: Factored, branches: Complexes) -> Complexes:
    first, last = np.full(loop.order, -1 + 0j), branches[-1].copy()
    for ends, row, roots in ((first, branches[0], loop.poles), (last, branches[-1], loop.zeros)):
        distances = abs(roots[:, None] - row)
        for root, own in zip(roots.tolist(), distances, strict=True):
            branch = own.argmin()
            ends[branch], distances[:, branch] = root, np.inf
    return np.concatenate([first[None], branches, last[None]])
