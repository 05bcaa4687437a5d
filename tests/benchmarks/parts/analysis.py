"""One analysis: root locus, Bode, margins, closed-loop poles, the step response and its figures."""

import shutil
import subprocess
import warnings
from dataclasses import replace
from statistics import median

import control
import numpy as np

import zlocus
from benchmarks.parts.common import LOOPS, line, spread, table, timed
from zlocus.evaluation.analyze import analyze_without_locus, with_locus

ROUNDS = 5
_OCTAVE = """
pkg load control; warning off;
h = {loop.sample_time}; G = c2d(tf({above}, {below}), h) * tf(1, [1 zeros(1, {lag})], h);
for zero = {zeros}
  tic; L = G * tf({loop.gain} * [1 -zero], [1 -({loop.pole})], h);
  [r, k] = rlocus(L); [m, p, w] = bode(L); [gm, pm] = margin(L); T = feedback(L); q = pole(T);
  [y, t] = step(T); overshoot = max(y) / dcgain(T); settling = t(find(abs(y / dcgain(T) - 1) > 0.02, 1, "last"));
  printf("%.6f\\n", toc);
end
"""


def by_python_control(loop, count):
    """Time the analysis with the plant sampled beforehand, as it is in a drag."""
    period = loop.sample_time
    plant = control.c2d(control.tf(loop.above, loop.below), period) * control.tf(1, [1] + [0] * _lag(loop), period)

    def analyze(frame):
        gain = plant * control.tf([loop.gain, -loop.gain * loop.zero_at(frame)], [1, -loop.pole], period)
        control.root_locus_map(gain)
        control.frequency_response(gain)
        control.stability_margins(gain)
        closed = control.feedback(gain)
        closed.poles()
        step = control.step_response(closed)
        control.step_info(step.outputs, step.time)

    with warnings.catch_warnings(action="ignore"):
        return timed(analyze, count)


def by_octave(loop, count):
    if not shutil.which("octave-cli"):
        return []
    zeros = [loop.zero_at(frame) for frame in range(count + 1)]
    script = _OCTAVE.format(loop=loop, above=list(loop.above), below=list(loop.below), lag=_lag(loop), zeros=zeros)
    done = subprocess.run(["octave-cli", "--quiet", "--eval", script], capture_output=True, text=True, check=False)
    # The first analysis loads the package's files.
    return [float(word) for word in done.stdout.split()][1:]


def in_drag(loop, first, count):
    locus = zlocus.analyze(loop.project(first)).locus

    def analyze(frame):
        nonlocal locus
        locus = with_locus(analyze_without_locus(loop.project(first + frame + 1)), earlier=locus).locus

    return timed(analyze, count)


def cold(loop, first, count):
    """Use new text each time, so that the plant is read and sampled again."""
    return timed(
        lambda i: zlocus.analyze(replace(loop.project(first + i), plant=loop.plant + " " * (first + i + 1))), count
    )


def _lag(loop):
    return round(loop.delay / loop.sample_time)


def main():
    table("Loop", "python-control", "Octave", "Drag frame", "Faster by", "Cold `analyze`", "Faster by")
    for name, loop in LOOPS.items():
        times = [[], [], [], []]
        # In turns, so that a slow spell of the machine falls on all alike.
        for turn in range(ROUNDS):
            times[0] += by_python_control(loop, 4 if not loop.delay else int(turn == 0))
            times[1] += by_octave(loop, 3)
            times[2] += in_drag(loop, 60 * turn, 60)
            times[3] += cold(loop, 500 + 10 * turn, 10)
        peer = min(median(own) for own in times[:2] if own)
        cells = [spread(own) if own else "not installed" for own in times]
        line(name, *cells[:3], f"{peer / np.median(times[2]):.0f}×", cells[3], f"{peer / np.median(times[3]):.1f}×")


if __name__ == "__main__":
    main()
