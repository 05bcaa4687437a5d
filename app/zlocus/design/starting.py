"""The pieces that first designs are made from, and what a new controller knows of the one that it replaces.

A speed is a frequency as an angle, ω·h.
"""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from zlocus.analysis.damping import damping_and_frequency, point_at
from zlocus.arrays import Complexes, Reals
from zlocus.design.fields import RootTexts, texts_of
from zlocus.design.inputs import DesignInputs
from zlocus.design.process import Process
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, Roots, paired, upper
from zlocus.notation.quantities import round_significant

USUAL_DAMPING = 0.7
# An estimator starts this many times faster than the loop.
ESTIMATOR_SPEEDUP = 3.0

# Multiples of the old loop's speed, in the order in which they are tried.
_SPEED_FACTORS = (1.0, 1.5, 0.65, 2.2, 0.4, 3.3, 0.2)
# The highest speeds for a loop, for an estimator, and for a pole that is not dominant.
_FASTEST_TRIED, _FASTEST_ESTIMATOR, _FASTEST_POLE = 1.5, 2.0, 3.0
_MOST_DAMPING_OF_PAIR = 0.99
# Across more samples of delay than this, a model-based design starts behind a Smith predictor.
_LONG_DELAY = 30
# A pole this much faster than its zero nearly cancels it, yet can be told from it.
_DIPOLE_RATIO = 1.15


class FitTarget(NamedTuple):
    """The response for a new controller to come near, at `offsets` from z = 1 on the unit circle.

    An error at a point changes the sensitivity by its weight times as much. `crossover` is a speed.
    """

    offsets: Complexes
    response: Complexes
    weights: Reals
    crossover: float


class Predecessor(Protocol):
    """The controller that is being replaced, in its loop.

    A member that needs the plant raises InputError if the plant has a mistake.
    """

    @property
    def sample_time(self) -> float: ...

    @property
    def process(self) -> Process: ...

    @property
    def inputs(self) -> DesignInputs: ...

    @property
    def speed(self) -> float:
        """The crossover of a stable loop, or else what the plant's own poles call for."""

    @property
    def is_stable(self) -> bool: ...

    @property
    def has_integral(self) -> bool:
        """Whether the loop is stable, and has more integrators than the plant."""

    @property
    def has_smith_predictor(self) -> bool: ...

    @property
    def typed_text(self) -> str: ...

    def transfer_function(self) -> Zpk | None:
        """Return its C(z), or None if the project has a mistake."""

    def fit_target(self) -> FitTarget | None:
        """Return its response around the crossover, or None if the loop does not work well enough to imitate."""

    def step_test(self, process: Process) -> tuple[Reals, Reals]:
        """Return the times and values of a stable process's open-loop step response."""


def speeds_to_try(previous: Predecessor) -> Iterable[float]:
    """Return the loop's speed, then faster and slower ones, since a kind's own speed is not quite the crossover."""
    return dict.fromkeys(min(factor * previous.speed, _FASTEST_TRIED) for factor in _SPEED_FACTORS)


def has_long_delay(process: Process) -> bool:
    return process.sampled.lag > _LONG_DELAY


def dipole_at(speed: float) -> tuple[Root, Root]:
    """Return a real zero and pole in z that nearly cancel, so that adding them changes a loop little."""
    zero, pole = (Root(1 - exact(round_significant(speed * factor, 2))) for factor in (1.0, _DIPOLE_RATIO))
    return zero, pole


def poles_for(own: Roots, speed: float) -> RootTexts:
    """Return closed-loop poles for this speed, as many as the plant's `own`.

    The slowest become a dominant pair. The rest move no further than to be well damped and faster.
    """
    remaining, count = sorted(upper(own), key=lambda pole: abs(pole.offset)), min(len(own), 2)
    wanted = [pole_at(USUAL_DAMPING if count == 2 else 1.0, speed)] if own else []
    while count > 0:
        count -= len(remaining.pop(0).with_conjugate)
    # If that took a real pole and a pair, one real pole is still owed.
    wanted += [pole_at(1.0, 2 * speed)] * -count
    for pole in remaining:
        damping, frequency = (float(values[0]) for values in damping_and_frequency(np.array([pole.offset])))
        damping = max(damping, USUAL_DAMPING) if pole.im else 1.0
        wanted.append(pole_at(damping, min(max(frequency, 2 * speed), _FASTEST_POLE)))
    return texts_of(paired(wanted))


def estimator_poles_for(own: Roots, speed: float) -> RootTexts:
    """Return poles for an estimator that is faster than a loop of this speed."""
    return poles_for(own, min(ESTIMATOR_SPEEDUP * speed, _FASTEST_ESTIMATOR))


def pole_at(damping: float, speed: float) -> Root:
    """Return the upper pole in z with this ζ and ωn·h, to two digits. It is real if ζ is 1 or more."""
    return short_root(complex(point_at(min(damping, _MOST_DAMPING_OF_PAIR) if damping < 1 else 1.0, speed)))


def short_root(offset: complex, digits: int = 2) -> Root:
    """Return the upper root at this offset from z = 1, with the offset rounded to so many digits."""
    return Root(1 + exact(round_significant(offset.real, digits)), exact(round_significant(abs(offset.imag), digits)))
