"""The signals inside a controller, in the linear closed loop."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zlocus.arrays import Complexes, Reals
from zlocus.design.law import ControlLaw
from zlocus.design.process import Process
from zlocus.lti.delta_zpk import inside_circle
from zlocus.program.steps import Program, assign
from zlocus.simulation.held_plant import hold_plant
from zlocus.simulation.propagation import Stretch, propagate
from zlocus.simulation.step import closed_loop, stretches_for

OUTPUT = "true output"
# The states that are allowed for beyond the loop's modes. An unstable loop is run for this many samples.
_SPARE_ORDER = 8


class InternalSignals:
    """The responses of a controller's signals to unit steps on one loop.

    They are taken at the same samples for whichever Program computes its law. `modes` are the loop's.
    """

    def __init__(self, process: Process, law: ControlLaw, modes: Complexes) -> None:
        self._plant = hold_plant(replace(process, load=None) if process.load else process, law.reads_states)
        order = len(modes) + _SPARE_ORDER
        # An unstable loop has no peaks, but its first samples still give the signals' proportions.
        self._stretches = stretches_for(modes, order) if inside_circle(modes).all() else [Stretch(0, _SPARE_ORDER)]

    def responses(self, program: Program, of_load: bool = False) -> dict[str, Reals]:
        """Return the response of every signal, and of OUTPUT, to the reference or to a load at the plant's input."""
        names = _names_in(program)
        rows = propagate(closed_loop(self._plant, program, of_load, names), self._stretches)[1]
        with np.errstate(all="ignore"):
            output = rows[:, : -len(names)] @ self._plant.sampled
        return dict(zip(names, rows[:, -len(names) :].T, strict=True)) | {OUTPUT: output}

    def peaks(self, program: Program, ranges: Mapping[str, float]) -> dict[str, float]:
        """Return each signal's peak after a step of r, of a measurement, or of the load.

        Each step is as large as the `ranges` allow. A signal that has a range is given that as its peak.
        """
        with np.errstate(all="ignore"):
            following, loaded = self.responses(program), self.responses(program, of_load=True)
            jumps = [
                (ranges[name], self.responses(_with_measurement_step(program, name))) for name in program.measurements
            ]
            # The largest loads that keep the measurements in range: throughout, and once they have settled.
            sudden_load, steady_load = (
                min(ranges["u"], *(ranges[name] / abs(loaded[name][part]).max() for name in program.measurements))
                for part in (slice(None), slice(-1, None))
            )
            steps = [(ranges["r"], following), (sudden_load, loaded), *jumps]
            peaks = {
                name: np.max(
                    [
                        ranges["r"] * abs(following[name][-1]) + steady_load * abs(loaded[name][-1]),
                        *(size * abs(responses[name]).max() for size, responses in steps),
                    ]
                )
                for name in following
            }
        return {name: float(peak) if np.isfinite(peak) else np.inf for name, peak in peaks.items()} | dict(ranges)

    def sine_peaks(
        self, program: Program, ranges: Mapping[str, float], angles: Reals, has_load: bool
    ) -> dict[str, float]:
        """Return each signal's largest amplitude under a lasting sine of r, or of any load, at any of these ω·h.

        Each sine is as large as it can be with r, the measurements and u within their `ranges`.
        """
        names = _names_in(program)
        loop, held = closed_loop(self._plant, program, signals=names), len(self._plant.a_delta)
        table, driven = np.vstack([loop.a_delta, loop.stored]), [len(loop.a_delta) - 1, held - 1]
        sources, peaks = np.eye(len(table))[:, driven], np.zeros(len(names))
        bounded, sizes = [names.index(name) for name in ranges], np.array(list(ranges.values()))
        for angle in angles.tolist():
            advance = np.append([np.expm1(1j * angle)] * len(loop.a_delta), np.exp(1j * angle * np.array(loop.lags)))
            advance[driven] = 1.0
            responses = abs(loop.readout[-len(names) :] @ np.linalg.solve(np.diag(advance) - table, sources))
            largest = np.minimum(
                (sizes[:, None] / responses[bounded]).min(axis=0), [ranges["r"], ranges["u"] if has_load else 0.0]
            )
            peaks = np.fmax(peaks, (responses * largest).max(axis=1))
        return dict(zip(names, peaks.tolist(), strict=True))


def _names_in(program: Program) -> list[str]:
    return [
        *dict.fromkeys(
            [*program.inputs, *program.states, *(step.target for step in program.steps), *dict(program.lines)]
        )
    ]


def _with_measurement_step(program: Program, measurement: str) -> Program:
    """Return the program with the step of r added to a measurement instead."""
    front = assign("jumped", (1, measurement), (1, "r")), assign("at rest")
    return Program(output=front).then(program.with_inputs_from({"r": "at rest", measurement: "jumped"}))
