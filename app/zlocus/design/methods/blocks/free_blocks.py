"""The numbers of blocks that Tune may change."""

import math
import re
from dataclasses import replace
from typing import Any

from zlocus.design.fields import Number, unit_of
from zlocus.design.free_keys import FreeKey, FreeValue, Settings
from zlocus.design.methods.blocks.block import BLOCK_TYPES, FREQUENCY_KEYS, Block, Chain, values_of
from zlocus.design.search_axes import FreeNumber, SearchAxis, free_frequency, free_number
from zlocus.notation.expression import Parameters
from zlocus.notation.parser import NUMBER

# Where each corner lies in a textbook design, as a multiple of the crossover.
_USUAL_CORNERS = {"pi": 0.15, "zero": 0.3, "pole": 3.0, "low-pass": 6.0}
# A real corner goes no higher than this, as ω·h. That puts its root at z = −0.82, past which it mostly rings.
_HIGHEST_CORNER = 20.0
_RANGES = {"damping": (0.05, 2.0), "depth": (1.0, 60.0)}
# What a notch or a resonant block is there for: the plant or the disturbance decides these, not the margins.
_FIXED = {"notch": ("frequency",), "resonant": ("frequency", "damping"), "gain": ("gain",)}


class FreeBlocks(FreeKey):
    """The numbers of the blocks that are in use. One that is an expression in the parameters stays as it is."""

    has_separate_entries = True

    def read(self, key: str, value: Any, parameters: Parameters, sample_time: float) -> FreeValue:
        blocks: Chain = value
        numbers: dict[tuple[int, str], FreeNumber] = {}
        for index, values in values_of(blocks, parameters, sample_time):
            block = blocks[index]
            for own in BLOCK_TYPES[block.type].keys:
                name, start, entry = f"{block.type} {index + 1} {own}", getattr(values, own), getattr(block, own)
                if own in _FIXED.get(block.type, ()) or not (start and _is_plain(entry)):
                    continue
                if own in FREQUENCY_KEYS:
                    usual = _USUAL_CORNERS[block.type if own == "frequency" else own] / sample_time
                    axis = SearchAxis(
                        start, usual, 1, high=(math.pi if block.type == "low-pass" else _HIGHEST_CORNER) / sample_time
                    )
                    numbers[index, own] = free_frequency(name, key, axis, unit_of(entry))
                else:
                    low, high = _RANGES.get(own, (SearchAxis.low, SearchAxis.high))
                    axis = SearchAxis(start, low=low, high=high)
                    numbers[index, own] = free_number(name, key, axis, unit="dB" if own == "depth" else "")

        def write(settings: Settings) -> Chain:
            changed: list[Block] = list(blocks)
            for (index, own), number in numbers.items():
                if number.name in settings:
                    changed[index] = replace(changed[index], **{own: settings[number.name]})
            return tuple(changed)

        return FreeValue(list(numbers.values()), write)


def _is_plain(entry: Number) -> bool:
    return not isinstance(entry, str) or bool(
        re.fullmatch(rf"{NUMBER} ?(?:[kMm]?Hz|k?rad/s)?", entry.replace("−", "-"))
    )
