"""The lead or lag, and the gain, that put a closed-loop pole at a chosen place."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import ClassVar, NamedTuple, Self

import numpy as np

from zlocus.analysis.closed_loop_poles import closed_loop_poles
from zlocus.analysis.steady_state import final_and_error
from zlocus.design.fields import RootTexts, key_mistake, roots_given, texts_of
from zlocus.design.free_keys import FreeKey, FreeRoots
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.pole_placing import PolePlacing
from zlocus.design.result import Design
from zlocus.design.spec import ControllerSpec
from zlocus.design.starting import USUAL_DAMPING, Predecessor, pole_at, speeds_to_try
from zlocus.design.wanted_roots import WantedRoots
from zlocus.lti.delta_zpk import inside_circle, radial_excess
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import UNITY, Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root
from zlocus.notation.derivation import Derivation, Equation, model_equation, number_equation
from zlocus.notation.evaluate import Parameters
from zlocus.notation.formula import Formula
from zlocus.notation.quantities import MINUS, format_number, format_point

# Places to try for a root, as multiples of the wanted pole's distance from z = 1.
_USUAL_PLACES = (0.5, 0.25, 1.0, 0.12, 0.05, 2.0)
_OTHER_PLACES = (0.01, 0.02, 0.08, 0.18, 0.35, 0.6, 0.7, 0.85, 1.2, 1.5, 3.0, 4.5, 7.0, 12.0, 25.0, 100.0)
# Where the log of the plant's magnitude is past this in size, the plant is taken to have a pole or a zero.
_LARGEST_LOG_MAGNITUDE = 600


@dataclass(frozen=True)
class RootLocus(PolePlacing):
    """A lead or lag section that makes the root locus pass through a wanted pole.

    `poles` is the one wanted pole or pair. `zeros` is the compensator's zero, which is chosen if it is not given.
    """

    kind: ClassVar[str] = "root-locus"
    title: ClassVar[str] = "Root locus helper"

    poles: RootTexts
    zeros: RootTexts = ()
    integral: bool = False

    def design(self, inputs: DesignInputs) -> Design:
        poles, zeros = (
            roots_given(self.poles, "poles", inputs.parameters),
            roots_given(self.zeros, "zeros", inputs.parameters),
        )
        if not poles or len(poles) != len(poles[0].with_conjugate):
            raise key_mistake("poles", "Give one wanted pole, or one pair. To place more, use pole placement.")
        if len(zeros) > 1:
            raise key_mistake("zeros", "The compensator has one real zero.")
        wanted = poles[0]
        fixed = Zpk.in_z(ONE, (ORIGIN,), (PLUS_ONE,)) if self.integral else replace(UNITY, variable="z")
        plant = inputs.process.sampled * fixed
        log_value = complex(plant.delta_zpk.cancellation[0].log_at(np.array([wanted.offset]))[0])
        if not abs(log_value.real) < _LARGEST_LOG_MAGNITUDE:
            raise key_mistake("poles", "The wanted pole lies on a pole or zero of the plant, where no gain puts it.")
        value = cmath.exp(log_value)
        section = _section(wanted, value, zeros[0]) if zeros else _best_section(wanted, value, plant)
        if section is None:
            raise key_mistake(
                "poles",
                f"The locus lacks {format_number(_angle_deficiency(value), 3)}° there, "
                "which one stable lead or lag cannot make up. "
                "Move the pole nearer to the locus, choose the zero yourself, or use pole placement.",
            )
        feedback = (section * fixed).minimal_in_z()
        return Design(feedback, derivation=lambda: _derivation(wanted, value, section, feedback))

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        """Yield designs with an integrator, then without, since one lead cannot always make up for its lag."""
        needs_integrator = previous.has_integral or PLUS_ONE not in previous.process.sampled.poles
        for integral, speed in product(dict.fromkeys([needs_integrator, False]), speeds_to_try(previous)):
            yield cls(texts_of(pole_at(USUAL_DAMPING, speed).with_conjugate), integral=integral)

    @classmethod
    def aimed_at(cls, pole: Root, previous: ControllerSpec) -> Self:
        """Return the helper for this closed-loop pole, with all of the previous controller's options that it has."""
        poles = texts_of(pole.with_conjugate)
        if isinstance(previous, cls):
            return replace(previous, poles=poles)
        return cls(poles).with_surroundings_of(previous)

    def wanted_roots(self, parameters: Parameters) -> WantedRoots:
        return WantedRoots.read({"poles": self.poles, "zeros": self.zeros}, parameters, is_single=True)

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        return {"poles": FreeRoots(), "zeros": FreeRoots()}


