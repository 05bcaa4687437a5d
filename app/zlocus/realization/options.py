"""How the controller is to be computed in the exported code."""

from dataclasses import dataclass
from typing import Literal

from zlocus.design.fields import key_mistake


@dataclass(frozen=True)
class ExportOptions:
    """Its fields are the keys of the project file's `export` table. A range or name not given is worked out."""

    number: Literal["float64", "float32", "q31", "q15"] = "float64"
    structure: Literal["auto", "natural", "direct", "transposed", "sections", "parallel", "delta"] = "auto"
    split: bool = False
    r_range: float | None = None
    y_range: float | None = None
    u_range: float | None = None
    step: float | None = None
    overlay: bool = False
    name: str = ""

    def check(self) -> None:
        for key in ("r_range", "y_range", "u_range", "step"):
            if getattr(self, key) is not None and not 1e-30 <= getattr(self, key) <= 1e30:
                what = "The step" if key == "step" else f"The full scale of {key[0]}"
                raise key_mistake(key, f"{what} must be a positive number, from 1e-30 to 1e30.")
