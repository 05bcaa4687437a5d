"""Anti-windup for a transfer function: which of its poles wind up, and where back-calculation puts them."""

import math
from dataclasses import replace

import numpy as np

from zlocus.design.fields import value_of
from zlocus.design.inputs import DesignInputs
from zlocus.design.result import Design, Winding
from zlocus.design.spec import ControllerSpec
from zlocus.lti.delta_zpk import circle_offset, log_z_of, side_of_circle
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE, Root, Roots, paired, upper

# A stable pole winds up if the loop gain at its frequency is above this: it is then far slower than the closed loop.
_HIGH_LOOP_GAIN = 3.0
# A pole within this share of its distance from z = 1 of one that winds up is taken with it. Apart, the two would have
# huge partial fractions that cancel.
_NEIGHBOURING = 0.5
# A pair with less damping than this is a resonant term.
_RESONANT_DAMPING = 0.1
# With no zero to go by, tracking decays by this much each sample, or by this share of a pair's ω·h.
_USUAL_DECAY, _USUAL_DAMPING = 0.1, 0.25
_HELD = "the slow states hold while u is at a limit and they would push it further in"
_TRACKED = "the slow states are driven back by u - v, where v is u before the limits"


def with_anti_windup(design: Design, spec: ControllerSpec, inputs: DesignInputs) -> Design:
    """Return the design with the anti-windup that is asked for, or with what winds up named if none is.

    A method with a program or an anti-windup of its own has seen to this itself.
    """
    if not inputs.limits or design.program or design.anti_windup:
        return design
    prompt = design.predictor.prompt if design.predictor else None
    poles = _winding_poles(design.feedback, prompt or inputs.process.sampled)
    if not poles or spec.anti_windup == "none":
        return replace(design, winds_up=_name_of(poles))
    # An input that is switched on and off can pump a mode that swings, and an unstable one can latch when held.
    can_hold = not any(pole.im or pole.re < 0 or side_of_circle(pole.offset) > 0 for pole in poles)
    if spec.anti_windup == "conditional" and can_hold:
        return replace(design, anti_windup=_HELD, winding=Winding(poles))
    decay = tracking_rate(spec, inputs)
    tracking = paired(_tracking_pole(pole, design.feedback.zeros, decay) for pole in upper(poles))
    return replace(design, anti_windup=_TRACKED, winding=Winding(poles, tracking))


def tracking_rate(spec: ControllerSpec, inputs: DesignInputs) -> float | None:
    """Return h/tt if `tt` is given, but no more than 1, above which back-calculation would overcorrect."""
    if spec.tt is None:
        return None
    return min(inputs.sample_time / float(value_of(spec.tt, "tt", inputs.parameters, above=0)), 1.0)


def _winding_poles(feedback: Zpk, plant: Zpk) -> Roots:
    def winds(pole: Root) -> bool:
        side = side_of_circle(pole.offset)
        if side >= 0 or pole.re <= 0:
            return side >= 0
        at_corner = np.array([circle_offset(abs(log_z_of(pole.offset)))])
        with np.errstate(all="ignore"):
            log_gain = feedback.delta_zpk.log_at(at_corner) + plant.delta_zpk.log_at(at_corner)
        return bool(log_gain[0].real > math.log(_HIGH_LOOP_GAIN))

    poles = upper(feedback.poles)
    found = [pole.offset for pole in poles if winds(pole)] if feedback.gain else []
    return paired(pole for pole in poles if any(abs(pole.offset - own) <= _NEIGHBOURING * abs(own) for own in found))


def _name_of(poles: Roots) -> str:
    """Return the name of the part that winds up without bound, or nearly so. A mere lag has none."""
    if PLUS_ONE in poles:
        return "integrator"
    if any(side_of_circle(pole.offset) > 0 for pole in poles):
        return "unstable pole"
    places = [log_z_of(pole.offset) for pole in poles if pole.im]
    return "resonant term" if any(-place.real < _RESONANT_DAMPING * abs(place) for place in places) else ""


def _tracking_pole(pole: Root, zeros: Roots, decay: float | None) -> Root:
    """Return the pole moved inwards along its ray.

    Unless `decay` is given, it goes as far as the nearest stable zero that is faster. For a PI that makes Tt = Ti.
    """
    size = math.sqrt(pole.size_squared)
    size = min(size, 1 / size)
    if decay is None:
        faster = [zero for zero in upper(zeros) if zero.re > 0 and abs(complex(zero)) < size]
        faster = [zero for zero in faster if side_of_circle(zero.offset) < 0 and (zero.im or not pole.im)]
        nearest = min(faster, key=lambda zero: abs(zero.offset - pole.offset), default=None)
        usual = min(_USUAL_DAMPING * abs(log_z_of(pole.offset)), _USUAL_DECAY) if pole.im else _USUAL_DECAY
        decay = 1 - math.sqrt(nearest.size_squared) if nearest else usual
    factor = exact(min(1 - decay, size) / math.sqrt(pole.size_squared))
    return Root(pole.re * factor, pole.im * factor)
