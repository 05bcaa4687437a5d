"""The roots of 1 + factor·L for many factors at once, by Newton's and Aberth's iterations on the factored form."""

import math
from dataclasses import replace

import numpy as np

from zlocus.arrays import Complexes, Flags, Integers
from zlocus.lti.delta_zpk import DeltaZpk, expand

_ITERATIONS = 400
_NEWTON_STEPS = 4
_PAIRS_AT_ONCE = 200_000
_LONG_LAG = 12
_RING_OF_POLES = 64
_MOST_PLAIN_FACTORS = 32
# The rounding of z grows with its power, while its logarithm comes from the offset.
_LONGEST_PLAIN_LAG = 128


def solve(
    loop: DeltaZpk,
    log_factors: Complexes,
    near: Complexes | None = None,
    tolerance: float = 1e-13,
    predict_convergence: bool = False,
) -> Complexes:
    """One row of roots for each factor, as offsets from z = 1, starting from the rows of `near` if given.

    The loop must have no coinciding pole and zero. A start that is NaN stands for a root that the caller knows, and
    stays NaN. The last step is within the tolerance or, if `predict_convergence`, the next would be.
    """
    if loop.order == 0:
        return np.zeros((len(log_factors), 0), complex)
    roots = _first_guess(loop, log_factors) if near is None else near.copy()
    if near is not None or loop.lag > _LONG_LAG:
        found = _newton(loop, log_factors, roots, tolerance, near is None, predict_convergence)
        is_open = ~_once_each(found, 10 * tolerance if predict_convergence else max(0.01 * tolerance, 1e-11))
        np.copyto(roots, found, where=~is_open)
    else:
        is_open = np.ones(roots.shape, bool)
    rows, columns = (is_open & ~np.isnan(roots)).nonzero()
    if not len(rows):
        return roots
    # The iteration keeps conjugate symmetry, so a symmetric start could never leave or reach the real axis.
    roots += is_open * _stir(loop.order) * np.maximum(abs(roots), 1e-300) * (1e-9 if near is None else 1e-4)
    batch = max(1, _PAIRS_AT_ONCE // loop.order)
    for _ in range(_ITERATIONS):
        unsettled = np.empty(len(rows), bool)
        for start in range(0, len(rows), batch):
            some = slice(start, start + batch)
            step = _aberth_step(loop, log_factors, roots, rows[some], columns[some])
            roots[rows[some], columns[some]] -= step
            unsettled[some] = abs(step) > tolerance * abs(roots[rows[some], columns[some]])
        rows, columns = rows[unsettled], columns[unsettled]
        if not len(rows):
            break
    return roots


def _newton(
    loop: DeltaZpk,
    log_factors: Complexes,
    starts: Complexes,
    tolerance: float,
    is_cold: bool,
    predict_convergence: bool,
) -> Complexes:
    """The roots that Newton's method settles at once, and NaN for the rest. It spares Aberth's sum over all pairs."""
    is_ring = loop.lag > _LONG_LAG and (is_cold or loop.lag > _LONGEST_PLAIN_LAG)
    is_plain = not is_ring and len(loop.roots) <= _MOST_PLAIN_FACTORS
    step_at = _plain_step if is_plain else _ring_step if is_ring else _step
    with np.errstate(all="ignore"):
        factors = (np.exp(log_factors + loop.log_gain) if is_plain else log_factors).repeat(loop.order)
        step = step_at(loop, factors, starts.ravel())
        found = points = starts.ravel() - step
        moving, before = np.arange(starts.size), abs(step)
        for _ in range((2 * _NEWTON_STEPS if is_ring else _NEWTON_STEPS) - 1):
            step = step_at(loop, factors, points)
            found[moving] = points = points - step
            size = abs(step)
            # Steps shrink quadratically, so the last two foretell the next.
            error = size * np.fmin(size / before, 1.0) ** 2 if predict_convergence else size
            left = (error > tolerance * abs(points)).nonzero()[0]
            moving, points, factors, before = moving[left], points[left], factors[left], size[left]
            if not len(left):
                break
    found[moving] = np.nan
    return found.reshape(starts.shape)


def _once_each(found: Complexes, apart: float) -> Flags:
    """Two starts may have found one root. Sorted along a slanted line, such twins are neighbours."""
    with np.errstate(all="ignore"):
        places, is_kept = found.real + 0.618 * found.imag, np.isfinite(found)
        order = places.argsort(axis=1) + np.arange(0, found.size, found.shape[1])[:, None]
        in_line, later = places.take(order), order[:, 1:]
        is_kept.put(later[in_line[:, 1:] - in_line[:, :-1] < apart * abs(found.take(later))], False)
    return is_kept


def _plain_step(loop: DeltaZpk, gains: Complexes, points: Complexes) -> Complexes:
    """Newton's step with one division. It is NaN where the products come near the ends of the range of floats."""
    above, above_slope = _product_and_slope(loop.zeros, points)
    below, below_slope = _product_and_slope(loop.poles, points)
    if loop.lag:
        z = 1 + points
        power = _power(z, loop.lag - 1) if loop.lag > 1 else 1.0
        below, below_slope = below * z * power, (below_slope * z + loop.lag * below) * power
    slope = below_slope + gains * above_slope
    size = abs(slope)
    return np.where((size > 1e-250) & (size < 1e250), (below + gains * above) / slope, np.nan + 0j)


def _product_and_slope(roots: Complexes, points: Complexes) -> tuple[Complexes | float, Complexes | float]:
    """Π(point − root), and its derivative."""
    if not len(roots):
        return 1.0, 0.0
    first, *others = roots.tolist()
    product, slope = points - first, 1.0
    for root in others:
        factor = points - root
        slope *= factor
        slope += product
        product *= factor
    return product, slope


def _ring_step(loop: DeltaZpk, log_factors: Complexes, points: Complexes) -> Complexes:
    """Newton's step on log L against log z. With a long delay, that is nearly a straight line."""
    log_values = loop.log_at(points) + log_factors
    miss = log_values.real + 1j * (log_values.imag % (2 * math.pi) - math.pi)
    step = -(1 + points) * np.expm1(-miss / ((1 + points) * loop.log_slope(points)))
    # Right beside an open-loop root the step is short, however far off the point is.
    return np.where((abs(miss) > 0.1) & (abs(step) < 1e-6 * abs(points)), np.nan, step)


def _aberth_step(
    loop: DeltaZpk, log_factors: Complexes, roots: Complexes, rows: Integers, columns: Integers
) -> Complexes:
    points = roots[rows, columns]
    with np.errstate(all="ignore"):
        gaps = points[:, None] - roots[rows]
        gaps[np.arange(len(rows)), columns] = np.inf
        return _step(loop, log_factors[rows], points, np.nansum(1 / gaps, axis=1))


def _step(loop: DeltaZpk, log_factors: Complexes, points: Complexes, repulsion: Complexes | float = 0.0) -> Complexes:
    """Newton's step on the characteristic polynomial, with the other roots' `repulsion` taken off its log slope."""
    from_zeros, from_poles = points - loop.zeros[:, None], points - loop.poles[:, None]
    zero_slope, pole_slope = (1 / from_zeros).sum(axis=0), (1 / from_poles).sum(axis=0)
    if loop.lag:
        pole_slope += loop.lag / (1 + points)
    value = np.exp(log_factors + loop.log_gain) * from_zeros.prod(axis=0) / from_poles.prod(axis=0)
    if loop.lag:
        value *= _power(1 / (1 + points), loop.lag)
    # Only where the plain product may have left the range of floats is it worth taking logarithms.
    size = abs(value)
    is_doubtful = (
        ~((size > 1e-60) & (size < 1e60)) | (len(loop.roots) > _MOST_PLAIN_FACTORS) | (loop.lag > _LONGEST_PLAIN_LAG)
    )
    if is_doubtful.any():
        log_value = loop.log_at(points[is_doubtful]) + log_factors[is_doubtful]
        value[is_doubtful] = np.exp(np.clip(log_value.real, -700, 700) + 1j * log_value.imag)
    residual = 1 + value
    step = 1 / ((pole_slope + zero_slope * value) / residual - repulsion)
    # A root that lands on an open-loop root, or whose residual is mere rounding, can get no better.
    return np.where(np.isfinite(step) & (abs(residual) >= 4e-16 * (loop.order + abs(loop.log_gain))), step, 0)


def _power(values: Complexes, exponent: int) -> Complexes:
    """By squaring, which is several times quicker than NumPy's complex power."""
    if exponent == 1:
        return values
    half = _power(values * values, exponent // 2)
    return half * values if exponent % 2 else half


def _stir(count: int) -> Complexes:
    return np.exp(1j * (0.7 + 2.399963 * np.arange(count)))


def _first_guess(loop: DeltaZpk, log_factors: Complexes) -> Complexes:
    if len(loop.poles) > _RING_OF_POLES:
        # A controller that predicts across a long delay has a ring of poles, and the closed loop's lie near it.
        ring = np.expm1(2j * np.pi * (np.arange(loop.order) + 0.3) / loop.order - 3 / loop.order)
        return np.tile(ring, (len(log_factors), 1))
    if loop.lag <= _LONG_LAG:
        return _companion_roots(loop, log_factors)
    # Most roots of a long delay lie on a ring, where z^lag = −factor · (the rest of the loop).
    rest = replace(loop, lag=0)
    count = loop.order - max(len(loop.poles), len(loop.zeros))
    angles = 2 * np.pi * (np.arange(count) + 0.3) / max(count, 1)
    log_radii = (rest.log_at(np.expm1(1j * angles)).real + log_factors.real[:, None]) / loop.lag
    others = loop.poles if len(loop.poles) >= len(loop.zeros) else loop.zeros
    others = others + 0.05 * _stir(len(others)) * np.maximum(abs(others), 0.1 / loop.lag)
    return np.hstack([np.expm1(log_radii + 1j * angles), np.tile(others, (len(log_factors), 1))])


def _companion_roots(loop: DeltaZpk, log_factors: Complexes) -> Complexes:
    """Eigenvalues of the expanded polynomial in δ: rough, but of the right sizes."""
    sizes = abs(np.concatenate([loop.zeros, loop.all_poles]))
    log_scale = float(np.log(sizes[sizes > 0]).mean()) if sizes.any() else 0.0
    scale = math.exp(log_scale)
    below = expand(loop.all_poles / scale).real
    above = np.zeros(len(below))
    above[loop.order - len(loop.zeros) :] = expand(loop.zeros / scale).real
    log_gains = log_factors + loop.log_gain - (loop.order - len(loop.zeros)) * log_scale
    with np.errstate(all="ignore"):
        polynomials = below + np.outer(np.exp(log_gains).real, above)
        companions = np.tile(np.eye(loop.order, k=-1), (len(log_factors), 1, 1))
        companions[:, 0] = np.clip(np.nan_to_num(-polynomials[:, 1:] / polynomials[:, :1]), -1e200, 1e200)
    guesses = np.linalg.eigvals(companions).astype(complex) * scale
    # Roots far smaller than the largest come out as zero, or on top of one another.
    return np.where(guesses == 0, 1e-18 * scale * _stir(loop.order), guesses)
