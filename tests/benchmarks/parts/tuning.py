"""Tune for load rejection under a peak sensitivity of 1.4, against an exhaustive search and against tuning rules."""

import time
import warnings
from dataclasses import replace
from statistics import median

import numpy as np
from scipy import signal

import zlocus
from benchmarks.parts.common import LOOPS, line, spread, table, timed
from support.loops import project_of
from zlocus.data import FIRST_EXAMPLE
from zlocus.design.methods.pid.method import Pid
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.evaluation.plant import process_of
from zlocus.project.document import TuningOptions
from zlocus.simulation.step import step_test
from zlocus.tuning.tune import tune

PEAK = 1.4
LAGS = np.geomspace(0.05, 100, 22).round(3).tolist()


def plants():
    """Yield the kind, the factors above and below, the dead time, and the sample time."""
    for lag in LAGS:
        yield "One lag and dead time", [[1]], [[lag, 1]], 1, 0.1
        yield "Two lags and dead time", [[1]], [[lag, 1]] * 2, 1, 0.1
    for count in range(3, 9):
        for period in (0.1, 0.25, 0.5):
            yield "3 to 8 equal lags", [[1]], [[1, 1]] * count, 0, period
    for delay in (0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 1):
        for lag in (0.2, 2):
            yield "Integrating", [[1]], [[1, 0], [lag, 1]], delay, 0.1
    for share in np.linspace(0.1, 1.3, 13).round(1).tolist():
        yield "Right-half-plane zero", [[-share, 1]], [[1, 1]] * 3, 0, 0.1
    for lag in (0.1, 0.3, 0.6, 1):
        for damping in (0.3, 0.5, 0.7, 0.85):
            yield "Oscillatory", [[1]], [[1, 1], [lag**2, round(2 * damping * lag, 4), 1]], 0, 0.05


def text_of(factors):
    return "".join("(" + "+".join(f"({c})s^{len(f) - 1 - i}" for i, c in enumerate(f)) + ")" for f in factors)


def best_integral_gain(above, below, delay, period):
    """Try many Ti, with every gain that keeps the Nyquist curve out of the circle. No code of zlocus is used."""
    polynomials = []
    for factors in (above, below):
        polynomials.append([1.0])
        for factor in factors:
            polynomials[-1] = np.convolve(polynomials[-1], factor)
    a, b, c, _, _ = signal.cont2discrete(signal.tf2ss(*polynomials), period)
    z, lag = np.exp(1j * np.geomspace(1e-6, np.pi, 6000)), round(delay / period)
    plant = (c @ np.linalg.solve(z[:, None, None] * np.eye(len(a)) - a, b[None])).ravel() / z**lag
    best, ends = (0.0, 1.0), (1e-3, 1e4)
    for count in (300, 60):
        for ti in np.geomspace(*ends, count):
            loop = plant * (1 + period / ti * z / (z - 1))
            # |1 + K·L| < 1/PEAK between the roots of a quadratic in K.
            room = loop.real**2 - abs(loop) ** 2 * (1 - PEAK**-2)
            is_hit = (room > 0) & (loop.real < 0)
            low, high = ((-loop.real + side * np.sqrt(abs(room)))[is_hit] / abs(loop[is_hit]) ** 2 for side in (-1, 1))
            order = np.argsort(low)
            gaps = np.column_stack([np.append(0.0, np.maximum.accumulate(high[order]))[:-1], low[order]])
            for bottom, top in gaps[(gaps[:, 0] < gaps[:, 1]) & (gaps[:, 1] / ti > best[0])]:
                turn = np.unwrap(np.angle(1 + (bottom + top) / 2 * loop))
                if abs(turn[-1] - 2 * np.pi * (turn[0] > 0)) < 1:
                    best = top / ti, ti
        ends = best[1] / 1.1, best[1] * 1.1
    return best[0]


def figures_by(project, rule):
    try:
        analysis = analyze_without_locus(
            replace(project, controller=project.controller.by_rule(rule, process_of(project), step_test))
        )
    except InputError:
        return np.nan, np.nan
    return analysis.law.design.numbers["ki"], analysis.loop.peak_sensitivity if analysis.stable else np.inf


def sisotool_redraw():
    import control
    import matplotlib

    matplotlib.use("Agg")
    from matplotlib import pyplot

    loop = LOOPS["Antenna"]
    plant = control.c2d(control.tf(loop.above, loop.below), loop.sample_time)

    def redraw(frame):
        pyplot.close("all")
        control.sisotool(plant * control.tf([loop.gain, -loop.gain * loop.zero_at(frame)], [1, -loop.pole], 1.0))
        pyplot.gcf().canvas.draw()

    with warnings.catch_warnings(action="ignore"):
        return timed(redraw, 6)[1:]


def main():
    results, times = {}, {"PI": [], "PID": []}
    for kind, above, below, delay, period in plants():
        text = f"exp(-{delay}s){text_of(above)}/({text_of(below)})"
        for name, td in (("PI", 0.0), ("PID", 0.1)):
            project = project_of(text, period, Pid(0.1, 50.0, td), requirements=(("peak_sensitivity", PEAK),))
            start = time.perf_counter()
            found = tune(replace(project, tuning=TuningOptions(objective="load"))).analysis
            times[name].append(time.perf_counter() - start)
            ki = found.law.design.numbers["ki"]
            share = ki / best_integral_gain(above, below, delay, period) if name == "PI" else np.nan
            rules = [(gain / ki, peak) for gain, peak in (figures_by(project, rule) for rule in ("amigo", "simc"))]
            is_met = found.stable and found.loop.peak_sensitivity <= PEAK * (1 + 1e-9)
            results.setdefault((name, kind), []).append([is_met, share, *rules[0], *rules[1]])
    table("", "Plants", "Within the bound", "Of the best Ki", "AMIGO: Ki, worst Ms", "SIMC: Ki, worst Ms")
    for (name, kind), rows in sorted(results.items(), key=lambda item: item[0][0]):
        met, share, *rules = np.array(rows).T
        best = f"{100 * share.min():.1f} to {100 * share.max():.1f} %" if name == "PI" else ""
        cells = [f"{100 * np.nanmedian(ki):.0f} %, {np.nanmax(peak):.2f}" for ki, peak in (rules[:2], rules[2:])]
        line(name, kind, f"{met.sum():.0f} of {len(met)}", best, *cells)
    antenna = replace(zlocus.load(FIRST_EXAMPLE), controller=project_of("1", 1.0, "40(z-0.5)/(z+0.6)").controller)
    times["Antenna's lead, from an unstable start"] = timed(lambda _: tune(antenna), 3)
    redraws = sisotool_redraw()
    table("Tune", "Time", "sisotool redraw", "In redraws")
    for name, own in times.items():
        line(name, spread(own), spread(redraws), f"{median(own) / median(redraws):.1f}")


if __name__ == "__main__":
    main()
