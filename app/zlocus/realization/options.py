"""The options that say how the controller is computed in the exported code."""

from dataclasses import dataclass
from typing import Literal

from zlocus.design.fields import key_mistake

# The bounds on a full scale and on the step. The message in `check` quotes them.
_SMALLEST_SIZE, _LARGEST_SIZE = 1e-30, 1e30
_MOST_COUNTS = 2**30


@dataclass(frozen=True)
class ExportOptions:
    """The project file's `export` table, with a field for each key.

    A range or name that is not given is worked out. A converter's counts are gain · signal + offset.
    """

    number: Literal["float64", "float32", "q31", "q15"] = "float64"
    structure: Literal["auto", "natural", "direct", "transposed", "sections", "parallel", "delta"] = "auto"
    split: bool = False
    r_range: float | None = None
    y_range: float | None = None
    u_range: float | None = None
    step: float | None = None
    overlay: bool = False
    name: str = ""
    feed_forward: bool = False
    flags: bool = False
    tunable: bool = False
    adc_gain: float | None = None
    adc_offset: float = 0.0
    pwm_gain: float | None = None
    pwm_offset: float = 0.0

    def check(self) -> None:
        for key in ("r_range", "y_range", "u_range", "step"):
            if getattr(self, key) is not None and not _SMALLEST_SIZE <= getattr(self, key) <= _LARGEST_SIZE:
                what = "The step" if key == "step" else f"The full scale of {key[0]}"
                raise key_mistake(key, f"{what} must be a positive number, from 1e-30 to 1e30.")
        for converter in ("adc", "pwm"):
            gain, offset = getattr(self, f"{converter}_gain"), getattr(self, f"{converter}_offset")
            if gain is not None and not _SMALLEST_SIZE <= abs(gain) <= _LARGEST_SIZE:
                raise key_mistake(
                    f"{converter}_gain", f"The {converter.upper()}'s gain must be from 1e-30 to 1e30 in size."
                )
            if not abs(offset) <= _MOST_COUNTS:
                raise key_mistake(
                    f"{converter}_offset", f"The {converter.upper()}'s offset must be within 2^30 counts."
                )
            if offset and gain is None:
                raise key_mistake(
                    f"{converter}_gain", f"The {converter.upper()} has an offset, so it needs a gain too."
                )
