"""The table in which a stability test shows its work.

Labels and remarks are in the notation of Formula; notes are plain sentences.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from zlocus.analysis.stability.boundary import Counts
from zlocus.errors import InputError
from zlocus.progress import Progress

# The cost of an entry grows as its length to the power 1.5. This many take a second or two.
_MOST_WORK = 1.5e10


class TooLargeError(InputError):
    """A refusal of work for its size alone."""


class Entry(NamedTuple):
    """A number in a table. A deciding entry `passes` or not; for any other that is None."""

    value: fmpq
    passes: bool | None = None


class Row(NamedTuple):
    """A row of a table.

    `event` says in a few words what is special about it. A minor row only repeats or gets replaced.
    """

    label: str
    entries: tuple[Entry, ...]
    remark: str = ""
    event: str = ""
    is_minor: bool = False


@dataclass(frozen=True)
class StabilityTable:
    """The rows, notes and verdict of one test.

    `headings` are those of the labels and of each column of entries. `counts` is None if the test gives none.
    """

    headings: tuple[str, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    is_stable: bool
    counts: Counts | None

    @property
    def first_column(self) -> list[fmpq]:
        """The deciding entries, as far as the first zero: past that, they depend on the remedy."""
        column = [row.entries[0].value for row in self.rows if row.entries[0].passes is not None]
        return column[: column.index(fmpq(0)) + 1] if 0 in column else column


class Budget:
    """A limit on the work for one table, whose exact entries grow longer with every row."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._spent = progress, 0.0

    def row(self, numbers: Iterable[fmpq]) -> list[fmpq]:
        """Return the numbers as a list, charging for each by its length."""
        row = []
        for number in numbers:
            self.spend(number.height_bits() ** 1.5)
            row.append(number)
        return row

    def spend(self, work: float) -> None:
        """Charge for some work, and raise TooLargeError once the total passes the limit."""
        self._progress.check()
        self._spent += work
        if self._spent > _MOST_WORK:
            raise TooLargeError("This table is too large to work out exactly: its entries run to thousands of digits.")


def entries(numbers: Sequence[fmpq], passes: bool | None = None) -> tuple[Entry, ...]:
    """Return the numbers as entries, of which the first decides, unless `passes` is None."""
    return (Entry(numbers[0], passes), *map(Entry, numbers[1:]))


def numbered(first: str, count: int, start: int = 1) -> tuple[str, ...]:
    """Return headings: `first`, and then `count` numbers from `start`."""
    return (first, *map(str, range(start, start + count)))


def several(count: int, thing: str) -> str:
    """Return a count with its noun, such as "no roots", "1 root" or "2 roots"."""
    return f"{count or 'no'} {thing}{'' if count == 1 else 's'}"
