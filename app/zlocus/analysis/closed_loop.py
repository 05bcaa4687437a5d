"""The roots of 1 + L = 0, by Aberth iteration on the factored form. All roots are offsets from z = 1."""

import math
from dataclasses import replace

import numpy as np

from zlocus.arrays import Complexes, Flags, Integers
from zlocus.errors import InputError
from zlocus.lti.exact import ONE
from zlocus.lti.factored import COINCIDENT, Factored, expand, radial_excess
from zlocus.lti.model import Model
from zlocus.lti.polynomials import roots_in_z
from zlocus.lti.roots import ORIGIN, Root, Roots, multiplied_out, paired, roots_of

_ITERATIONS = 400
_PAIRS_AT_ONCE = 200_000
_LONG_LAG = 12
_EXACT_UP_TO_ORDER = 64
_EXACT_MODEL_UP_TO_ORDER = 24
_FEW_POLES = 16
# The rounding of z grows with its power, while its logarithm comes from the offset.
_LONGEST_PLAIN_LAG = 128
_NEWTON_STEPS = 4
_FLATTEST_SLOPE = 1e-3
_TRACE = 1e-40


def closed_loop_poles(loop: Model, placed: Roots | None = None) -> Complexes:
    """All modes of the loop under negative feedback, the slowest to decay first.

    A design may know the poles that it has `placed`, short of those at the origin. Solving for hundreds of poles at
    the origin would only scatter them.
    """
    if loop.relative_degree == 0 and abs(loop.gain + 1) * 10**12 < 1:
        raise InputError(
            "The loop has no solution: plant and controller both pass their input straight through, "
            "with gains that multiply to −1."
        )
    if loop.gain == 0:
        return _slowest_first(loop.factored.all_poles)
    moving, fixed = loop.factored.cancellation
    if placed is not None:
        known = np.array([root.offset for root in placed if root != ORIGIN], complex)
        if len(known) <= moving.order and not np.isclose(known[:, None], fixed[fixed != -1], 1e-9, 0).any():
            return _slowest_first(np.concatenate([known, np.full(moving.order - len(known), -1.0), fixed]))
    if (simple := _few_simple_roots(moving)) is not None:
        return _slowest_first(np.concatenate([simple, fixed]))
    poles = solve(moving, np.zeros(1, complex))[0]
    if len(poles) and abs(loop.dc_gain() + 1) < COINCIDENT:
        # Offsets have relative accuracy, which cannot tell that this one is exactly zero.
        poles[abs(poles).argmin()] = 0
    if loop.factored.order <= _EXACT_UP_TO_ORDER and _is_ill_conditioned(moving, poles[poles != 0]):
        characteristic = multiplied_out((ONE, loop.all_poles), (loop.gain, loop.zeros))
        exact = np.array([root.offset for root in roots_of(characteristic)])
        return _slowest_first(np.where(abs(exact) < _TRACE, 0, exact))
    return _slowest_first(np.concatenate([_conjugate_symmetric(poles), fixed]))


def _few_simple_roots(loop: Factored) -> Complexes | None:
    """For the common case, in plain floats: eigenvalues polished by Newton's method. None if any is in doubt."""
    if not 0 < loop.order <= _FEW_POLES:
        return None
    guesses, roots = _eigenvalues(loop), []
    for guess in (guess for guess in guesses if guess.imag >= 0):
        root, apart = guess, sorted(abs(guess - other) for other in [0, *guesses])[1]
        for _ in range(3):
            log_value, slope = loop.log_and_slope(root)
            if not abs(slope * root) > _FLATTEST_SLOPE:
                return None
            # At a root, log L is an odd multiple of jπ.
            step = complex(log_value.real, math.remainder(log_value.imag - math.pi, 2 * math.pi)) / slope
            root -= step if root.imag else step.real
            if abs(step) < 1e-14 * abs(root):
                break
        if not (abs(step) < 1e-13 * abs(root) and abs(root - guess) < 1e-3 * apart):
            return None
        roots += [root, root.conjugate()] if root.imag else [root]
    return np.array(roots, complex) if len(roots) == loop.order else None


def _eigenvalues(loop: Factored) -> list[complex]:
    """Of the companion matrix in δ, which LAPACK balances. None of them, if it leaves the range of floats."""
    polynomial = expand(loop.all_poles).real
    polynomial[loop.order - len(loop.zeros) :] += loop.gain * expand(loop.zeros).real
    if not 1e-200 < abs(polynomial[-1]) <= abs(polynomial).max() < 1e200:
        return []
    companion = np.eye(loop.order, k=-1)
    companion[0] = polynomial[1:] / -polynomial[0]
    return np.linalg.eigvals(companion).astype(complex).tolist()


def sensitivity_model(loop: Model) -> Model:
    """1/(1 + L), for a loop without common factors. A long one has its poles to the accuracy of floats only."""
    if loop.factored.order <= _EXACT_MODEL_UP_TO_ORDER:
        poles = roots_in_z(multiplied_out((ONE, loop.all_poles), (loop.gain, loop.zeros)))
    else:
        offsets = closed_loop_poles(loop)
        poles = paired(Root.at_offset(offset) for offset in offsets[offsets.imag >= 0].tolist())
    return Model.in_z(1 / (1 + loop.gain) if loop.relative_degree == 0 else ONE, loop.all_poles, poles)


