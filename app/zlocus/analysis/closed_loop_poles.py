"""The poles of the closed loop, to the last bit where that can be had. All roots are offsets from z = 1."""

import math
from collections.abc import Iterable

import numpy as np

from zlocus.analysis.root_finding import solve
from zlocus.arrays import Complexes
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import COINCIDENT, DeltaZpk, expand, radial_excess
from zlocus.lti.exact import ONE
from zlocus.lti.from_polynomials import roots_in_z
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, Roots, multiplied_out, paired, roots_of

_EXACT_UP_TO_ORDER = 64
_EXACT_MODEL_UP_TO_ORDER = 24
# Up to this order, polished eigenvalues are tried before Aberth's iteration.
_FEW_POLES = 16
# A pole at which |δ·L′/L| is below this may be repeated.
_FLATTEST_SLOPE = 1e-3
# An offset from the exact solver that is smaller than this is taken as zero.
_NEGLIGIBLE_OFFSET = 1e-40
# The loop has no solution if its feedthrough is −1 to one part in this many.
_FEEDTHROUGH_RESOLUTION = 10**12
# A placed pole is a cancelled one if they agree to this relative tolerance.
_SAME_POLE = 1e-9
_NEWTON_STEPS = 3
# As shares of the root: the step at which Newton's method stops, and the largest last step that is accepted.
_CONVERGED, _ACCEPTED = 1e-14, 1e-13
# Newton's method may move an eigenvalue by this share of its distance from the nearest other one, or from z = 1.
_LARGEST_CORRECTION = 1e-3
_SMALLEST_COEFFICIENT, _LARGEST_COEFFICIENT = 1e-200, 1e200
# A root is real if its imaginary part is within this share of its size.
_REAL_WITHIN = 1e-10
# A guard against division by zero.
_TINY = 1e-300


def closed_loop_poles(loop: Zpk, placed: Roots | None = None) -> Complexes:
    """Return all modes of the loop under negative feedback, the slowest to decay first.

    A design may know the poles that it has `placed`, short of those at the origin. Solving for hundreds of poles at the
    origin would only scatter them.
    """
    if loop.relative_degree == 0 and abs(loop.gain + 1) * _FEEDTHROUGH_RESOLUTION < 1:
        raise InputError(
            "The loop has no solution: plant and controller both pass their input straight through, "
            "with gains that multiply to −1."
        )
    if loop.gain == 0:
        return _slowest_first(loop.delta_zpk.all_poles)
    moving, fixed = loop.delta_zpk.cancellation
    if placed is not None:
        known = np.array([root.offset for root in placed if root != ORIGIN], complex)
        if len(known) <= moving.order and not np.isclose(known[:, None], fixed[fixed != -1], _SAME_POLE, 0).any():
            return _slowest_first(np.concatenate([known, np.full(moving.order - len(known), -1.0), fixed]))
    if (simple := _few_simple_roots(moving)) is not None:
        return _slowest_first([*simple, *fixed.tolist()])
    poles = solve(moving, np.zeros(1, complex))[0]
    if len(poles) and abs(loop.dc_gain() + 1) < COINCIDENT:
        # Offsets have relative accuracy, which cannot tell that this one is exactly zero.
        poles[abs(poles).argmin()] = 0
    if loop.delta_zpk.order <= _EXACT_UP_TO_ORDER and _is_ill_conditioned(moving, poles[poles != 0]):
        characteristic = multiplied_out((ONE, loop.all_poles), (loop.gain, loop.zeros))
        exact = np.array([root.offset for root in roots_of(characteristic)])
        return _slowest_first(np.where(abs(exact) < _NEGLIGIBLE_OFFSET, 0, exact))
    return _slowest_first(np.concatenate([_conjugate_symmetric(poles), fixed]))


def _few_simple_roots(loop: DeltaZpk) -> list[complex] | None:
    """Return the roots of 1 + L as eigenvalues polished by Newton's method, or None if any is in doubt.

    This is the quick way, in plain floats, for the common case of a low order.
    """
    if not 0 < loop.order <= _FEW_POLES:
        return None
    guesses, roots = _eigenvalues(loop), []
    for guess in (guess for guess in guesses if guess.imag >= 0):
        root, apart = guess, sorted([abs(guess - other) for other in [0, *guesses]])[1]
        for _ in range(_NEWTON_STEPS):
            log_value, slope = loop.log_and_slope(root)
            if not abs(slope * root) > _FLATTEST_SLOPE:
                return None
            # At a root, log L is an odd multiple of jπ.
            step = complex(log_value.real, math.remainder(log_value.imag - math.pi, 2 * math.pi)) / slope
            root -= step if root.imag else step.real
            if abs(step) < _CONVERGED * abs(root):
                break
        if not (abs(step) < _ACCEPTED * abs(root) and abs(root - guess) < _LARGEST_CORRECTION * apart):
            return None
        roots += [root, root.conjugate()] if root.imag else [root]
    return roots if len(roots) == loop.order else None


def _eigenvalues(loop: DeltaZpk) -> list[complex]:
    """Return the eigenvalues of the closed loop's companion matrix in δ, which LAPACK balances.

    The list is empty if the coefficients come near the ends of the range of floats.
    """
    polynomial = expand(loop.all_poles).real
    polynomial[loop.order - len(loop.zeros) :] += loop.gain * expand(loop.zeros).real
    sizes = abs(polynomial).tolist()
    if not _SMALLEST_COEFFICIENT < sizes[-1] <= sum(sizes) < _LARGEST_COEFFICIENT:
        return []
    companion = np.eye(loop.order, k=-1)
    companion[0] = polynomial[1:] / -polynomial[0]
    return list(map(complex, np.linalg.eigvals(companion).tolist()))


def sensitivity_model(loop: Zpk) -> Zpk:
    """Return 1/(1 + L), for a loop without common factors.

    A loop of high order gets its poles to the accuracy of floats only.
    """
    if loop.delta_zpk.order <= _EXACT_MODEL_UP_TO_ORDER:
        poles = roots_in_z(multiplied_out((ONE, loop.all_poles), (loop.gain, loop.zeros)))
    else:
        offsets = closed_loop_poles(loop)
        poles = paired(Root.at_offset(offset) for offset in offsets[offsets.imag >= 0].tolist())
    return Zpk.in_z(1 / (1 + loop.gain) if loop.relative_degree == 0 else ONE, loop.all_poles, poles)


def _conjugate_symmetric(roots: Complexes) -> Complexes:
    """Return the roots with rounding removed: each is real, or the exact conjugate of another."""
    sines = roots.imag / np.maximum(abs(roots), _TINY)
    pairs = min(np.count_nonzero(sines > _REAL_WITHIN), np.count_nonzero(sines < -_REAL_WITHIN))
    by_sine = roots[np.argsort(-sines)]
    above, real = by_sine[:pairs], by_sine[pairs : len(roots) - pairs].real
    return np.concatenate([above, above.conj(), real])


def _is_ill_conditioned(loop: DeltaZpk, roots: Complexes) -> bool:
    """Return whether any of the roots looks repeated.

    At a repeated root L′ vanishes, and floats scatter an n-fold one by the n-th root of their rounding error.
    """
    return bool((abs(loop.log_slope(roots)) * abs(roots) < _FLATTEST_SLOPE).any())


def _slowest_first(offsets: Iterable[complex]) -> Complexes:
    return np.array(sorted(map(complex, offsets), key=lambda pole: (-radial_excess(pole), -pole.imag)), complex)
