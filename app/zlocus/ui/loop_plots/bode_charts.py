"""The one frequency axis and the one pair of Bode charts that every workspace uses."""

from typing import NamedTuple

from zlocus.analysis.bode import Bode
from zlocus.arrays import Complexes, Reals
from zlocus.ui.plotting.axes import FREQUENCY, Scale
from zlocus.ui.plotting.chart import Chart
from zlocus.ui.plotting.picture import points_of
from zlocus.ui.plotting.ticks import Ticker, degree_ticks, linear_ticks
from zlocus.ui.theme import Appearance


class BodePart(NamedTuple):
    """The magnitude or the phase half of a Bode plot. `name` is also the attribute of Bode that holds its values."""

    name: str
    unit: str
    ticks: Ticker

    @property
    def caption(self) -> str:
        return f"{self.name.capitalize()} ({self.unit})"

    @property
    def scale(self) -> Scale:
        return Scale(self.ticks, self.unit)

    def values(self, bode: Bode) -> Reals:
        return getattr(bode, self.name)

    def points(self, bode: Bode) -> Complexes:
        return points_of(bode.frequency, self.values(bode))


MAGNITUDE, PHASE = BODE_PARTS = BodePart("magnitude", "dB", linear_ticks(20)), BodePart("phase", "°", degree_ticks)


class BodeCharts(NamedTuple):
    magnitude: Chart
    phase: Chart

    @staticmethod
    def named(appearance: Appearance, prefix: str) -> "BodeCharts":
        """Return the two charts, whose accessible names are the prefix and "magnitude" or "phase"."""
        return BodeCharts(
            *(frequency_chart(appearance, f"{prefix} {part.name}", part.caption, part.scale) for part in BODE_PARTS)
        )


def frequency_chart(appearance: Appearance, name: str, caption: str, scale: Scale | None = None) -> Chart:
    return Chart(appearance, name, caption, FREQUENCY, is_log=True, y_scale=scale)