def solve(loop: Factored, log_factors: Complexes, near: Complexes | None = None, tolerance: float = 1e-13) -> Complexes:
    """One row of roots of 1 + factor·L for each factor, starting from the rows of `near` if given.

    The loop must have no coinciding pole and zero. A start that is NaN stands for a root that the caller knows, and
    stays NaN.
    """
    if loop.order == 0:
        return np.zeros((len(log_factors), 0), complex)
    roots = _first_guess(loop, log_factors) if near is None else near.copy()
    is_near = near is not None or loop.lag > _LONG_LAG
    is_open = ~_newton(loop, log_factors, roots, tolerance, near is None) if is_near else np.ones(roots.shape, bool)
    rows, columns = np.nonzero(is_open & ~np.isnan(roots))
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


def _newton(loop: Factored, log_factors: Complexes, roots: Complexes, tolerance: float, is_cold: bool) -> Flags:
    """Move the roots that Newton's method settles at once, and say which. It spares Aberth's sum over all pairs."""
    points, settled = roots.ravel().copy(), np.zeros(roots.size, bool)
    moving, factors = np.arange(roots.size), np.repeat(log_factors, loop.order)
    is_ring = loop.lag > _LONG_LAG and (is_cold or loop.lag > _LONGEST_PLAIN_LAG)
    with np.errstate(all="ignore"):
        for _ in range(2 * _NEWTON_STEPS if is_ring else _NEWTON_STEPS):
            trial = points[moving]
            step = _ring_step(loop, factors[moving], trial) if is_ring else _step(loop, factors[moving], trial, 0.0)
            points[moving] = trial - step
            is_done = abs(step) <= tolerance * abs(trial)
            settled[moving[is_done]] = True
            moving = moving[~is_done]
            if not len(moving):
                break
        # Two starts may have found one root. Sorted along a slanted line, such twins are neighbours.
        found = np.where(settled, points, np.nan).reshape(roots.shape)
        rows, order = np.arange(len(found))[:, None], np.argsort(found.real + 0.618 * found.imag, axis=1)
        in_line = found[rows, order]
        gaps = in_line[:, 1:] - in_line[:, :-1]
        is_twin = gaps.real + 0.618 * gaps.imag < max(0.01 * tolerance, 1e-11) * abs(in_line[:, 1:])
    is_kept = settled.reshape(roots.shape)
    is_kept[rows, order[:, 1:]] &= ~is_twin
    roots[is_kept] = found[is_kept]
    return is_kept


def _ring_step(loop: Factored, log_factors: Complexes, points: Complexes) -> Complexes:
    """Newton's step on log L against log z. With a long delay, that is nearly a straight line."""
    log_values = loop.log_at(points) + log_factors
    miss = log_values.real + 1j * (log_values.imag % (2 * math.pi) - math.pi)
    step = -(1 + points) * np.expm1(-miss / ((1 + points) * loop.log_slope(points)))
    # Right beside an open-loop root the step is short, however far off the point is.
    return np.where((abs(miss) > 0.1) & (abs(step) < 1e-6 * abs(points)), np.nan, step)


def _aberth_step(
    loop: Factored, log_factors: Complexes, roots: Complexes, rows: Integers, columns: Integers
) -> Complexes:
    points = roots[rows, columns]
    with np.errstate(all="ignore"):
        gaps = points[:, None] - roots[rows]
        gaps[np.arange(len(rows)), columns] = np.inf
        return _step(loop, log_factors[rows], points, np.nansum(1 / gaps, axis=1))


def _step(loop: Factored, log_factors: Complexes, points: Complexes, repulsion: Complexes | float) -> Complexes:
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
        ~((size > 1e-60) & (size < 1e60)) | (len(loop.roots) > 2 * _FEW_POLES) | (loop.lag > _LONGEST_PLAIN_LAG)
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


def _first_guess(loop: Factored, log_factors: Complexes) -> Complexes:
    if len(loop.poles) > _EXACT_UP_TO_ORDER:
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


def _companion_roots(loop: Factored, log_factors: Complexes) -> Complexes:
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


def _conjugate_symmetric(roots: Complexes) -> Complexes:
    """The roots with rounding removed: each is real, or the exact conjugate of another."""
    heights = roots.imag / np.maximum(abs(roots), 1e-300)
    pairs = min(np.count_nonzero(heights > 1e-10), np.count_nonzero(heights < -1e-10))
    by_slope = roots[np.argsort(-heights)]
    above, real = by_slope[:pairs], by_slope[pairs : len(roots) - pairs].real
    return np.concatenate([above, above.conj(), real])


def _is_ill_conditioned(loop: Factored, roots: Complexes) -> bool:
    """At a repeated root L′ vanishes, and floats scatter an n-fold one by the n-th root of their rounding error."""
    return bool((abs(loop.log_slope(roots)) * abs(roots) < _FLATTEST_SLOPE).any())


def _slowest_first(offsets: Complexes) -> Complexes:
    offsets = offsets.astype(complex)
    return offsets[np.lexsort((-offsets.imag, -radial_excess(offsets)))]
