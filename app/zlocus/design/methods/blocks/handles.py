"""The handles of blocks on the Bode plot, and what a drag of each one changes.

Tustin's rule bends the frequency axis, so a handle lies where its corner shows in the sampled loop, a little below the
block's own frequency. A notch or a resonant block is prewarped, and lies at its own.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from zlocus.design.frequency_handles import FrequencyHandle, HandleMove, placed_text
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.blocks.block import BLOCK_TYPES, DEEPEST, Block, BlockValues
from zlocus.design.pointing import fewest_digits
from zlocus.notation.quantities import (
    RADIANS_PER_SECOND,
    FrequencyUnit,
    round_significant,
)
from zlocus.notation.typed_numbers import frequency_entry

DAMPING_RANGE = 1e-3, 10.0
_DIGITS = 3
# In degrees: the most that a drag lets one lead-lag block add or take.
_MOST_LEAD = 80.0


def shown_at(frequency: float, sample_time: float) -> float:
    """Return the frequency at which a corner of C(s) shows after Tustin's rule."""
    return 2 * math.atan(frequency * sample_time / 2) / sample_time


def corner_for(angle: float, sample_time: float) -> float:
    """Return the corner of C(s) that shows at ω·h = `angle` after Tustin's rule."""
    return 2 * math.tan(angle / 2) / sample_time


def written(frequency: float, unit: FrequencyUnit, share: float) -> float | str:
    """Return a frequency as the project holds it, with the fewest digits that keep it to half of this share."""
    value = frequency / RADIANS_PER_SECOND[unit]
    return frequency_entry(frequency, unit, fewest_digits(value, value * share / 2))


@lru_cache(maxsize=64)
def handles_of_block(
    index: int, values: BlockValues, period: float, unit: FrequencyUnit
) -> tuple[FrequencyHandle, ...]:
    """Return a block's handles. They are cached, since a drag changes one block of several."""
    return tuple(_handles(index, values, period, unit))


def _handles(index: int, values: BlockValues, period: float, unit: FrequencyUnit) -> Iterator[FrequencyHandle]:
    kind, own = values.type, values.frequency

    def text(name: str = BLOCK_TYPES[kind].title, frequency: float = own, detail: str = "") -> Callable[[], str]:
        return partial(placed_text, name, frequency, unit, detail)

    if kind in ("pi", "zero", "pole"):
        yield FrequencyHandle((index, ""), shown_at(own, period), "pole" if kind == "pole" else "zero", text())
    elif kind == "low-pass":
        yield FrequencyHandle(
            (index, ""), shown_at(own, period), "knob", text(detail=f"ζ = {values.damping:g}"), "magnitude"
        )
    elif kind == "lead-lag":
        centre, lead = math.sqrt(values.zero * values.pole), _lead_of(values)
        name = f"{'Lead' if lead >= 0 else 'Lag'} of {abs(lead):.0f}°"
        yield FrequencyHandle((index, ""), shown_at(centre, period), "knob", text(name, centre), "phase")
        yield FrequencyHandle(
            (index, "zero"), shown_at(values.zero, period), "zero", text("Lead-lag's zero", values.zero)
        )
        yield FrequencyHandle(
            (index, "pole"), shown_at(values.pole, period), "pole", text("Lead-lag's pole", values.pole)
        )
    elif kind == "resonant":
        yield FrequencyHandle((index, ""), own, "knob", text(detail=f"gain {values.gain:g}"), "magnitude")
    elif kind == "notch":
        yield FrequencyHandle((index, ""), own, "knob", text(detail=f"{values.depth:g} dB deep"), "magnitude")
        # The edges are where a perfect notch of this ζ is 3 dB down.
        centre, spread = corner_for(own * period, period), math.hypot(1, values.damping) + values.damping
        for key, edge in (("lower", centre / spread), ("upper", centre * spread)):
            yield FrequencyHandle(
                (index, key), shown_at(edge, period), "edge", text(detail=f"width ζ = {values.damping:g}")
            )


def moved_block(block: Block, values: BlockValues, part: str, move: HandleMove, inputs: DesignInputs) -> Block:
    """Return the block with one of its handles moved. The numbers that the move does not change stay as they are."""
    period, unit, angle = inputs.sample_time, inputs.frequency_unit, move.angle(inputs.sample_time)
    corner = corner_for(angle, period)
    keys: dict[str, Any] = {}
    if part in ("lower", "upper"):
        ratio = corner / corner_for(values.frequency * period, period)
        keys = {"damping": _damping((ratio - 1 / ratio) / (2 if part == "upper" else -2))} if angle else {}
    elif part:
        keys = {part: written(corner, unit, move.share)} if angle else {}
    elif block.type == "lead-lag":
        if angle or move.rise:
            centre = corner or math.sqrt(values.zero * values.pole)
            lead = min(max(_lead_of(values) + move.rise, -_MOST_LEAD), _MOST_LEAD) if move.rise else _lead_of(values)
            spread = math.tan(math.radians(45 + lead / 2))
            keys = {
                "zero": written(centre / spread, unit, move.share),
                "pole": written(centre * spread, unit, move.share),
            }
    else:
        if angle:
            keys["frequency"] = written(
                angle / period if BLOCK_TYPES[block.type].is_prewarped else corner, unit, move.share
            )
        if move.rise:
            keys |= _lifted(values, min(max(move.rise, -DEEPEST), DEEPEST))
    return replace(block, **keys)


def _lifted(values: BlockValues, rise: float) -> dict[str, float]:
    """Return the number that raises the block's magnitude at its own frequency by so many dB."""
    if values.type == "notch":
        return {"depth": min(max(round(2 * (values.depth - rise)) / 2, 0.0), DEEPEST)}
    if values.type == "resonant":
        return {"gain": round_significant(values.gain * 10 ** (rise / 20), _DIGITS)}
    return {"damping": _damping(values.damping * 10 ** (-rise / 20))} if values.type == "low-pass" else {}


def _damping(value: float) -> float:
    return round_significant(min(max(value, DAMPING_RANGE[0]), DAMPING_RANGE[1]), 2)


def _lead_of(values: BlockValues) -> float:
    """Return the most phase that a lead-lag block adds, in degrees."""
    return math.degrees(math.asin((values.pole - values.zero) / (values.pole + values.zero)))
