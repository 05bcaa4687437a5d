"""The view that a project opens on."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Opening:
    """Its fields are the keys of the project file's `view` table. A name that a workspace lacks is passed over.

    `page` is a page of Sampling, or a block of Simulation. `polynomial` is one to test in Stability.
    """

    workspace: Literal["Design", "Sampling", "Stability", "Simulation", "Robustness"] = "Design"
    page: str = ""
    frequency: str = ""
    time: str = ""
    working: bool = False
    polynomial: str = ""
