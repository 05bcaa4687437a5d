"""A design as the user gave it. Expressions stay text, so a project with a mistake in it can still be saved."""

from dataclasses import dataclass

from zlocus.design.kinds import Controller
from zlocus.design.law import Limits

FORMAT = 1
SUFFIX = ".zlocus"

Grid = tuple[tuple[str, ...], ...]
Numbers = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Matrices:
    """Each entry is a number or an expression in the parameters, as is `delay`, in seconds."""

    a: Grid
    b: Grid
    c: Grid
    d: Grid = (("0",),)
    delay: str = "0"
    discrete: bool = False


@dataclass(frozen=True)
class Project:
    """Immutable and hashable. `parameters` and `requirements` are (name, value) pairs."""

    sample_time: float
    plant: str | Matrices
    controller: Controller
    limits: Limits | None = None
    parameters: Numbers = ()
    requirements: Numbers = ()
    name: str = ""
    notes: str = ""


def with_number(numbers: Numbers, name: str, value: float | None) -> Numbers:
    """With one entry set in place, added or, for None, removed."""
    changed = {**dict(numbers), name: value}
    return tuple((key, number) for key, number in changed.items() if number is not None)
