"""Inputs and outputs for exported code to check itself against, chosen so that a wrong number in it shows.

Stretches are tried in turn. One is kept if it tells the code from a mutant that those before it could not.
"""

from functools import lru_cache
from typing import NamedTuple

from zlocus.export.mutants import Mutant, mutants_of
from zlocus.export.stretches import Row, Stretches
from zlocus.program.steps import sources_of
from zlocus.quantization.structure_choice import Build

# A wrong preset shows at once or not at all.
_LONGEST_HOLD_FOR_A_PRESET = 16
# In floating point a mutant counts as caught only by this many tolerances, since a compiler may round otherwise.
_CLEAR_MISS = 1.5
# The table takes no more than this, which is under half the flash of an ATmega328P.
_MOST_BYTES = 12_000
# The search ends after this many products, which is some seconds.
_MOST_WORK = 20_000_000


class Vectors(NamedTuple):
    """The rows, to be run from rest, with the total of numbers in the code and the mutants that they would miss."""

    rows: list[Row]
    total: int
    unproved: list[Mutant]

    @property
    def claim(self) -> str:
        """A sentence on what passing proves."""
        if not self.unproved:
            return f"It fails if any of the {self.total} coefficients and limits is 1 % off."
        names = dict.fromkeys(mutant.name for mutant in self.unproved)
        proved = self.total - len(names)
        return (
            f"Of the {self.total} coefficients and limits, {proved} fail it if they are 1 % off. "
            f"It does not prove {', '.join(names)}."
        )


@lru_cache(maxsize=1)
def recorded(built: Build) -> Vectors:
    true = Mutant("", built.routine.program, built.preset)
    maker, alive = Stretches(built, true), list(mutants_of(built.routine, built.preset))
    count, rows, work = len({mutant.name for mutant in alive}), list[Row](), 0
    products = sum(len(sources_of(step)) + 2 for step in true.program.steps)
    most_rows = _MOST_BYTES // (2 + (len(true.program.inputs) + 3) * built.routine.number.bits // 8)
    for is_wanted, stretch in maker.all():
        work += sum(row.samples for row in stretch) * products * (len(alive) + 3)
        is_long = stretch[-1].samples > _LONGEST_HOLD_FOR_A_PRESET
        is_done = all(mutant.is_in_preset and is_long for mutant in alive)
        if not is_wanted and (is_done or work > _MOST_WORK or len(rows) + len(stretch) > most_rows):
            break
        stretch = maker.answered(stretch)
        missed = [mutant for mutant in alive if _passes(maker, mutant, stretch)]
        if is_wanted or len(missed) < len(alive):
            rows, alive = rows + stretch, missed
    return Vectors(rows, count, alive)


def _passes(maker: Stretches, mutant: Mutant, rows: list[Row]) -> bool:
    found = maker.controls(mutant, rows)
    return all(abs(own.u - row.u) <= _CLEAR_MISS * row.tolerance for row, own in zip(rows, found, strict=True))
