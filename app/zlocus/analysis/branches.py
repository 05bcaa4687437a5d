"""The matching of roots at successive gains into branches. Each row holds the roots at one gain."""

from itertools import pairwise

import numpy as np

from zlocus.arrays import Complexes, Integers, Reals
from zlocus.lti.delta_zpk import DeltaZpk

# The most distances between two roots that are held in one array.
_PAIRS_AT_ONCE = 100_000
# Up to this many distances, disputed rows are matched in plain Python.
_FEW_PAIRS = 400
_MATCHING_ROUNDS = 8
# A root is made real if its imaginary part is within this share of its real part.
_REAL_WITHIN = 1e-7


def batches(rows: int, order: int) -> list[slice]:
    """Return slices that split the rows into batches, each with a bounded number of pairs of roots."""
    size = max(1, _PAIRS_AT_ONCE // order**2)
    return [slice(start, start + size) for start in range(0, rows, size)]


def successors_of(before: Complexes, after: Complexes) -> Integers:
    """Return, for each root in each row of `before`, the column of `after` that continues it."""
    successors = np.empty(before.shape, int)
    for some in batches(*before.shape):
        distances = abs(before[some, :, None] - after[some, None, :])
        nearest = successors[some] = distances.argmin(axis=2)
        # Where no two roots want the same successor, there is nothing to settle.
        disputed = (np.sort(nearest) != np.arange(nearest.shape[1])).any(axis=1).nonzero()[0]
        if len(disputed) * nearest.shape[1] ** 2 > _FEW_PAIRS:
            successors[some][disputed] = _match_mutually(distances[disputed])
        else:
            for row in disputed.tolist():
                successors[some][row] = _match_greedily(distances[row])
    return successors


def _match_greedily(distances: Reals) -> list[int]:
    """Return the successor of each root in one row, taking the nearest pairs first."""
    matches: dict[int, int] = {}
    for index in distances.argsort(axis=None).tolist():
        root, successor = divmod(index, len(distances))
        if root not in matches and successor not in matches.values():
            matches[root] = successor
            if len(matches) == len(distances):
                break
    return [matches[root] for root in range(len(distances))]


def _match_mutually(distances: Reals) -> Integers:
    """Return the successors in many rows, by pairing off mutual nearest neighbours, round by round.

    Where those are few, the rows are too far apart to care, and each root left takes the nearest that is free.
    """
    matches = np.full(distances.shape[:2], -1)
    open_rows = np.arange(len(distances))
    for _ in range(_MATCHING_ROUNDS):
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


def sort_into_branches(roots: Complexes, successors: Integers) -> Complexes:
    """Reorder each row of `roots`, in place, so that column j follows one branch of the locus, and return them.

    Roots that are very nearly real are made real.
    """
    columns = identity = np.arange(roots.shape[1])
    permuted_rows = (successors != identity).any(axis=1).nonzero()[0].tolist()
    for row, last in pairwise([*permuted_rows, len(roots)]):
        columns = successors[row, columns]
        roots[row + 1 : last + 1] = roots[row + 1 : last + 1].take(columns, axis=1)
    roots.imag[abs(roots.imag) <= _REAL_WITHIN * abs(roots.real)] = 0.0
    return roots


def with_ends(loop: DeltaZpk, branches: Complexes) -> Complexes:
    """Return the branches with a first row at the open-loop poles, and a last row at the zeros.

    A branch that has no zero to end on repeats its last point.
    """
    first, last = np.full(loop.order, -1 + 0j), branches[-1].copy()
    for ends, row, roots in ((first, branches[0], loop.poles), (last, branches[-1], loop.zeros)):
        distances = abs(roots[:, None] - row)
        for root, own in zip(roots.tolist(), distances, strict=True):
            branch = own.argmin()
            ends[branch], distances[:, branch] = root, np.inf
    return np.concatenate([first[None], branches, last[None]])
