"""How the controller is to be computed in the exported code."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Implementation:
    """Its fields are the keys of the project file's `export` table."""

    number: Literal["float64"] = "float64"
