"""Phase, gain and delay margins."""

import math
from dataclasses import dataclass

from zlocus.analysis.crossings import Crossings

DB_PER_NEPER = 20 / math.log(10)


@dataclass(frozen=True)
class Margin:
    """A margin of `value` degrees or dB at `frequency` in rad/s, where the loop's phase is `phase` in degrees."""

    value: float
    frequency: float
    phase: float


@dataclass(frozen=True)
class Margins:
    """The margin at every crossing. Those that are reported are the smallest in magnitude."""

    phase_margins: tuple[Margin, ...] = ()
    gain_margins: tuple[Margin, ...] = ()

    @property
    def phase(self) -> Margin | None:
        return _smallest(self.phase_margins)

    @property
    def gain(self) -> Margin | None:
        return _smallest(self.gain_margins)

    @property
    def crossover(self) -> float:
        """The frequency of the reported phase margin, or 0 if there is none."""
        return self.phase.frequency if self.phase else 0.0

    @property
    def critical_phase(self) -> float:
        """The odd multiple of 180° from which the reported phase margin is measured."""
        return self.phase.phase - self.phase.value if self.phase else -180.0

    @property
    def delay(self) -> float | None:
        """The least added delay, in seconds, that turns a crossover onto −180°."""
        delays = (
            math.radians(margin.value % 360) / margin.frequency for margin in self.phase_margins if margin.frequency
        )
        return min(delays, default=None)


def find_margins(unit: Crossings, real: Crossings, sample_time: float = 1.0) -> Margins:
    """Return the margins at these crossings. Those of a loop in z are at angles, which `sample_time` makes rad/s."""
    negative = (crossing for crossing in real if crossing.is_negative)
    return Margins(
        tuple(phase_margin(math.degrees(value.imag), angle / sample_time) for angle, value in unit),
        tuple(
            Margin(0.0 - value.real * DB_PER_NEPER, angle / sample_time, math.degrees(value.imag))
            for angle, value in negative
        ),
    )


def phase_margin(phase: float, frequency: float) -> Margin:
    """Return the margin, in (−180°, 180°], at a crossover with this phase."""
    return Margin(180 - (-phase) % 360, frequency, phase)


def _smallest(margins: tuple[Margin, ...]) -> Margin | None:
    return min(margins, key=lambda margin: abs(margin.value), default=None)
