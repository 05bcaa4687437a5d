"""The process from one sample to the next, with delays and load steps that fall anywhere in a period."""

import numpy as np

from zlocus.arrays import Reals
from zlocus.lti.exact import exact
from zlocus.sampling.timing import in_samples, split_dead_time
from zlocus.simulation.plant_state_space import PlantStateSpace
from zlocus.simulation.step import Signal

_POINTS_BETWEEN_SAMPLES = 32
_MOST_POINTS = 200_000


class PlantStepper:
    """Row k of `table` is [x, d, older u, newer u] at sample k. The newer u takes over part way through the period."""

    def __init__(self, network: PlantStateSpace, loads: tuple[tuple[float, float], ...], steps: int) -> None:
        self._network, period = network, exact(network.sample_time)
        self._lag, lead = split_dead_time(network.input_delay, period)
        self._switch = float(1 - lead)
        self._sensor_lag, sensor_lead = split_dead_time(network.sensor_delay, period)
        self._sensor_share = float(sensor_lead)
        self._size = len(network.generator)
        self.table = np.zeros((steps + 1, self._size + 1))
        # For each period, the load steps in it: how far in, and how large. One at a sample ends the period before.
        self._loads: dict[int, list[tuple[float, float]]] = {}
        for time, size in loads:
            arrival = in_samples(exact(time) + network.load_delay, period)
            end = int(arrival.ceil())
            if end == 0:
                self.table[0, self._size - 2] += size
            elif end <= steps:
                self._loads.setdefault(end - 1, []).append(
                    (1.0 if network.is_discrete else float(arrival - end + 1), size)
                )
        self._whole = self._growth(1.0)[: self._size - 1]
        self._sensing = self._rows(network.sensed, self._sensor_share)
        is_immediate = self._lag == 0 and self._sensor_lag == 0
        self.through = self._sensing[:, -2] * is_immediate

    def load_inputs(self, k: int, controls: Reals) -> None:
        """Those not computed yet count as zero."""
        older = k - self._lag
        self.table[k, -2] = controls[older] if older >= 0 else 0.0
        self.table[k, -1] = controls[older + 1] if 0 <= older + 1 <= k else 0.0

    def sensed(self, k: int) -> Reals:
        """Before the start, a delayed sensor sees the initial state."""
        earlier = k - self._sensor_lag
        if earlier < 0:
            return self._network.sensed[:, :-2] @ self.table[0, :-3]
        values = self._sensing @ self.table[earlier]
        return (
            values + self._network.sensed @ self._loaded(earlier, self._sensor_share)
            if earlier in self._loads
            else values
        )

    def advance(self, k: int) -> None:
        now, following = self.table[k], self.table[k + 1, :-2]
        following[:] = now[:-2] + self._whole @ now
        if k in self._loads:
            following += self._loaded(k, 1.0)[:-1]

    def outputs(self) -> tuple[Reals, Signal]:
        """At the samples, and between them too for as many points as are worth drawing."""
        table, network = self.table[:-1], self._network
        count = 1 if network.is_discrete else max(min(_POINTS_BETWEEN_SAMPLES, _MOST_POINTS // len(table)), 1)
        shares = np.arange(count) / count
        values = table @ np.array([self._rows(network.output, share) for share in shares.tolist()]).T
        for k in self._loads:
            values[k] += [network.output @ self._loaded(k, share) for share in shares.tolist()]
        times = np.add.outer(np.arange(len(table)), shares) * network.sample_time
        last = (len(table) - 1) * count + 1
        return values[:, 0], Signal(times.ravel()[:last], values.ravel()[:last])

    def _rows(self, rows: Reals, share: float) -> Reals:
        """From rows on [x, d, u], those on a row of the table that give the same a share of the period on."""
        return rows @ (np.eye(self._size, self._size + 1) + self._growth(share))

    def _growth(self, share: float) -> Reals:
        """The change in [x, d, older u]."""
        a_delta = np.zeros((self._size, self._size + 1))
        a_delta[:, :-1] = self._network.a_delta(share)
        if share >= self._switch < 1:
            # The switch is a step in u, by the newer less the older.
            step = self._step_response(-1, share - self._switch)
            a_delta[:, -2:] += np.outer(step, [-1.0, 1.0])
        return a_delta

    def _step_response(self, column: int, share: float) -> Reals:
        return self._network.a_delta(share)[:, column] + np.eye(self._size)[column]

    def _loaded(self, k: int, share: float) -> Reals:
        """What the load steps in period k have added to [x, d, u] by then."""
        steps = [size * self._step_response(-2, share - at) for at, size in self._loads[k] if share >= at]
        return sum(steps, np.zeros(self._size))
