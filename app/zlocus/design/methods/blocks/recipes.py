"""Compensators that give a wanted crossover and phase margin, worked out on the sampled loop.

Blocks go to z by Tustin's rule, so along the w-plane's axis they have exactly their continuous response.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from zlocus.design.methods.blocks.block import Block, Chain
from zlocus.errors import InputError
from zlocus.notation.quantities import FrequencyUnit
from zlocus.notation.typed_numbers import frequency_entry

_DIGITS = 4
# In degrees: the most phase that one zero and pole are asked to add, and the most that a PI is let take.
_MOST_BOOST, _MOST_LEAD, _MOST_PI_LAG = 85.0, 70.0, 60.0
# The PI's corner lies this many times below the crossover, and the low-pass filter's this many times above.
_PI_BELOW, _LOW_PASS_ABOVE, _LOW_PASS_DAMPING = 8.0, 8.0, 0.7


class Recipe(NamedTuple):
    """A kind of compensator. `blocks` takes the phase in degrees that it must have at ν, then ν, and the unit."""

    title: str
    blocks: Callable[[float, float, FrequencyUnit], Chain]


def _spread(boost: float) -> float:
    """Return the K for which a zero at ν/K and a pole at ν·K add this phase at ν, in degrees."""
    return math.tan(math.radians(45 + boost / 2))


def _too_much(boost: float, most: float, remedy: str) -> InputError:
    if boost < 0:
        return InputError("At that crossover the plant has more phase than this type can take away. Raise it.")
    return InputError(
        f"That margin needs {boost:.0f}° of lead at the crossover, and this type gives up to {most:.0f}°. {remedy}"
    )


def _k_factor(pairs: int, remedy: str) -> Callable[[float, float, FrequencyUnit], Chain]:
    """Return Venable's design of an integrator with so many zeros and poles, placed evenly about the crossover."""

    def blocks(phase: float, crossover: float, unit: FrequencyUnit) -> Chain:
        boost = phase + 90
        if abs(boost) > pairs * _MOST_BOOST:
            raise _too_much(boost, pairs * _MOST_BOOST, remedy)
        zero, pole = (frequency_entry(crossover * _spread(boost / pairs) ** power, unit, _DIGITS) for power in (-1, 1))
        return Block("integrator"), *[Block("zero", zero)] * pairs, *[Block("pole", pole)] * pairs

    return blocks


def _pi_with_lead(phase: float, crossover: float, unit: FrequencyUnit) -> Chain:
    """Return a PI, a low-pass filter, and the lead that makes up the phase. Spare phase goes to a stronger PI."""
    share = 1 / _LOW_PASS_ABOVE
    filter_lag = math.degrees(math.atan2(2 * _LOW_PASS_DAMPING * share, 1 - share**2))
    pi_lag = min(max(-phase - filter_lag, math.degrees(math.atan(1 / _PI_BELOW))), _MOST_PI_LAG)
    lead = phase + filter_lag + pi_lag
    if abs(lead) > 2 * _MOST_LEAD:
        raise _too_much(lead, 2 * _MOST_LEAD, "Lower the crossover, or sample faster.")
    sections = math.ceil(round(abs(lead), 9) / _MOST_LEAD)
    spread = _spread(lead / (sections or 1))
    pi, zero, pole, low_pass = (
        frequency_entry(crossover * factor, unit, _DIGITS)
        for factor in (math.tan(math.radians(pi_lag)), 1 / spread, spread, _LOW_PASS_ABOVE)
    )
    leads = [Block("lead-lag", zero=zero, pole=pole)] * sections
    return Block("pi", pi), *leads, Block("low-pass", low_pass, damping=_LOW_PASS_DAMPING)


RECIPES = {
    "pi-lead": Recipe("PI with lead and low-pass", _pi_with_lead),
    "type-2": Recipe("Type II", _k_factor(1, "Try type III, or a lower crossover.")),
    "type-3": Recipe("Type III", _k_factor(2, "Lower the crossover, or sample faster.")),
}
