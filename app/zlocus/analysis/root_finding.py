"""The roots of 1 + factor·L for many factors at once, by Newton's and Aberth's iterations on the factored form."""

import math
from dataclasses import replace

import numpy as np

from zlocus.arrays import Complexes, Flags, Integers
from zlocus.lti.delta_zpk import DeltaZpk, expand

_ITERATIONS = 400
_NEWTON_STEPS = 4
# The most distances between two roots that are held in one array.
_PAIRS_AT_ONCE = 200_000
# With more samples of delay, or more poles, than these, the roots are first sought on a ring.
_LONG_LAG = 12
_RING_OF_POLES = 64
# The most factors that are multiplied out as they are, without logarithms.
_MOST_PLAIN_FACTORS = 32
# The rounding of z grows with its power, while its logarithm comes from the offset.
_LONGEST_PLAIN_LAG = 128
_TOLERANCE = 1e-13
# Two roots from Newton's method are always taken for one if they are closer than this share of their size.
_LEAST_SEPARATION = 1e-11
# Aberth's starting points are moved by this share of their size: a first guess, and a start that the caller gave.
_COLD_PERTURBATION, _WARM_PERTURBATION = 1e-9, 1e-4
_GOLDEN_ANGLE = 2.399963
# The slope of the line along which roots are sorted. It keeps the two of a conjugate pair apart.
_SLANT = 0.618
# Newton's method on a ring has stalled if log L still misses by much, but the step is a tiny share of the point.
_LARGE_MISS, _STALLED_STEP = 0.1, 1e-6
# The rounding error of 1 + factor·L, for each root and for each unit of the log of the gain.
_ROUNDING = 4e-16
# A guess of exactly zero is replaced by one of this share of the typical root.
_SMALLEST_GUESS = 1e-18

# Guards against underflow and overflow.
_TINY = 1e-300
_SMALLEST_SLOPE, _LARGEST_SLOPE = 1e-250, 1e250
_SMALLEST_PRODUCT, _LARGEST_PRODUCT = 1e-60, 1e60
_LARGEST_LOG = 700
_LARGEST_COEFFICIENT = 1e200


def solve(
    loop: DeltaZpk,
    log_factors: Complexes,
    near: Complexes | None = None,
    tolerance: float = _TOLERANCE,
    predict_convergence: bool = False,
) -> Complexes:
    """Return one row of roots of 1 + factor·L for each factor, as offsets from z = 1.

    The iteration starts from the rows of `near`, if given. A start that is NaN stands for a root that the caller knows,
    and stays NaN. The loop must have no coinciding pole and zero. The last step is within the relative tolerance or, if
    `predict_convergence`, the next would be.
    """
    if loop.order == 0:
        return np.zeros((len(log_factors), 0), complex)
    roots = _first_guess(loop, log_factors) if near is None else near.copy()
    if near is not None or loop.lag > _LONG_LAG:
        found = _newton(loop, log_factors, roots, tolerance, near is None, predict_convergence)
        apart = 10 * tolerance if predict_convergence else max(0.01 * tolerance, _LEAST_SEPARATION)
        is_unsolved = ~_distinct(found, apart)
        np.copyto(roots, found, where=~is_unsolved)
    else:
        is_unsolved = np.ones(roots.shape, bool)
    rows, columns = (is_unsolved & ~np.isnan(roots)).nonzero()
    if not len(rows):
        return roots
    # The iteration keeps conjugate symmetry, so a symmetric start could never leave or reach the real axis.
    perturbation = _COLD_PERTURBATION if near is None else _WARM_PERTURBATION
    roots += is_unsolved * _perturbation_directions(loop.order) * np.maximum(abs(roots), _TINY) * perturbation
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
    """Return the roots that Newton's method settles in a few steps, and NaN for the rest.

    It spares Aberth's sum over all pairs. `is_cold` says that the starts are first guesses.
    """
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


def _distinct(found: Complexes, apart: float) -> Flags:
    """Return which roots to keep: the finite ones, and only one of any that two starts have both found.

    Sorted along a slanted line, such twins are neighbours. `apart` is their largest relative distance.
    """
    with np.errstate(all="ignore"):
        places, is_kept = found.real + _SLANT * found.imag, np.isfinite(found)
        order = places.argsort(axis=1) + np.arange(0, found.size, found.shape[1])[:, None]
        in_line, later = places.take(order), order[:, 1:]
        is_kept.put(later[in_line[:, 1:] - in_line[:, :-1] < apart * abs(found.take(later))], False)
    return is_kept


def _plain_step(loop: DeltaZpk, gains: Complexes, points: Complexes) -> Complexes:
    """Return Newton's step, with one division. It is NaN where the products near the ends of the range of floats."""
    numerator, numerator_slope = _product_and_slope(loop.zeros, points)
    denominator, denominator_slope = _product_and_slope(loop.poles, points)
    if loop.lag:
        z = 1 + points
        power = _power(z, loop.lag - 1) if loop.lag > 1 else 1.0
        denominator_slope = (denominator_slope * z + loop.lag * denominator) * power
        denominator = denominator * z * power
    slope = denominator_slope + gains * numerator_slope
    size = abs(slope)
    is_in_range = (size > _SMALLEST_SLOPE) & (size < _LARGEST_SLOPE)
    return np.where(is_in_range, (denominator + gains * numerator) / slope, np.nan + 0j)