def _section(wanted: Root, value: complex, zero: Root) -> Zpk | None:
    """Return the k·(z − zero)/(z − pole) that places the wanted pole, where the plant has this `value`.

    The real and imaginary parts of 1 + L = 0 are linear in k and the pole. The result is None if they have no solution.
    """
    rest = (wanted.offset - zero.offset) * value
    if not (rest.imag if wanted.im else rest):
        return None
    gain = -wanted.offset.imag / rest.imag if wanted.im else -(complex(wanted) / rest).real
    pole = Root.at_offset((wanted.offset + gain * rest).real) if wanted.im else ORIGIN
    return Zpk.in_z(exact(gain), (zero,), (pole,))


def _real_section(wanted: Root, value: complex, zero: Root, pole: Root) -> Zpk | None:
    """Return k·(z − zero)/(z − pole) for a real wanted pole, which leaves only k to find."""
    if wanted in (zero, pole) or zero == pole:
        return None
    return Zpk.in_z(exact(-float((wanted.re - pole.re) / (wanted.re - zero.re)) / value.real), (zero,), (pole,))


def _best_section(wanted: Root, value: complex, plant: Zpk) -> Zpk | None:
    """Return a section that gives a stable loop in which y follows r, or else the one that comes nearest.

    The first choice is a gain alone for a real pole, and for a pair a zero on the plant's slowest real pole. After
    that, the zero for a pair or the pole for a real one is tried at a few usual places and then along the positive
    axis, and the fastest loop wins.
    """
    slowest = max((pole for pole in plant.poles if not pole.im and 0 < pole.re < 1), default=None)
    first = (slowest and _section(wanted, value, slowest)) if wanted.im else Zpk.in_z(exact(-1 / value.real), (), ())

    def sections(shares: Iterable[float]) -> Iterator[Zpk | None]:
        distances = dict.fromkeys(min(share * abs(wanted.offset), 1.0) for share in shares)
        roots = (Root.at_offset(-distance) for distance in distances if distance)
        if wanted.im:
            return (_section(wanted, value, zero) for zero in roots)
        return (_real_section(wanted, value, slowest or ORIGIN, pole) for pole in roots)

    found: list[_Trial] = []
    for choices in ([first], sections(_USUAL_PLACES), sections(_OTHER_PLACES)):
        found += [_tried(each, plant) for each in choices if each and inside_circle(each.delta_zpk.poles).all()]
        if any(trial.is_stable and trial.follows for trial in found):
            break
    if not found:
        return None
    if not (wanted.im or any(trial.is_stable for trial in found)):
        return first
    return min(found, key=lambda trial: (not trial.is_stable, not trial.follows, trial.growth)).section


class _Trial(NamedTuple):
    """A section, and how the loop does with it.

    `follows` is false if y settles on the wrong side of zero. `growth` is |z|² − 1 of the slowest pole.
    """

    section: Zpk
    is_stable: bool
    follows: bool
    growth: float


def _tried(section: Zpk, plant: Zpk) -> _Trial:
    loop = plant * section
    poles = closed_loop_poles(loop)
    is_stable = bool(inside_circle(poles).all())
    is_reversed = is_stable and (final_and_error(loop, loop)[0] or 0.0) < 0
    return _Trial(section, is_stable, not is_reversed, float(radial_excess(poles).max()))


def _angle_deficiency(value: complex) -> float:
    """Return the angle deficiency in degrees: the phase that a section must add to `value` to make it ±180°."""
    return -math.degrees(cmath.phase(-value))


def _derivation(wanted: Root, value: complex, section: Zpk, feedback: Zpk) -> Derivation:
    shortfall = _angle_deficiency(value)
    angles = [
        number_equation(f"arg(z_{{d}} {MINUS} {name})", math.degrees(cmath.phase(wanted.offset - root.offset)), "°")
        for name, roots in (("zero", section.zeros), ("pole", section.all_poles))
        for root in roots
    ]
    return (
        Equation("z_{d}", Formula(format_point(wanted.offset))),
        "A point is on the locus if the loop's angle there is ±180°. The plant, with any integrator, gives:",
        number_equation("arg G(z_{d})", math.degrees(cmath.phase(value)), "°"),
        f"A {'lead' if shortfall > 0 else 'lag'} must add {format_number(shortfall)}°: "
        "its zero's angle less its pole's."
        if wanted.im
        else "On the real axis that angle is 0° or 180°, so a gain of the right sign puts a pole there.",
        *(angles if wanted.im else ()),
        "The gain makes the loop's magnitude 1 at that point:",
        number_equation("|G(z_{d})|", abs(value)),
        number_equation("K", float(section.gain)),
        model_equation("C(z)", feedback),
    )
