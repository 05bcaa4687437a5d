"""The inputs that a controller is designed from."""

from dataclasses import dataclass

from zlocus.design.process import Process
from zlocus.notation.evaluate import Parameters
from zlocus.program.saturation import Saturation


@dataclass(frozen=True, eq=False)
class DesignInputs:
    """The process, the project's parameters, and the limits on u."""

    process: Process
    parameters: Parameters
    limits: Saturation | None = None

    @property
    def sample_time(self) -> float:
        return self.process.sample_time
