"""The process as Φ, Γ, H and J, with its delay as states."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpq_poly

from zlocus.design.process import Process, System, connect_blocks
from zlocus.errors import InputError
from zlocus.lti.exact import BITS, ONE, ZERO, exact, midpoint, precision
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Roots
from zlocus.sampling.timing import exponential_map, split_dead_time
from zlocus.size_limits import MAX_ORDER

# The precision of state-space arithmetic, and the extra bits with which the matrix exponential is taken.
STATE_BITS = 3 * BITS
_GUARD_BITS = 64
# A scaled matrix has lost rank if its least singular value is no larger than this.
_RANK_TOLERANCE = 1e-13


@dataclass(frozen=True, eq=False)
class SampledStates:
    """The system x(k+1) − x(k) = `a_delta`·x + `b`·u, y = `output`·x + `through`·u, in rationals.

    The plant's own states come first, then the actuator's and the sensor's, which together are the `dynamic` ones. The
    rest are u(k−1), u(k−2) and so on. `poles` are the plant's own, and `other_poles` those of the others.
    """

    a_delta: System
    b: System
    output: System
    through: fmpq
    dynamic: int
    poles: Roots
    other_poles: Roots

    @property
    def order(self) -> int:
        return len(self.b)


@lru_cache(maxsize=8)
def sampled_states(process: Process) -> SampledStates:
    """Return the process in state space behind a zero-order hold, with a state for each sample of delay."""
    blocks, period = (process.plant, process.actuator, process.sensor), exact(process.sample_time)
    systems = [process.system_of(block) for block in blocks]
    wiring = connect_blocks(*systems)
    lag, lead = split_dead_time(sum((process.delay_of(block) for block in blocks), ZERO), period)
    dynamic = len(wiring.change)
    if dynamic == 0:
        raise InputError("The plant has no states. Use another method for it.")
    if dynamic + lag > MAX_ORDER:
        raise InputError(
            f"With a state for each sample of delay, the order is past the limit of {MAX_ORDER}. "
            "Use a longer sample time, or another method with a Smith predictor."
        )
    change = np.delete(wiring.change, dynamic, axis=1)
    whole = change if process.is_discrete else _a_delta_and_b(change, ONE)
    # The newer input acts for the last `lead` of a period.
    newer = _a_delta_and_b(change, lead)[:, -1] if lead else 0 * whole[:, -1]
    # The table is [[Φ − I, Γ], [H, J]], and `inputs` are its columns for u(k), u(k−1) and so on.
    table = np.full((dynamic + lag + 1, dynamic + lag + 1), ZERO, object)
    inputs = [dynamic + lag, *range(dynamic, dynamic + lag)]
    table[:dynamic, :dynamic], table[:dynamic, inputs[-1]] = whole[:, :-1], whole[:, -1] - newer
    table[-1, :dynamic], table[-1, inputs[-1]] = wiring.measured[:dynamic], wiring.measured[-1]
    if lag:
        table[:dynamic, inputs[-2]] = newer
        table[inputs[1:], inputs[:-1]], table[inputs[1:], inputs[1:]] = ONE, -ONE
    own, *others = (_poles(process, block, len(system) - 1) for block, system in zip(blocks, systems, strict=True))
    return SampledStates(
        table[:-1, :-1], table[:-1, -1], table[-1, :-1], table[-1, -1], dynamic, own, others[0] + others[1]
    )


def is_reachable(process: Process, pole: complex) -> bool:
    """Return whether u can move the mode at this offset from z = 1, by the Popov-Belevitch-Hautus rank test."""
    states = sampled_states(process)
    a_delta, b = states.a_delta.astype(float), states.b.astype(float)
    scale = abs(a_delta).max() or 1.0
    pencil = np.column_stack([(a_delta - pole * np.eye(states.order)) / scale, b / abs(b).max()])
    return bool(np.linalg.svd(pencil, compute_uv=False)[-1] > _RANK_TOLERANCE)


def midpoints(balls: arb_mat) -> System:
    """Return the midpoints of a matrix of balls, as rationals."""
    return np.array([midpoint(ball) for ball in balls.entries()], object).reshape(balls.nrows(), balls.ncols())


def _a_delta_and_b(change: System, share: fmpq) -> System:
    """Return [Φ − I, Γ] over a share of the period, from the exponential of [[A, B], [0, 0]]."""
    size = len(change) + 1
    with precision(STATE_BITS + _GUARD_BITS):
        generator = arb_mat([*change.tolist(), [0] * size]) * arb(share)
        return midpoints(generator.exp() - arb_mat(np.eye(size, dtype=int).tolist()))[:-1]


def _poles(process: Process, block: Zpk, order: int) -> Roots:
    poles = block.poles if process.is_discrete else exponential_map(block.poles, exact(process.sample_time))
    return poles + (ORIGIN,) * (order - len(poles))


def characteristic(a_delta: System) -> fmpq_poly:
    """Return the characteristic polynomial, in z, of Φ = I + `a_delta`."""
    if not len(a_delta):
        return fmpq_poly([1])
    return fmpq_mat((a_delta + np.eye(len(a_delta), dtype=int) * ONE).tolist()).charpoly()
