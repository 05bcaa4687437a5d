"""Another loop, to be drawn behind the live one."""

from dataclasses import dataclass

import numpy as np

from zlocus.analysis.bode import Bode
from zlocus.arrays import Complexes
from zlocus.lti.delta_zpk import log_z
from zlocus.simulation.step import Signal

# A pole that would move beyond this value of log |z| is left out.
_FARTHEST_LOG_RADIUS = 5


@dataclass(frozen=True, eq=False)
class Overlay:
    """The poles and responses of another loop, to be drawn behind the live one.

    `poles` are the closed loop's, as offsets from z = 1. `output` and `control` follow a unit reference step.
    One that should coincide with the live loop `is_halo`: it is drawn wide, so that it still shows.
    """

    name: str
    sample_time: float
    poles: Complexes
    bode: Bode
    output: Signal
    control: Signal
    is_halo: bool = False

    def poles_at(self, sample_time: float) -> Complexes:
        """Return where the same modes would lie at another sample time, without those that would pass Nyquist."""
        if sample_time == self.sample_time:
            return self.poles
        places = log_z(self.poles[self.poles != -1]) * (sample_time / self.sample_time)
        return np.expm1(places[(abs(places.imag) <= np.pi) & (places.real < _FARTHEST_LOG_RADIUS)])
