"""Running difference equations from their text, as someone who types them into a program would."""

import re
from collections import defaultdict
from dataclasses import replace

from zlocus.simulation.run import run_loop

_TERM = re.compile(r"([-+]?) ?([\d.]+(?:e-?\d+)?)? ?([A-Za-z]\d*)\(k(?:-(\d+))?\)")


class TypedIn:
    """A controller for `run_loop`."""

    def __init__(self, text):
        self._equations, self._past = [], defaultdict(lambda: defaultdict(float))
        self._k = 0
        for equation in text.split(";"):
            result, _, terms = equation.strip().partition("(k) = ")
            assert not _TERM.sub("", terms).strip(), terms
            found = [
                (float(sign + (size or "1")), name, int(age or 0)) for sign, size, name, age in _TERM.findall(terms)
            ]
            self._equations.append((result, found))

    def output(self, r, measurements):
        signals = {"r": r, "y": measurements[0], "e": r - measurements[0]}
        for name, value in (signals | {f"x{n}": x for n, x in enumerate(measurements, 1)}).items():
            self._past[name][self._k] = value
        for result, terms in self._equations:
            u = self._past[result][self._k] = sum(size * self._past[name][self._k - age] for size, name, age in terms)
        self._past["u"][self._k] = u
        return u

    def value(self, name):
        return 0.0

    def update(self):
        self._k += 1


def departure(analysis, text):
    """Return the largest difference in y between the typed-in equations and the design, over a unit step."""
    process, law = analysis.process, replace(analysis.law, limits=None)
    steps = min(round(3 * analysis.duration / law.sample_time), 10_000)
    designed = analysis.step.samples
    typed = run_loop(process, law, steps, controller=TypedIn(text)).y
    places = (designed.time / law.sample_time).round().astype(int)
    return abs(typed[places[places < steps]] - designed.value[places < steps]).max()
