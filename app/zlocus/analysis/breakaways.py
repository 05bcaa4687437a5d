"""The breakaway points of a root locus, where its branches meet. All points are offsets from z = 1."""

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.lti.delta_zpk import DeltaZpk

# No view of the z-plane that anyone designs in reaches further.
FAR = 30.0
# Roots this far off are left out of the first estimate of the breakaway points.
_TOO_FAR_TO_MATTER = 1e5
_NEWTON_STEPS = 3
# A point has converged once Newton's step is within this share of it.
_CONVERGED = 1e-6
# A point is on the locus if the cosine of the phase of L is this close to −1.
_ANGLE_TOLERANCE = 1e-12
# A sum is zero if it is this small beside its terms.
_CANCELLED = 1e-12


def distinct_roots(loop: DeltaZpk) -> tuple[Complexes, Reals]:
    """Return each root once, the lag's included, and its exponent: positive for a zero, negative for a pole."""
    powers = {-1 + 0j: -float(loop.lag)}
    for root, sign in zip(loop.roots.tolist(), loop.signs.tolist(), strict=True):
        powers[root] = powers.get(root, 0.0) + sign
    kept = {root: power for root, power in powers.items() if power}
    return np.array(list(kept), complex), np.array(list(kept.values()))


def find_breakaways(loop: DeltaZpk) -> tuple[Reals, Complexes]:
    """Return the logs of the gain factors at which branches meet, in rising order, and the points where they do.

    Those are the points on the locus with L′ = 0.
    """
    places, powers = distinct_roots(loop)
    points = _stationary_points(places, powers)
    points = points[abs(points) < 2 * FAR]
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            inverses = 1 / (points[:, None] - places)
            step = inverses.dot(powers) / (inverses * inverses).dot(powers)
            np.add(points, step, points, where=np.isfinite(step))
            if not np.count_nonzero(is_moving := abs(step) > _CONVERGED * abs(points)):
                break
        log_values = np.log(points[:, None] - places).dot(powers) + loop.log_gain
        meets_angle_condition = np.cos(log_values.imag) < _ANGLE_TOLERANCE - 1
        is_on_locus = np.isfinite(log_values) & ~is_moving & meets_angle_condition & (abs(points) < FAR)
    log_factors = -log_values.real[is_on_locus]
    order = log_factors.argsort()
    return log_factors[order], points[is_on_locus][order]


def _stationary_points(places: Complexes, powers: Reals) -> Complexes:
    """Return the roots of Σ power/(x − place), roughly.

    They are those of Σ weight/(x − place) = −total over all places but the first, and so the eigenvalues of a diagonal
    matrix less one of rank one. A total of zero is divided out again.
    """
    terms = zip(places.tolist(), powers.tolist(), strict=True)
    near = sorted((term for term in terms if abs(term[0]) < _TOO_FAR_TO_MATTER), key=lambda term: term[0].imag != 0)
    total, is_real = 0j, True
    while near and abs(total) <= _CANCELLED * sum(abs(weight) for _, weight in near):
        total, first = sum(weight for _, weight in near), near[0][0]
        near = [(place, weight * (place - first)) for place, weight in near[1:]]
        is_real = is_real and not first.imag
    if not near:
        return np.zeros(0, complex)
    others, weights = np.array(near).T
    if not is_real:
        return np.linalg.eigvals(np.diag(others) - weights / total)
    # LAPACK is three times quicker on the same matrix in the real and imaginary parts of each conjugate pair.
    is_lower = others.imag < 0
    matrix = np.diag(others.real) - (others[:, None] == others.conj()) * others.imag[:, None]
    shares = weights * (1 + (others.imag != 0)) / total.real
    matrix[~is_lower] -= np.where(is_lower, shares.imag, shares.real)
    return np.linalg.eigvals(matrix).astype(complex)
