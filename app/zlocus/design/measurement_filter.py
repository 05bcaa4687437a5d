"""The digital filter between the sampler and the controller."""

from dataclasses import dataclass
from typing import Literal

from zlocus.design.fields import key_mistake, reading
from zlocus.lti.model import UNITY, Zpk
from zlocus.sampling import filters

FILTER_TITLES = {
    "none": "None",
    "exponential": "Exponential",
    "double-exponential": "Double exponential",
    "moving-average": "Moving average",
    "spike": "Noise spike",
}


@dataclass(frozen=True)
class MeasurementFilter:
    """The kind of filter on the measurement, and its settings.

    `alpha` is the weight of the new sample, and `max_change` the most that the spike filter moves in one sample.
    """

    kind: Literal["none", "exponential", "double-exponential", "moving-average", "spike"] = "none"
    alpha: float = 0.5
    length: int = 4
    max_change: float = 1.0

    def model(self) -> Zpk:
        """Return the filter's transfer function. The spike filter's is 1, as it passes small changes unaltered."""
        if self.kind == "moving-average":
            with reading("length"):
                return filters.moving_average(self.length)
        if self.kind in ("exponential", "double-exponential"):
            with reading("alpha"):
                return (filters.exponential if self.kind == "exponential" else filters.double_exponential)(self.alpha)
        if self.kind == "spike" and self.max_change <= 0:
            raise key_mistake("max_change", "The spike filter's largest change must be above 0.")
        return UNITY
