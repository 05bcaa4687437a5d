"""The pictures of a simulation."""

import numpy as np

from zlocus.evaluation.analyze import Analysis
from zlocus.simulation.run import Run
from zlocus.ui.plotting.legend import DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture, Series, points_of, sample_dots, stairs
from zlocus.ui.theme import SERIES_COLOURS

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def run_pictures(analysis: Analysis, run: Run) -> dict[str, Picture]:
    """Return the pictures of the output, the control, the error and the states, by those names."""
    project = analysis.project
    sample_time, scenario = project.sample_time, project.simulation
    end = float(run.t[-1]) or sample_time
    span, zero = (-0.012 * end, 1.012 * end), GuideLine(y=0.0)
    steps = tuple(GuideLine(x=time, dashed=True) for time, _ in scenario.loads)
    reference = points_of(run.t, run.r)
    output = [
        Series(
            "r", stairs(reference, sample_time) if scenario.reference == "square" else reference, "muted", DASHES, 1.3
        ),
        Series("y(t)", points_of(run.output.time, run.output.value), "closed_loop", size=2.0),
        *sample_dots("y(k)", points_of(run.t, run.y), "closed_loop", len(run.t)),
    ]
    if not analysis.law.reads_states and (project.sensor.strip() or scenario.noise or scenario.adc_step):
        seen = run.measurements[:, 0] / analysis.process.sensor.dc_gain()
        output.insert(1, Series("Measured", stairs(points_of(run.t, seen), sample_time), "estimator", size=1.0))
    control = [Series("u(k)", stairs(points_of(run.t, run.u), sample_time), "controller")]
    if scenario.sine_loads:
        control.append(Series("Load", points_of(run.t, run.load), "plant", size=1.2))
    elif scenario.loads:
        times = np.array([0.0, *sorted(time for time, _ in scenario.loads), end])
        levels = np.array([sum(size for at, size in scenario.loads if at <= time) for time in times[:-1]])
        control.append(Series("Load", points_of(np.repeat(times, 2)[1:-1], np.repeat(levels, 2)), "plant", size=1.2))
    bounds = tuple(
        GuideLine(y=limit, colour="bad", dashed=True) for limit in project.limits or () if np.isfinite(limit)
    )
    states = [
        Series(
            name.format(str(index + 1).translate(_SUBSCRIPTS)),
            points_of(run.t, values),
            SERIES_COLOURS[index % len(SERIES_COLOURS)],
            *style,
        )
        for name, table, style in (("x{}", run.states, ()), ("x{} est.", run.estimates, (DASHES,)))
        for index, values in enumerate(table.T)
    ]
    rest = project.operating_point
    return {
        "output": Picture(tuple(output), (GuideLine(y=rest.y), *steps), x_range=span),
        "control": Picture(tuple(control), (GuideLine(y=rest.u), *steps, *bounds), x_range=span),
        "error": Picture(
            (Series("r − y", points_of(run.t, run.r - run.y), "closed_loop"),), (zero, *steps), x_range=span
        ),
        "states": Picture(tuple(states), (zero, *steps), x_range=span),
    }
