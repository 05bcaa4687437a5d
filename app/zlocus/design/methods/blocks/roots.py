"""The roots of blocks, as handles in the z-plane and the s-plane. A drag of one changes its block's numbers."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from zlocus.design.fields import unit_of
from zlocus.design.methods.blocks.block import BLOCK_TYPES, DEEPEST, Chain, block_in_z, values_of
from zlocus.design.methods.blocks.handles import DAMPING_RANGE, shown_at
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.design.roots_in_s import RootMap
from zlocus.errors import InputError
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import MINUS_ONE, PLUS_ONE, Root, upper
from zlocus.notation.expression import Parameters
from zlocus.notation.quantities import decibels, round_significant
from zlocus.notation.typed_numbers import frequency_entry

_FREQUENCY_DIGITS, _DAMPING_DIGITS = 4, 3


@dataclass(frozen=True)
class BlockRoots(RootHandles):
    """The roots of `blocks` that stand for a number each. `owners` holds the index and the ζ of each one's block."""

    are_all_roots: ClassVar[bool] = False
    blocks: Chain
    owners: tuple[tuple[int, float], ...]
    sample_time: float

    @staticmethod
    def of_blocks(blocks: Chain, parameters: Parameters, sample_time: float) -> "BlockRoots":
        members, owners = [], []
        for index, values in values_of(blocks, parameters, sample_time):
            model = block_in_z(values, sample_time)
            is_second_order = "damping" in BLOCK_TYPES[values.type].keys
            zeros = () if values.type == "resonant" else model.zeros
            for is_pole, roots in ((False, zeros), (True, model.all_poles)):
                for root in upper(roots):
                    if root not in (PLUS_ONE, MINUS_ONE) and bool(root.im) == is_second_order:
                        members.append(Handle(is_pole, root))
                        owners.append((index, values.damping))
        return BlockRoots(ONE, tuple(members), blocks, tuple(owners), sample_time)

    def can_add(self, is_pole: bool) -> bool:
        return False

    def is_double(self, index: int) -> bool:
        return False

    def matched_to(self, other: Zpk, angle: float) -> RootHandles:
        return self

    def added(self, handle: Handle) -> RootHandles:
        raise InputError("Add a block instead, by a right click on the Bode plot.")

    def deleted(self, index: int) -> RootHandles:
        owner = self.owners[index][0]
        return replace(self, blocks=self.blocks[:owner] + self.blocks[owner + 1 :])

    def moved(self, index: int, root: Root) -> RootHandles:
        (owner, width), is_pole, period = self.owners[index], self.members[index].is_pole, self.sample_time
        block, place = self.blocks[owner], RootMap(period, (period / 2, period / 2)).place_of(root.offset)
        kind = BLOCK_TYPES[block.type]
        if not place or (place.real > 0 and not root.im):
            raise InputError("A block's corner needs a root inside the unit circle.")
        key = ("pole" if is_pole else "zero") if block.type == "lead-lag" else "frequency"
        frequency = shown_at(abs(place), period) if kind.is_prewarped else abs(place)
        keys: dict[str, Any] = {key: frequency_entry(frequency, unit_of(getattr(block, key)), _FREQUENCY_DIGITS)}
        if "damping" in kind.keys:
            damping = max(round(-place.real / abs(place), 9), 0.0)
            if not is_pole:
                keys["depth"] = round(min(max(-decibels(damping / width), 0.0), DEEPEST), 1)
            else:
                least = 0.0 if block.type == "resonant" else DAMPING_RANGE[0]
                keys["damping"] = round_significant(max(damping, least), _DAMPING_DIGITS)
        return replace(self, blocks=(*self.blocks[:owner], replace(block, **keys), *self.blocks[owner + 1 :]))
