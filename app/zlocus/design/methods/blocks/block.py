"""One block of a compensator: its keys, their values, and its models in s and in z."""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from zlocus.design.fields import Number, below_nyquist, frequency_of, key_mistake, value_of
from zlocus.errors import InputError
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, Roots, irreducible_roots, paired
from zlocus.notation.expression import Parameters
from zlocus.notation.quantities import FrequencyUnit
from zlocus.sampling.mappings import tustin

FREQUENCY_KEYS = ("frequency", "zero", "pole")
_NUMBER_KEYS = (*FREQUENCY_KEYS, "depth", "damping", "gain")
# In dB. Floats could not tell a deeper notch from a perfect one.
DEEPEST = 200.0


class BlockValues(NamedTuple):
    """A block's numbers, worked out, with frequencies in rad/s. Those that its type lacks are 0."""

    type: str
    frequency: float = 0.0
    zero: float = 0.0
    pole: float = 0.0
    depth: float = 0.0
    damping: float = 0.0
    gain: float = 0.0


class BlockType(NamedTuple):
    """A type of block. `model` takes ω, ζ and all the values. One that `is_prewarped` is exact at its own ω."""

    title: str
    keys: tuple[str, ...]
    model: Callable[[fmpq, fmpq, BlockValues], Zpk]
    is_prewarped: bool = False


def _in_s(gain: fmpq, zeros: Roots, poles: Roots) -> Zpk:
    return Zpk(gain, zeros, poles, "s")


def _second_order(frequency: fmpq, damping: fmpq) -> Roots:
    """Return the roots of s² + 2ζωs + ω²."""
    if abs(damping) == 1:
        return (Root(-damping * frequency),) * 2
    return irreducible_roots(fmpq_poly([frequency**2, 2 * damping * frequency, 1]))


def _lead_lag(_: fmpq, __: fmpq, values: BlockValues) -> Zpk:
    zero, pole = exact(values.zero), exact(values.pole)
    return _in_s(pole / zero, (Root(-zero),), (Root(-pole),))


def _zero_damping(values: BlockValues) -> float:
    """Return the ζ of the zeros of a notch or of a resonant block. Each lacks the number that the other has."""
    return values.damping * 10 ** (-values.depth / 20) + values.gain / (2 * values.frequency)


def _biquad(frequency: fmpq, damping: fmpq, values: BlockValues) -> Zpk:
    return _in_s(ONE, _second_order(frequency, exact(_zero_damping(values))), _second_order(frequency, damping))


BLOCK_TYPES = {
    "gain": BlockType("Gain", ("gain",), lambda _, __, values: _in_s(exact(values.gain), (), ())),
    "integrator": BlockType("Integrator", (), lambda *_: _in_s(ONE, (), (ORIGIN,))),
    "pi": BlockType("PI", ("frequency",), lambda w, *_: _in_s(ONE, (Root(-w),), (ORIGIN,))),
    "zero": BlockType("Zero", ("frequency",), lambda w, *_: _in_s(1 / w, (Root(-w),), ())),
    "pole": BlockType("Pole", ("frequency",), lambda w, *_: _in_s(w, (), (Root(-w),))),
    "lead-lag": BlockType("Lead-lag", ("zero", "pole"), _lead_lag),
    "low-pass": BlockType(
        "Low-pass", ("frequency", "damping"), lambda w, zeta, _: _in_s(w**2, (), _second_order(w, zeta))
    ),
    "notch": BlockType("Notch", ("frequency", "depth", "damping"), _biquad, is_prewarped=True),
    "resonant": BlockType("Resonant", ("frequency", "gain", "damping"), _biquad, is_prewarped=True),
}


@dataclass(frozen=True)
class Block:
    """A block as the project file holds it. It has those of the keys that its type names."""

    type: str = field(metadata={"choices": BLOCK_TYPES})
    frequency: Number | None = None
    zero: Number | None = None
    pole: Number | None = None
    depth: Number | None = None
    gain: Number | None = None
    damping: Number | None = None
    bypass: bool = False

    @property
    def title(self) -> str:
        return BLOCK_TYPES[self.type].title


Chain = tuple[Block, ...]


