"""The inputs that a controller is designed from."""

from dataclasses import dataclass

from zlocus.design.process import Process
from zlocus.lti.model import UNITY, Zpk
from zlocus.notation.evaluate import Parameters
from zlocus.notation.quantities import FrequencyUnit
from zlocus.program.bias import AT_ZERO, OperatingPoint
from zlocus.program.saturation import Saturation


@dataclass(frozen=True, eq=False)
class DesignInputs:
    """The process, the project's parameters, the limits on u, and the digital filter on the measurement.

    `frequency_unit` is the one that the working and the messages are to use.
    """

    process: Process
    parameters: Parameters
    limits: Saturation | None = None
    frequency_unit: FrequencyUnit = "rad/s"
    smoothing: Zpk = UNITY
    operating_point: OperatingPoint = AT_ZERO

    @property
    def sample_time(self) -> float:
        return self.process.sample_time
