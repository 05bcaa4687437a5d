"""A Program in one number format: what the bit-true simulator runs, and what every target prints."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from zlocus.program.bias import FEED_FORWARD
from zlocus.program.steps import Accumulate, Assign, Clip, Leftover, Narrow, Program, is_sign, sources_of
from zlocus.realization.number_formats import NumberFormat

# Each delay line has a 16-bit index.
_INDEX_BYTES = 2


class Rounding(NamedTuple):
    """The rounding of one sum, to a multiple of `size`.

    If it `is_carried`, the error is given back at the next sample.
    """

    size: float
    is_carried: bool = False


class Cost(NamedTuple):
    """The arithmetic that one sample takes, and the memory that is kept between samples.

    `before_u` is how many of the multiplications and additions come before u is known. The memory includes
    the last u in floating point, and the last inputs too in a tunable routine. It leaves out flags and padding.
    """

    multiplications: int
    additions: int
    before_u: int
    state_bytes: int


@dataclass(frozen=True, eq=False)
class Routine:
    """A Program in one number format, with its scaling and its rounding.

    `rounded` is the linear controller that the coefficients of `program` amount to, in the signals' own units.
    `roundings` are by the target of each of its sums. In fixed point, `units` gives what one count of each signal is
    worth, the `wide` signals have twice the bits, and the `clipped` ones saturate by design. One that
    `has_flags` reports saturation and overflow.
    """

    number: NumberFormat
    program: Program
    rounded: Program
    roundings: Mapping[str, Rounding]
    units: Mapping[str, float] = field(default_factory=dict)
    wide: frozenset[str] = frozenset()
    clipped: frozenset[str] = frozenset()
    is_split: bool = False
    is_tunable: bool = False
    has_flags: bool = False

    def full_scale(self, name: str) -> float:
        return self.units[name] * self.number.full_scale

    @property
    def full_scales(self) -> dict[str, float]:
        """The full scales of r, of y or the states x, and of u. Floating point has none."""
        measured = self.program.measurements[0]
        return {name[0]: self.full_scale(name) for name in ("r", measured, "u") if self.units}

    @property
    def has_feed_forward(self) -> bool:
        return FEED_FORWARD in dict(self.program.constants)

    @property
    def limit(self) -> Clip | None:
        """The step that limits u, if there is one."""
        return next((step for step in self.program.output if isinstance(step, Clip) and step.target == "u"), None)

    @property
    def held(self) -> list[str]:
        """The signals of this sample, besides the states, that must be kept for an update that is called separately."""
        read = {name for step in self.program.update for name in sources_of(step)} if self.is_split else set()
        return [name for name in (*self.program.inputs, *(step.target for step in self.program.output)) if name in read]

    @property
    def cost(self) -> Cost:
        program, counts = self.program, []
        for step in program.steps:
            terms = step.terms if isinstance(step, Assign | Accumulate | Narrow) else ()
            additions = max(len(terms) - 1, 0)
            if isinstance(step, Accumulate | Leftover) or (isinstance(step, Narrow) and step.adds):
                additions += 1
            counts.append((sum(not is_sign(coefficient) for coefficient, _ in terms), additions))
        words = sum(2 if name in self.wide else 1 for name in (*program.states, *self.held))
        words += sum(length for _, length in program.lines) + self.has_feed_forward
        words += len(program.inputs) + 1 if self.is_tunable else not self.number.is_fixed
        return Cost(
            sum(products for products, _ in counts),
            sum(sums for _, sums in counts),
            sum(map(sum, counts[: len(program.output)])),
            words * self.number.bits // 8 + _INDEX_BYTES * len(program.lines),
        )
