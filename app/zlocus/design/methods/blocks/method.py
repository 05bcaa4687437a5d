"""A gain and blocks in series, shaped on the Bode plot of the sampled loop."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import ClassVar, Self

import numpy as np
from flint import fmpq

from zlocus.analysis.steady_state import feedback_sign
from zlocus.analysis.w_plane import loop_shaping_response
from zlocus.design.fields import Number, below_nyquist, frequency_of, key_mistake, scaled_number, unit_of, value_of
from zlocus.design.free_keys import FreeGain, FreeKey
from zlocus.design.frequency_handles import BodeClick, FrequencyHandle, HandleKey, HandleMove, placed_text
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.blocks.block import BLOCK_TYPES, Block, Chain, block_in_s, block_in_z, in_series, values_of
from zlocus.design.methods.blocks.conversion import as_blocks
from zlocus.design.methods.blocks.derivation import blocks_derivation
from zlocus.design.methods.blocks.free_blocks import FreeBlocks
from zlocus.design.methods.blocks.handles import corner_for, handles_of_block, moved_block, written
from zlocus.design.methods.blocks.new_blocks import fitted_notches, new_block, resonance_at
from zlocus.design.methods.blocks.recipes import RECIPES
from zlocus.design.methods.blocks.roots import BlockRoots
from zlocus.design.result import Design
from zlocus.design.root_handles import RootHandles
from zlocus.design.spec import ControllerSpec
from zlocus.design.starting import Predecessor, speeds_to_try
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import circle_offset
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import UNITY, Zpk
from zlocus.lti.roots import MINUS_ONE
from zlocus.notation.expression import Parameters
from zlocus.notation.quantities import FrequencyUnit, frequency_text, round_significant
from zlocus.size_limits import MAX_BLOCKS

_CROSSOVER: HandleKey = (-1, "crossover")
# In degrees: the margin of a first design, and what a recipe adds to a margin so that rounding does not lose it.
_USUAL_MARGIN, _SPARE_MARGIN = 55.0, 0.03
_RECIPE_GAIN_DIGITS = 5
# A first design with notches crosses over this many times below the lowest.
_BELOW_RESONANCE = (6, 10, 20)
# Where the log of the loop's magnitude is past this in size, the loop is taken to have a pole or a zero.
_LARGEST_LOG_MAGNITUDE = 200
_MORE_ZEROS = (
    "The blocks have more zeros than poles, which Tustin's rule turns into a pole at z = −1: u rings at the Nyquist "
    "frequency. Add a pole or a low-pass block."
)


@dataclass(frozen=True)
class Blocks(ControllerSpec):
    """The controller `gain` times the `blocks`.

    With a `crossover`, the size of the gain is worked out so that |L| is 1 there, and `gain` gives only its sign.
    """

    kind: ClassVar[str] = "blocks"
    title: ClassVar[str] = "Blocks"
    arrangement: ClassVar[str] = "Loop shaping"
    gain: Number = 1.0
    blocks: Chain = ()
    crossover: Number | None = None

    def design(self, inputs: DesignInputs) -> Design:
        shape = self._shape(inputs)
        gain = self._gain(shape, inputs)
        feedback = shape.scaled(gain)
        return Design(
            feedback,
            numbers={"gain": float(gain)},
            cautions=(_MORE_ZEROS,) if MINUS_ONE in feedback.poles else (),
            derivation=lambda: blocks_derivation(self.blocks, self.crossover, gain, feedback, inputs),
        )

    def in_s(self, parameters: Parameters) -> Zpk | None:
        if self.crossover is not None:
            return None
        models = [block_in_s(values) for _, values in values_of(self.blocks, parameters)]
        return in_series(value_of(self.gain, "gain", parameters), models, "s")

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        """Yield the previous controller as blocks, if its loop is stable and it can be so, or else the recipes.

        Each recipe is tried as it is, and with the plant's sharp resonances notched.
        """
        model, inputs = previous.transfer_function(), previous.inputs
        converted = as_blocks(model, inputs.sample_time, inputs.frequency_unit) if model else None
        if converted and previous.is_stable:
            yield cls(*converted)
            return
        notches, speeds = fitted_notches(inputs), [speed / inputs.sample_time for speed in speeds_to_try(previous)]
        bases = [(cls(), speeds)]
        if notches:
            lowest = min(frequency_of(notch.frequency or 0.0, "frequency", {}) for notch in notches)
            bases.append((cls(blocks=notches), [lowest / below for below in _BELOW_RESONANCE]))
        for recipe, (base, crossovers) in product(RECIPES, bases):
            for crossover in crossovers:
                with suppress(InputError):
                    yield base.by_recipe(recipe, crossover, _USUAL_MARGIN, inputs)
        yield cls(*converted) if converted else cls()

    def by_recipe(self, recipe: str, crossover: float, margin: float, inputs: DesignInputs) -> Self:
        """Return one of RECIPES with this crossover and phase margin. Notches and resonant blocks stay, and count."""
        period, unit = inputs.sample_time, inputs.frequency_unit
        below_nyquist(crossover, "crossover", period, unit)
        kept = tuple(block for block in self.blocks if BLOCK_TYPES[block.type].is_prewarped)
        plant, warped = self._plant(inputs), corner_for(crossover * period, period)
        offset = circle_offset(crossover * period)
        phase = float(loop_shaping_response(plant, period).log_value(np.array([warped]))[0].imag)
        # Each of these blocks has returned to no phase on both sides of its own frequency.
        phase += math.remainder(
            replace(self, blocks=kept)._shape(inputs).delta_zpk.log_and_slope(offset)[0].imag, math.tau
        )
        blocks = RECIPES[recipe].blocks(margin + _SPARE_MARGIN - 180 - math.degrees(phase), warped, unit)
        held = replace(
            self, gain=float(feedback_sign(plant)), blocks=blocks + kept, crossover=written(crossover, unit, 1e-5)
        )
        return held if self.crossover is not None else held._released(inputs)

    def held_at(self, crossover: Number) -> Self:
        """Return the controller with its crossover held there. A number for the gain shrinks to its sign."""
        gain = self.gain if isinstance(self.gain, str) else math.copysign(1.0, self.gain)
        return replace(self, gain=gain, crossover=crossover)

    def _released(self, inputs: DesignInputs) -> Self:
        """Return the controller with the gain that it has now, and no crossover held."""
        gain = float(self._gain(self._shape(inputs), inputs))
        return replace(self, gain=round_significant(gain, _RECIPE_GAIN_DIGITS), crossover=None)

    def with_block(self, index: int, block: Block | None) -> Self:
        """Return the controller with the block at this index replaced or, given None, removed."""
        return replace(self, blocks=(*self.blocks[:index], *([block] if block else []), *self.blocks[index + 1 :]))

    def with_new_block(self, kind: str, click: BodeClick, inputs: DesignInputs) -> Self:
        """Return the controller with a block added at the click. An integrator leaves the magnitude there alone."""
        grown = replace(self, blocks=(*self.blocks, new_block(kind, click, inputs)))
        return (
            grown.scaled(click.frequency, inputs.parameters) if kind == "integrator" and self.has_free_gain else grown
        )

    def edits_at(self, click: BodeClick, inputs: DesignInputs) -> Iterator[tuple[str, Self]]:
        if click.key and click.key != _CROSSOVER:
            index, block = click.key[0], self.blocks[click.key[0]]
            yield f"Bypass the {_spoken(block.type)}", self.with_block(index, replace(block, bypass=True))
            yield f"Remove the {_spoken(block.type)}", self.with_block(index, None)
        titles = {kind: f"Add {'an' if kind == 'integrator' else 'a'} {_spoken(kind)} here" for kind in BLOCK_TYPES}
        del titles["gain"]
        if resonance := resonance_at(click, inputs):
            del titles["notch"]
            place = frequency_text(resonance.frequency, inputs.frequency_unit)
            titles = {"notch": f"Add a notch fitted to the resonance at {place}", **titles}
        yield from ((title, self.with_new_block(kind, click, inputs)) for kind, title in titles.items())

    def handles(self, parameters: Parameters, sample_time: float) -> RootHandles:
        return BlockRoots.of_blocks(self.blocks, parameters, sample_time)

    def with_handles(self, handles: RootHandles) -> Self:
        if not isinstance(handles, BlockRoots):
            raise InputError("These roots belong to another kind of controller.")
        return replace(self, blocks=handles.blocks)

    def frequency_handles(self, inputs: DesignInputs) -> tuple[FrequencyHandle, ...]:
        period, unit = inputs.sample_time, inputs.frequency_unit
        in_use = values_of(self.blocks, inputs.parameters, period, unit)
        handles = [handle for index, values in in_use for handle in handles_of_block(index, values, period, unit)]
        if self.crossover is not None:
            held = frequency_of(self.crossover, "crossover", inputs.parameters)
            text = partial(placed_text, "Crossover held", held, inputs.frequency_unit)
            handles.append(FrequencyHandle(_CROSSOVER, held, "edge", text))
        return tuple(handles)

    def with_handle_moved(self, key: HandleKey, move: HandleMove, inputs: DesignInputs) -> Self:
        if key == _CROSSOVER:
            frequency = move.angle(inputs.sample_time) / inputs.sample_time
            return replace(self, crossover=written(frequency, inputs.frequency_unit, move.share)) if frequency else self
        index, part = key
        values = dict(values_of(self.blocks, inputs.parameters, inputs.sample_time, inputs.frequency_unit))[index]
        return self.with_block(index, moved_block(self.blocks[index], values, part, move, inputs))

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {"gain": FreeGain(), "blocks": FreeBlocks()} if self.has_free_gain else {"blocks": FreeBlocks()}

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        return self

    def with_higher_order(self, parameters: Parameters, sample_time: float, angle: float) -> tuple[Self, str] | None:
        unit: FrequencyUnit = (
            "Hz" if any(unit_of(b.frequency or b.zero or 0.0) == "Hz" for b in self.blocks) else "rad/s"
        )
        zero, pole = (written(factor * angle / sample_time, unit, 0.02) for factor in (1.0, 1.15))
        return replace(self, blocks=(*self.blocks, Block("lead-lag", zero=zero, pole=pole))), ""

    @property
    def has_free_gain(self) -> bool:
        return self.crossover is None

    @property
    def redesign_note(self) -> str:
        if self.crossover is None:
            return ""
        return "The crossover is held, so the gain is set anew for each value. Robustness keeps the gain as it is."

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        if not self.has_free_gain:
            raise InputError("The crossover is held, which sets the gain. Drag the crossover, or let it go.")
        return replace(self, gain=scaled_number(self.gain, factor, parameters))

    def _shape(self, inputs: DesignInputs) -> Zpk:
        """Return the blocks in series, in z, without the gain."""
        if len(self.blocks) > MAX_BLOCKS:
            raise InputError(f"The controller has more blocks than the limit of {MAX_BLOCKS}.")
        in_use = values_of(self.blocks, inputs.parameters, inputs.sample_time, inputs.frequency_unit)
        return in_series(ONE, [block_in_z(values, inputs.sample_time) for _, values in in_use], "z")

    def _plant(self, inputs: DesignInputs) -> Zpk:
        """Return all that the controller sees in the loop."""
        plant = (inputs.process.behind_smith_predictor() if self.smith else inputs.process).sampled
        return plant if inputs.smoothing == UNITY else plant * inputs.smoothing

    def _gain(self, shape: Zpk, inputs: DesignInputs) -> fmpq:
        gain = value_of(self.gain, "gain", inputs.parameters)
        if self.crossover is None:
            return gain
        crossover = frequency_of(self.crossover, "crossover", inputs.parameters)
        angle = below_nyquist(crossover, "crossover", inputs.sample_time, inputs.frequency_unit) * inputs.sample_time
        log_size = sum(
            part.delta_zpk.log_and_slope(circle_offset(angle))[0].real for part in (shape, self._plant(inputs))
        )
        if not abs(log_size) < _LARGEST_LOG_MAGNITUDE:
            raise key_mistake("crossover", "The loop has a pole or a zero at that crossover. Choose another.")
        return exact(math.copysign(math.exp(-log_size), float(gain)))


def _spoken(kind: str) -> str:
    """Return the name of a type of block as it stands in a sentence."""
    return {"pi": "PI", "resonant": "resonant term", "low-pass": "low-pass filter"}.get(kind, kind)
