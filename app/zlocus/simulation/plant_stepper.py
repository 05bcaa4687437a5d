"""The process from one sample to the next, with delays and loads that fall anywhere in a period."""

import numpy as np

from zlocus.arrays import Reals
from zlocus.lti.exact import exact
from zlocus.sampling.timing import in_samples, split_dead_time
from zlocus.simulation.plant_state_space import PlantStateSpace
from zlocus.simulation.scenario import Scenario
from zlocus.simulation.step import Signal

_POINTS_BETWEEN_SAMPLES = 32
_MOST_POINTS = 200_000


class PlantStepper:
    """The process in a simulation, advanced one sample at a time.

    Row k of `table` is [x, d, older u, newer u] at sample k. The newer u takes over part way through the period.
    `feedthrough` is the gain from a sample's u to what is sensed at that same sample.
    """

    def __init__(self, state_space: PlantStateSpace, scenario: Scenario, steps: int) -> None:
        # Each load begins with a jump, at some time and of some size, in one entry of [x, d, u].
        jumps = [(time, size, -2) for time, size in scenario.loads]
        for load in scenario.sine_loads:
            state_space = state_space.with_oscillator(load.frequency * state_space.sample_time)
            jumps.append((0.0, load.amplitude, len(state_space.generator) - 3))
        self._state_space, period = state_space, exact(state_space.sample_time)
        self._lag, lead = split_dead_time(state_space.input_delay, period)
        self._switch = float(1 - lead)
        self._sensor_lag, sensor_lead = split_dead_time(state_space.sensor_delay, period)
        self._sensor_share = float(sensor_lead)
        self._size = len(state_space.generator)
        self.table = np.zeros((steps + 1, self._size + 1))
        # For each period, the jumps in it, each with how far in it is. One at a sample ends the period before.
        self._loads: dict[int, list[tuple[float, float, int]]] = {}
        for time, size, entry in jumps:
            arrival = in_samples(exact(time) + state_space.load_delay, period)
            end = int(arrival.ceil())
            if end == 0:
                self.table[0, entry % self._size] += size
            elif end <= steps:
                share = 1.0 if state_space.is_discrete else float(arrival - end + 1)
                self._loads.setdefault(end - 1, []).append((share, size, entry))
        self._period_a_delta = self._a_delta(1.0)[: self._size - 1]
        self._sensing = self._rows(state_space.sensed, self._sensor_share)
        is_immediate = self._lag == 0 and self._sensor_lag == 0
        self.feedthrough = self._sensing[:, -2] * (1.0 if is_immediate else 0.0)

    def set_inputs(self, k: int, controls: Reals) -> None:
        """Write the two controls that act in period k into the table. Those not computed yet count as zero."""
        older = k - self._lag
        self.table[k, -2] = controls[older] if older >= 0 else 0.0
        self.table[k, -1] = controls[older + 1] if 0 <= older + 1 <= k else 0.0

    def sensed(self, k: int) -> Reals:
        """Return what the controller reads at sample k. Before the start, a delayed sensor sees the initial state."""
        earlier = k - self._sensor_lag
        if earlier < 0:
            return self._state_space.sensed[:, :-2] @ self.table[0, :-3]
        values = self._sensing @ self.table[earlier]
        if earlier in self._loads:
            return values + self._state_space.sensed @ self._load_effect(earlier, self._sensor_share)
        return values

    def advance(self, k: int) -> None:
        """Compute the states and the load at sample k + 1."""
        now, following = self.table[k], self.table[k + 1, :-2]
        following[:] = now[:-2] + self._period_a_delta @ now
        if k in self._loads:
            following += self._load_effect(k, 1.0)[:-1]

    def outputs(self) -> tuple[Reals, Signal]:
        """Return the output at the samples, and as a signal with as many points between them as are worth drawing."""
        table, state_space = self.table[:-1], self._state_space
        count = 1 if state_space.is_discrete else max(min(_POINTS_BETWEEN_SAMPLES, _MOST_POINTS // len(table)), 1)
        shares = np.arange(count) / count
        values = table @ np.array([self._rows(state_space.output, share) for share in shares.tolist()]).T
        for k in self._loads:
            values[k] += [state_space.output @ self._load_effect(k, share) for share in shares.tolist()]
        times = np.add.outer(np.arange(len(table)), shares) * state_space.sample_time
        last = (len(table) - 1) * count + 1
        return values[:, 0], Signal(times.ravel()[:last], values.ravel()[:last])

    def _rows(self, rows: Reals, share: float) -> Reals:
        """Return, for rows on [x, d, u], those on a row of the table that give the same a share of the period on."""
        return rows @ (np.eye(self._size, self._size + 1) + self._a_delta(share))

    def _a_delta(self, share: float) -> Reals:
        """Return the matrix that takes a row of the table to the change in [x, d, older u] over a share of a period."""
        a_delta = np.zeros((self._size, self._size + 1))
        a_delta[:, :-1] = self._state_space.a_delta(share)
        if self._switch < 1 and share >= self._switch:
            # The switch is a step in u, by the newer less the older.
            step = self._step_response(-1, share - self._switch)
            a_delta[:, -2:] += np.outer(step, [-1.0, 1.0])
        return a_delta

    def _step_response(self, column: int, share: float) -> Reals:
        return self._state_space.a_delta(share)[:, column] + np.eye(self._size)[column]

    def _load_effect(self, k: int, share: float) -> Reals:
        """Return what the jumps in period k have added to [x, d, u] by this share of the period."""
        steps = [size * self._step_response(entry, share - at) for at, size, entry in self._loads[k] if share >= at]
        return sum(steps, np.zeros(self._size))
