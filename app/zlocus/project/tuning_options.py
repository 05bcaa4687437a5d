"""What Tune may change, and what it aims for."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class TuningOptions:
    """Its fields are the keys of the project file's `tuning` table. `family` is every plant within the ranges."""

    locked: tuple[str, ...] = ()
    objective: Literal["margin", "load"] = "margin"
    family: bool = False