def _product_and_slope(roots: Complexes, points: Complexes) -> tuple[Complexes | float, Complexes | float]:
    """Return Π(point − root) and its derivative."""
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
    """Return Newton's step on log L against log z. With a long delay, that is nearly a straight line."""
    log_values = loop.log_at(points) + log_factors
    miss = log_values.real + 1j * (log_values.imag % (2 * math.pi) - math.pi)
    step = -(1 + points) * np.expm1(-miss / ((1 + points) * loop.log_slope(points)))
    # Right beside an open-loop root the step is short, however far off the point is.
    return np.where((abs(miss) > _LARGE_MISS) & (abs(step) < _STALLED_STEP * abs(points)), np.nan, step)


def _aberth_step(
    loop: DeltaZpk, log_factors: Complexes, roots: Complexes, rows: Integers, columns: Integers
) -> Complexes:
    """Return Aberth's correction for the roots at these rows and columns."""
    points = roots[rows, columns]
    with np.errstate(all="ignore"):
        gaps = points[:, None] - roots[rows]
        gaps[np.arange(len(rows)), columns] = np.inf
        return _step(loop, log_factors[rows], points, np.nansum(1 / gaps, axis=1))


def _step(loop: DeltaZpk, log_factors: Complexes, points: Complexes, repulsion: Complexes | float = 0.0) -> Complexes:
    """Return Newton's step on the characteristic polynomial.

    With the other roots' `repulsion`, Σ 1/(point − other), taken off its log slope, that is Aberth's step.
    """
    from_zeros, from_poles = points - loop.zeros[:, None], points - loop.poles[:, None]
    zero_slope, pole_slope = (1 / from_zeros).sum(axis=0), (1 / from_poles).sum(axis=0)
    if loop.lag:
        pole_slope += loop.lag / (1 + points)
    value = np.exp(log_factors + loop.log_gain) * from_zeros.prod(axis=0) / from_poles.prod(axis=0)
    if loop.lag:
        value *= _power(1 / (1 + points), loop.lag)
    # Only where the plain product may have left the range of floats is it worth taking logarithms.
    size = abs(value)
    is_in_range = (size > _SMALLEST_PRODUCT) & (size < _LARGEST_PRODUCT)
    is_doubtful = ~is_in_range | (len(loop.roots) > _MOST_PLAIN_FACTORS) | (loop.lag > _LONGEST_PLAIN_LAG)
    if is_doubtful.any():
        log_value = loop.log_at(points[is_doubtful]) + log_factors[is_doubtful]
        value[is_doubtful] = np.exp(np.clip(log_value.real, -_LARGEST_LOG, _LARGEST_LOG) + 1j * log_value.imag)
    residual = 1 + value
    step = 1 / ((pole_slope + zero_slope * value) / residual - repulsion)
    # A root that lands on an open-loop root, or whose residual is mere rounding, can get no better.
    return np.where(np.isfinite(step) & (abs(residual) >= _ROUNDING * (loop.order + abs(loop.log_gain))), step, 0)


def _power(values: Complexes, exponent: int) -> Complexes:
    """Return a positive whole power by repeated squaring, which is several times quicker than NumPy's complex one."""
    if exponent == 1:
        return values
    half = _power(values * values, exponent // 2)
    return half * values if exponent % 2 else half


def _perturbation_directions(count: int) -> Complexes:
    """Return unit vectors, no two equal or conjugate, that break the symmetry of Aberth's starting points."""
    return np.exp(1j * (0.7 + _GOLDEN_ANGLE * np.arange(count)))


def _first_guess(loop: DeltaZpk, log_factors: Complexes) -> Complexes:
    """Return one row of starting points for each factor."""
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
    others = others + 0.05 * _perturbation_directions(len(others)) * np.maximum(abs(others), 0.1 / loop.lag)
    return np.hstack([np.expm1(log_radii + 1j * angles), np.tile(others, (len(log_factors), 1))])


def _companion_roots(loop: DeltaZpk, log_factors: Complexes) -> Complexes:
    """Return the eigenvalues of each expanded polynomial's companion matrix in δ: rough, but of the right sizes."""
    sizes = abs(np.concatenate([loop.zeros, loop.all_poles]))
    log_scale = float(np.log(sizes[sizes > 0]).mean()) if sizes.any() else 0.0
    scale = math.exp(log_scale)
    denominator = expand(loop.all_poles / scale).real
    numerator = np.zeros(len(denominator))
    numerator[loop.order - len(loop.zeros) :] = expand(loop.zeros / scale).real
    log_gains = log_factors + loop.log_gain - (loop.order - len(loop.zeros)) * log_scale
    with np.errstate(all="ignore"):
        polynomials = denominator + np.outer(np.exp(log_gains).real, numerator)
        companions = np.tile(np.eye(loop.order, k=-1), (len(log_factors), 1, 1))
        top_rows = np.nan_to_num(-polynomials[:, 1:] / polynomials[:, :1])
        companions[:, 0] = np.clip(top_rows, -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT)
    guesses = np.linalg.eigvals(companions).astype(complex) * scale
    # Roots far smaller than the largest come out as zero, or on top of one another.
    return np.where(guesses == 0, _SMALLEST_GUESS * scale * _perturbation_directions(loop.order), guesses)