def entry_of(index: int, key: str) -> str:
    """Return the name by which a mistake blames one number of the block at this index."""
    return f"block {index + 1} {key}"


def values_of(
    blocks: Chain, parameters: Parameters, sample_time: float = 0.0, unit: FrequencyUnit = "rad/s"
) -> Iterator[tuple[int, BlockValues]]:
    """Yield the index and the values of each block that is not bypassed. A mistake names the block and its key."""
    for index, block in enumerate(blocks):
        if block.bypass:
            continue
        try:
            yield index, _values(block, tuple(parameters.items()), sample_time, unit)
        except InputError as mistake:
            # The mistake keeps its class, so that a name without a value can still be added as a parameter.
            mistake.args = (f"Block {index + 1}, {block.title}: {mistake}",)
            mistake.entry = entry_of(index, mistake.entry)
            raise


@lru_cache(maxsize=128)
def _values(
    block: Block, numbers: tuple[tuple[str, float], ...], sample_time: float, unit: FrequencyUnit
) -> BlockValues:
    kind, parameters, found = BLOCK_TYPES[block.type], dict(numbers), {}
    for key in _NUMBER_KEYS:
        number = getattr(block, key)
        if (number is None) == (key in kind.keys):
            raise key_mistake(key, f"{key} is missing." if number is None else f"this type has no {key}.")
        if key in FREQUENCY_KEYS and number is not None:
            found[key] = frequency_of(number, key, parameters)
        elif number is not None:
            found[key] = float(value_of(number, key, parameters))
    values = BlockValues(block.type, **found)
    if kind.is_prewarped:
        below_nyquist(values.frequency, "frequency", sample_time, unit)
    if values.damping < 0:
        raise key_mistake("damping", "the damping ζ cannot be negative: that would make the block unstable.")
    if block.type in ("low-pass", "notch") and not values.damping:
        raise key_mistake("damping", "the damping ζ must be above 0.")
    if not 0 <= values.depth <= DEEPEST:
        raise key_mistake("depth", f"depth is how far the gain falls, from 0 to {DEEPEST:g} dB.")
    return values


@lru_cache(maxsize=128)
def block_in_s(values: BlockValues) -> Zpk:
    return BLOCK_TYPES[values.type].model(exact(values.frequency), exact(values.damping), values).minimal()


@lru_cache(maxsize=128)
def block_in_z(values: BlockValues, sample_time: float) -> Zpk:
    """Return the block by Tustin's rule. It is cached, since a drag changes one block of several."""
    if not BLOCK_TYPES[values.type].is_prewarped:
        return tustin(block_in_s(values), exact(sample_time))
    # The prewarped rule is irrational anyway, and floats as offsets from z = 1 lose nothing at fast sampling.
    tangent = math.tan(values.frequency * sample_time / 2)
    zeros, poles = (_prewarped_roots(damping, tangent) for damping in (_zero_damping(values), values.damping))
    return Zpk.in_z(ONE, zeros, poles).minimal().with_unit_dc_gain()


def _prewarped_roots(damping: float, tangent: float) -> Roots:
    """Return the images in z of the roots of s² + 2ζωs + ω², where `tangent` is tan(ωh/2)."""
    if not damping:
        return Root.on_circle(1 - exact(2 * tangent**2 / (1 + tangent**2))).with_conjugate
    larger = -damping - math.copysign(1, damping) * cmath.sqrt((damping - 1) * (damping + 1))
    places = (tangent * larger,) if larger.imag else (tangent * larger, tangent / larger)
    if 1 in places:
        raise InputError("A zero of this block lies at infinity in z. Change its gain a little.")
    return paired(Root.at_offset(2 * place / (1 - place)) for place in places)


def in_series(gain: fmpq, models: list[Zpk], variable: str) -> Zpk:
    """Return the gain times the models, without the factors that they share."""
    for model in models:
        gain *= model.gain
    zeros = tuple(zero for model in models for zero in model.zeros)
    poles = tuple(pole for model in models for pole in model.all_poles)
    return (Zpk.in_z(gain, zeros, poles) if variable == "z" else _in_s(gain, zeros, poles)).minimal()
