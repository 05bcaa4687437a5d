"""Feedback gains for x(k+1) − x(k) = a_delta·x + b·u, where `a_delta` is Φ − I and `b` is Γ.

An estimator's gains are those of the transposed system.
"""

import math

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_poly

from zlocus.design.process import System
from zlocus.design.sampled_states import STATE_BITS, characteristic, midpoints
from zlocus.lti.delta_zpk import side_of_circle
from zlocus.lti.exact import BITS, ONE, ZERO, exact, precision, trimmed
from zlocus.lti.from_polynomials import roots_in_z
from zlocus.lti.roots import Root, Roots, polynomial_of

_MOST_DOUBLINGS = 90
# The doubling has converged once a step changes P by this share of its size, and diverged once P is this large.
_CONVERGED, _DIVERGED = 2.0**-100, 1e200
# A pair counts as not controllable if placing its poles takes a |K|·|Γ| above this.
_LARGEST_GAIN = 2 ** (BITS - 20)
# A gain that is this many times smaller than the largest is set to zero.
_NEGLIGIBLE_GAIN_RATIO = 2 ** (BITS + 64)
# The growing modes count as out of reach if their input vector cancels to this many times less than its terms.
_UNREACHABLE_RATIO = 2 ** (BITS - 40)
# The relative radius of a sampled entry's ball.
_ENTRY_RADIUS = 2.0 ** (16 - STATE_BITS)


def solve_or_none(matrix: System, right: System) -> System | None:
    """Return x such that matrix·x = right, or None if the matrix is singular to within the rounding of its entries."""
    with precision(STATE_BITS):
        try:
            return midpoints(_balls(matrix).solve(_balls(right[:, None]), algorithm="precond"))[:, 0]
        except ZeroDivisionError:
            return None


def ackermann(a_delta: System, b: System, poles: Roots) -> System | None:
    """Return K such that Φ − ΓK has these poles, or None if (Φ, Γ) is not controllable.

    This is Ackermann's formula, in ball arithmetic. Poles may repeat.
    """
    order = len(b)
    with precision(STATE_BITS):
        matrix, column, rows = _balls(a_delta), _balls(b[:, None]), []
        for _ in range(order):
            rows.append(column.entries())
            column = matrix * column
        try:
            last = arb_mat(rows).solve(arb_mat([[int(i == order - 1)] for i in range(order)])).transpose()
        except ZeroDivisionError:
            return None
        gains = arb_mat(1, order)
        for coefficient in reversed(_in_offsets(poles).coeffs()):
            gains = gains * matrix + last * arb(coefficient)
        found = midpoints(gains)[0]
    if max(map(abs, found)) * max(map(abs, b)) > _LARGEST_GAIN and poles:
        # Such a gain only makes up for the rounding of a constant such as π, without which u cannot reach the mode.
        return None
    # A pole that is left where it was is rounded, which leaves a trace of a gain that should be zero.
    found[abs(found) * _NEGLIGIBLE_GAIN_RATIO < abs(found).max()] = ZERO
    return found


def is_controllable(a_delta: System, b: System) -> bool:
    return ackermann(a_delta, b, ()) is not None


def riccati(a_delta: System, b: System, weights: System, control_weight: fmpq) -> System | None:
    """Return the solution P of the discrete algebraic Riccati equation, or None if it has none.

    This is the structure-preserving doubling algorithm, in extended precision: at fast sampling the equation is too
    ill-conditioned for floats.
    """
    with precision(STATE_BITS):
        identity = arb_mat(np.eye(len(b), dtype=int).tolist())
        a, h = arb_mat(a_delta.tolist()) + identity, arb_mat(weights.tolist())
        g = arb_mat(np.outer(b, b).tolist()) / arb(control_weight)
        for _ in range(_MOST_DOUBLINGS):
            inverse = (identity + g * h).solve(identity, algorithm="approx")
            increment = (a.transpose() * h * inverse * a).mid()
            a, g, h = (a * inverse * a).mid(), (g + a * inverse * g * a.transpose()).mid(), (h + increment).mid()
            if not _largest_entry(h) < _DIVERGED:
                return None
            if _largest_entry(increment) <= _CONVERGED * _largest_entry(h):
                return midpoints(h)
    return None


def lqr(a_delta: System, b: System, weights: System, control_weight: fmpq) -> System | None:
    """Return the K that minimizes Σ xᵀ·weights·x + control_weight·u², of those that leave no mode growing.

    The result is None if a mode that is not stable cannot be moved.
    """
    cost = riccati(a_delta, b, weights, control_weight)
    if cost is None:
        return None
    row = b @ cost
    gains = np.array([trimmed(gain) for gain in (row + row @ a_delta) / (control_weight + row @ b)], object)
    if all(np.diag(weights)):
        return gains
    mirroring = _mirroring_gains(a_delta - np.outer(b, gains), b)
    return None if mirroring is None else np.array([trimmed(gain) for gain in gains + mirroring], object)


def _mirroring_gains(a_delta: System, b: System) -> System | None:
    """Return the gains that move each pole outside the unit circle to its mirror image, and leave the others.

    A growing mode that has no weight costs nothing, so the least solution of the Riccati equation leaves it alone.
    The stabilizing solution differs by these gains, which are the cheapest that make it decay.
    """
    poles = roots_in_z(characteristic(a_delta))
    growing = tuple(pole for pole in poles if side_of_circle(pole.offset) > 0)
    if not growing:
        return 0 * b
    # Applied to a row in general position, the other poles' polynomial leaves a row that sees the growing modes only.
    start = np.array([1 / (place + exact(math.pi)) for place in range(len(b))], object)
    row = 0 * start
    for coefficient in reversed(_in_offsets(tuple(pole for pole in poles if pole not in growing)).coeffs()):
        row = np.array([trimmed(entry) for entry in row @ a_delta + start * coefficient], object)
    rows = [row]
    for _ in growing[1:]:
        rows.append(rows[-1] @ a_delta)
    basis = np.array(rows, object)
    companion = np.eye(len(growing), k=1, dtype=int) * ONE
    companion[-1] = [-coefficient for coefficient in _in_offsets(growing).coeffs()[:-1]]
    reach = basis @ b
    if max(abs(reach)) * _UNREACHABLE_RATIO <= max(abs(basis) @ abs(b)):
        return None
    gains = ackermann(companion, reach, tuple(pole.mirrored for pole in growing))
    return None if gains is None else gains @ basis


def _in_offsets(poles: Roots) -> fmpq_poly:
    """Return the polynomial in z − 1 that has these roots in z."""
    return polynomial_of(Root(pole.re - 1, pole.im) for pole in poles)


def _balls(matrix: System) -> arb_mat:
    """Return the matrix as balls, with radii that cover the rounding of sampled entries."""
    uncertainty = 1 + arb(0, _ENTRY_RADIUS)
    return arb_mat([[arb(entry) * uncertainty for entry in row] for row in matrix.tolist()])


def _largest_entry(matrix: arb_mat) -> float:
    return max(abs(float(entry)) for entry in matrix.entries())
