"""The root locus, for positive factors on the loop gain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zlocus.analysis.branches import batches, sort_into_branches, successors_of, with_ends
from zlocus.analysis.breakaways import FAR, distinct_roots, find_breakaways
from zlocus.analysis.root_finding import solve
from zlocus.arrays import Complexes, Integers, Reals
from zlocus.lti.delta_zpk import DeltaZpk
from zlocus.progress import AbandonedError

# Limits on the rounds of adding gains, on the gains, and on the gains times the branches.
_MOST_ROUNDS = 24
_MOST_GAINS = 700
_MOST_POINTS = 30_000
# The relative accuracy of the roots.
_TOLERANCE = 1e-7
# Up to this order a row costs less than the overhead of a round, so each round adds many.
_SMALL_ORDER = 8
# One round splits a gap between gains into at most this many pieces, for a small order and for a large one.
_MOST_PIECES, _MOST_PIECES_IF_LARGE = 8, 3
_PIECES_PER_COARSENESS = 1.5
# A gap between log factors that is narrower than this is not split.
_NARROWEST_GAP = 1e-9
# The evenly spaced log factors that a trace starts with, for a small order and for a large one.
_FIRST_GAINS, _FIRST_GAINS_IF_LARGE = 30, 6
# A locus carried through a drag may grow this much coarser before gains are added, and is traced afresh now and then.
_SLACK_IN_DRAG = 1.6
_MOST_ROUNDS_IN_DRAG = 3
_MOST_AGE = 40
# A gain is beside a breakaway point if their log factors differ by less than this.
_BESIDE_BREAKAWAY = 0.1
# A point hardly drifts if every anchor is further off than this many times the largest move.
_DRIFT_REACH = 10
# Guards against division by zero.
_LEAST_SQUARED_DISTANCE, _LEAST_MOVE = 1e-200, 1e-100
# A low gain with integrators shrinks the finest scale by no more than e to this power.
_LOWEST_LOG_SHRINKAGE = -30
# With more samples of delay, or more branches, than this, a locus is traced as that of a long delay.
_LONG_DELAY = 20
# No log factor is this close to the one at which a branch passes through infinity.
_INFINITY_GAP = 1e-6
# A step looks smooth up to this share of the local scale of the plot.
_SMOOTH_STEP = 0.08
# A root is on the real axis if its imaginary part is within this share of its size.
_REAL_WITHIN = 1e-5


@dataclass(frozen=True, eq=False)
class Locus:
    """The branches of a root locus, at rising gains.

    `offsets[i, j]` is z − 1 on branch j when the loop gain is multiplied by exp(`log_factors[i]`). The first row holds
    the open-loop poles. In the last, the branches that have a zero to end on are there.
    """

    offsets: Complexes
    log_factors: Reals
    loop: DeltaZpk
    # The logs of the factors at the breakaway points, in rising order, and those points.
    breakaway_logs: Reals
    breakaways: Complexes
    # How many traces ago it was last started afresh.
    age: int = 0


def trace_locus(loop: DeltaZpk, is_wanted: Callable[[], bool] = lambda: True, earlier: Locus | None = None) -> Locus:
    """Return the root locus, with gains added where the branches move fastest until the curves are smooth.

    The breakaway points are among its points. In a drag, the `earlier` locus gives the gains to use and a start for
    each root. AbandonedError is raised once `is_wanted` returns False.
    """
    loop, _ = loop.cancellation
    if loop.order == 0 or loop.gain == 0:
        return Locus(np.zeros((0, 0), complex), np.zeros(0), loop, np.zeros(0), np.zeros(0, complex))
    if earlier and _differs_in_gain_only(loop, earlier.loop):
        shift = earlier.loop.log_gain.real - loop.log_gain.real
        log_factors, breakaway_logs = earlier.log_factors + shift, earlier.breakaway_logs + shift
        return replace(earlier, loop=loop, log_factors=log_factors, breakaway_logs=breakaway_logs)
    breakaway_logs, breakaways = find_breakaways(loop)
    finest = _finest_scale(loop, breakaways)
    start = _carried_over(earlier, loop, breakaway_logs, breakaways) if earlier else None

    def roots_at(log_factors: Reals, near: Complexes | None) -> Complexes:
        """Return the roots, solved a few rows at a time so that a long trace can be abandoned promptly."""
        parts = []
        for some in batches(len(log_factors), loop.order):
            if not is_wanted():
                raise AbandonedError
            starts = None if near is None else near[some]
            parts.append(solve(loop, log_factors[some] + 0j, starts, _TOLERANCE, predict_convergence=bool(start)))
        return np.concatenate(parts)

    is_small = loop.order <= _SMALL_ORDER
    log_factors, near, known = start or (_first_log_factors(loop, breakaway_logs, finest), None, {})
    roots = roots_at(log_factors, near)
    for place, point in known.items():
        roots[place] = point
    successors = np.arange(loop.order)[None].repeat(len(roots) - 1, axis=0)
    changed, slack = np.arange(len(successors)), _SLACK_IN_DRAG if start else 1.0
    places, _ = distinct_roots(loop)
    real_roots = np.sort(places.real[places.imag == 0])
    if start:
        changed = (_coarseness(roots, finest, real_roots) > slack).nonzero()[0]
    for round_number in range(_MOST_ROUNDS + 1 if len(changed) else 0):
        before, following = roots[changed], roots[changed + 1]
        successors[changed] = matches = successors_of(before, following)
        spans = log_factors[changed + 1] - log_factors[changed]
        after = following[np.arange(len(changed))[:, None], matches]
        coarseness = _coarseness(np.array([before, after]), finest, real_roots)[0] * (spans > _NARROWEST_GAP)
        if not np.count_nonzero(coarseness > slack) or round_number == _MOST_ROUNDS:
            break
        if start and round_number == _MOST_ROUNDS_IN_DRAG:
            # The locus has changed its shape.
            return trace_locus(loop, is_wanted)
        room = min(_MOST_GAINS, _MOST_POINTS // loop.order) - len(log_factors)
        coarse, shares = _subdivision(coarseness, room, _MOST_PIECES if is_small else _MOST_PIECES_IF_LARGE)
        if not len(coarse):
            break
        gaps, near = changed[coarse], before[coarse] + shares[:, None] * (after - before)[coarse]
        added = log_factors[gaps] + shares * spans[coarse]
        between = roots_at(added, None if is_small else near)
        is_new = np.insert(np.zeros(len(roots), bool), gaps + 1, True)
        roots, log_factors = np.insert(roots, gaps + 1, between, axis=0), np.insert(log_factors, gaps + 1, added)
        successors = np.insert(successors, gaps + 1, 0, axis=0)
        changed = np.flatnonzero(is_new[:-1] | is_new[1:])
    offsets = with_ends(loop, sort_into_branches(roots, successors))
    age = earlier.age + 1 if earlier and start else 0
    log_factors = np.concatenate([[-math.inf], log_factors, [math.inf]])
    return Locus(offsets, log_factors, loop, breakaway_logs, breakaways, age)


def _differs_in_gain_only(loop: DeltaZpk, other: DeltaZpk) -> bool:
    same_roots = loop.zeros.tolist() == other.zeros.tolist() and loop.poles.tolist() == other.poles.tolist()
    return same_roots and loop.lag == other.lag and loop.gain * other.gain > 0


def _carried_over(
    earlier: Locus, loop: DeltaZpk, breakaway_logs: Reals, breakaways: Complexes
) -> tuple[Reals, Complexes, dict[tuple[int, int], complex]] | None:
    """Return log factors, starts for their roots and the known roots, from an earlier locus, or None if it is unfit.

    The earlier factors are bent so that those at its breakaway points are at the new ones. Iteration crawls to a double
    root, so the starts are NaN there, and the breakaway points are given by row and column.
    """
    old = earlier.loop
    old_counts = old.order, old.lag, len(old.zeros), len(earlier.breakaway_logs)
    is_alike = old_counts == (loop.order, loop.lag, len(loop.zeros), len(breakaway_logs))
    if not is_alike or old.gain * loop.gain <= 0 or earlier.age >= _MOST_AGE:
        return None
    factors, near = earlier.log_factors[1:-1], earlier.offsets[1:-1].copy()
    was, now = np.concatenate([old.roots, earlier.breakaways]), np.concatenate([loop.roots, breakaways])
    # Where only a root or a pair was dragged, Newton's method needs help only beside the breakaway points.
    is_helped = (abs(factors - earlier.breakaway_logs[:, None]) < _BESIDE_BREAKAWAY).any(axis=0)
    rows = is_helped if np.count_nonzero(old.roots != loop.roots) <= 2 else slice(None)
    near[rows] += _drift(near[rows], was, now - was)
    known: dict[tuple[int, int], complex] = {}
    if not len(breakaway_logs):
        return factors + (old.log_gain.real - loop.log_gain.real), near, known
    for old_log, old_point, point in zip(earlier.breakaway_logs, earlier.breakaways, breakaways.tolist(), strict=True):
        row = int(abs(factors - old_log).argmin())
        columns = abs(earlier.offsets[row + 1] - old_point).argsort()[:2].tolist()
        known |= {(row, column): point for column in columns}
    for place in known:
        near[place] = np.nan
    return factors + np.interp(factors, earlier.breakaway_logs, breakaway_logs - earlier.breakaway_logs), near, known


def _drift(points: Complexes, anchors: Complexes, moves: Complexes) -> Complexes:
    """Return how far each point of the locus moves with the anchors, by inverse-distance weighting.

    The anchors are the roots and the breakaway points, and a point follows those nearest to it.
    """
    across, up = points.real.ravel() - anchors.real[:, None], points.imag.ravel() - anchors.imag[:, None]
    weights = 1 / (across * across + up * up + _LEAST_SQUARED_DISTANCE)
    right, high, total = np.array([moves.real, moves.imag, np.ones(len(moves))]).dot(weights)
    total += 1 / (_DRIFT_REACH * abs(moves).max(initial=_LEAST_MOVE)) ** 2
    return (right / total + 1j * (high / total)).reshape(points.shape)


def _subdivision(coarseness: Reals, room: int, most_pieces: int) -> tuple[Integers, Reals]:
    """Return, for each gain to add, the gap between rows that it goes in and how far along.

    The coarsest gaps have the first claim on the `room` for more gains.
    """
    pieces = np.minimum(np.ceil(_PIECES_PER_COARSENESS * coarseness), most_pieces)
    counts = np.where(coarseness > 1, pieces - 1, 0).astype(int)
    order = np.argsort(-coarseness)
    counts[order[np.cumsum(counts[order]) > room]] = 0
    gaps = np.repeat(np.arange(len(counts)), counts)
    return gaps, (1 + np.arange(len(gaps)) - np.searchsorted(gaps, gaps)) / (counts[gaps] + 1)


def log_factor_at(loop: DeltaZpk, offset: complex) -> float:
    """Return the log of the factor on the loop gain that gives magnitude 1 at this point.

    If the point is on the locus, that factor puts a closed-loop pole there.
    """
    return -loop.cancellation[0].log_and_slope(offset)[0].real


def _finest_scale(loop: DeltaZpk, breakaways: Complexes) -> float:
    """Return the size of the smallest feature around z = 1, the present closed-loop poles included."""
    finest = min([1.0, *(abs(root) for root in (*loop.roots.tolist(), *breakaways.tolist()) if root)])
    integrators = loop.poles.tolist().count(0) - loop.zeros.tolist().count(0)
    if integrators > 0:
        log_value = loop.log_and_slope(0.3j * finest)[0].real
        finest *= math.exp(min(max(log_value / integrators, _LOWEST_LOG_SHRINKAGE), 0))
    return finest


def _first_log_factors(loop: DeltaZpk, breakaway_logs: Reals, finest: float) -> Reals:
    """Return the log factors that a fresh trace starts with.

    They run from where the branches have barely left the poles to where they are at the zeros or far away.
    """
    places, _ = distinct_roots(loop)
    # Probe for the factors that give |L| = 1 beside each root, on rings around z = 0, and far away.
    beside = places + 0.01 * np.maximum(abs(places), finest) * np.exp(0.9j)
    rings = np.outer([0.4, 0.7, 1.0, 1.4, 3.0], np.exp([0.5j, 1.5j, 2.8j])).ravel() - 1
    far = np.array([(3.0 if loop.lag > _LONG_DELAY else FAR) * 1j])
    probes = -loop.log_at(np.concatenate([beside, rings, far])).real
    exact = np.append(breakaway_logs, 0.0)
    spread = np.concatenate([probes[np.isfinite(probes)], exact])
    low, high = spread.min() - 0.5, spread.max() + 0.5
    even = np.linspace(low, high, _FIRST_GAINS if loop.order <= _SMALL_ORDER else _FIRST_GAINS_IF_LARGE)
    some_probes = np.sort(spread)[:: max(1, len(spread) // 7)]
    log_factors = np.unique(np.concatenate([even, some_probes, exact]))
    if loop.gain < 0 and len(loop.zeros) == loop.order:
        return log_factors[abs(log_factors + loop.log_gain.real) > _INFINITY_GAP]
    return log_factors


def _coarseness(rows: Complexes, finest: float, real_roots: Reals) -> Reals:
    """Return, from each row to the next, the longest step relative to the longest that still looks smooth.

    A step along the real axis is smooth at any length, unless it passes one of the open loop's `real_roots`, as no
    branch does.
    """
    sizes, radius = abs(rows), abs(1 + rows)
    # The local scale is the distance from z = 1, with a floor at the finest feature and a cap that grows with |z|.
    smooth = _SMOOTH_STEP * np.minimum(np.maximum(sizes, 0.3 * finest), np.maximum(0.6, radius * radius / 2))
    if rows.shape[-1] > _LONG_DELAY:
        # The many branches of a delay run straight out; their steps need only be short enough to tell them apart.
        smooth = np.maximum(smooth, 0.1 * abs(1 - radius))
    smooth[radius > FAR] = np.inf
    is_real = (abs(rows.imag) <= _REAL_WITHIN * sizes) & (sizes < FAR)
    segment = real_roots.searchsorted(rows.real)
    is_straight = is_real[1:] & is_real[:-1] & (segment[1:] == segment[:-1])
    return (abs(rows[1:] - rows[:-1]) / np.minimum(smooth[1:], smooth[:-1]) * ~is_straight).max(axis=-1)
