"""What Tune may change, and what it aims for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TuningOptions:
    """Its fields are the keys of the project file's `tuning` table."""

    locked: tuple[str, ...] = ()
