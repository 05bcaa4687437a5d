"""The blocks that make a given controller, where there are any."""

import math

from zlocus.design.methods.blocks.block import DEEPEST, Block, Chain
from zlocus.design.methods.blocks.handles import shown_at
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, upper
from zlocus.notation.quantities import FrequencyUnit, decibels, round_significant
from zlocus.notation.typed_numbers import frequency_entry
from zlocus.sampling.mappings import inverse_tustin

_DIGITS = 6
# A pair of zeros and a pair of poles make one block if their frequencies agree to this share.
_SAME_FREQUENCY = 1e-4


def as_blocks(model: Zpk, sample_time: float, unit: FrequencyUnit) -> tuple[float, Chain] | None:
    """Return the gain and the blocks that give this C(z), or None if it has a root that no block has."""
    in_s = inverse_tustin(model, exact(sample_time))
    gain, integrators = float(in_s.low_frequency()[0]), in_s.poles.count(ORIGIN)
    zeros, poles = (
        sorted((complex(r) for r in upper(roots) if r != ORIGIN), key=abs) for roots in (in_s.zeros, in_s.poles)
    )
    if ORIGIN in in_s.zeros or any(root.real > 1e-12 * abs(root) for root in (*zeros, *poles)):
        return None

    def entry(frequency: float) -> float | str:
        return frequency_entry(frequency, unit, _DIGITS)

    real_zeros, real_poles = ([abs(root) for root in roots if not root.imag] for roots in (zeros, poles))
    blocks = []
    for _ in range(integrators):
        if len(real_zeros) > len(real_poles):
            gain /= real_zeros[0]
            blocks.append(Block("pi", entry(real_zeros.pop(0))))
        else:
            blocks.append(Block("integrator"))
    while real_zeros and real_poles:
        blocks.append(Block("lead-lag", zero=entry(real_zeros.pop(0)), pole=entry(real_poles.pop(0))))
    blocks += [
        Block(kind, entry(corner)) for kind, own in (("zero", real_zeros), ("pole", real_poles)) for corner in own
    ]
    pairs = [zero for zero in zeros if zero.imag]
    for pole in (pole for pole in poles if pole.imag):
        damping = round_significant(round(-pole.real / abs(pole), 12) + 0.0, _DIGITS)
        zero = next((zero for zero in pairs if math.isclose(abs(zero), abs(pole), rel_tol=_SAME_FREQUENCY)), None)
        if zero is None:
            if not damping:
                return None
            blocks.append(Block("low-pass", entry(abs(pole)), damping=damping))
            continue
        pairs.remove(zero)
        frequency, other = shown_at(abs(pole), sample_time), abs(zero.real) / abs(zero)
        if other < damping:
            depth = round_significant(min(-decibels(other / damping), DEEPEST), _DIGITS)
            blocks.append(Block("notch", entry(frequency), depth=depth, damping=damping))
        else:
            peak = round_significant(2 * (other - damping) * frequency, _DIGITS)
            blocks.append(Block("resonant", entry(frequency), gain=peak, damping=damping))
    return None if pairs else (round_significant(gain, _DIGITS), tuple(blocks))
