"""New blocks, with numbers that suit the frequency at which they are added."""

import math
from collections.abc import Iterator

from zlocus.design.frequency_handles import BodeClick
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.blocks.block import Block, Chain
from zlocus.design.methods.blocks.handles import corner_for, shown_at, written
from zlocus.design.roots_in_s import RootMap
from zlocus.notation.quantities import decibels, round_significant
from zlocus.sampling.resonances import Resonance

_USUAL_LEAD_RATIO, _USUAL_DAMPING = 6.0, 0.7
_USUAL_DEPTH, _DEEPEST_FITTED = 20.0, 60.0
# A notch's ζ lies between these, and is as large as it can be without costing more than this phase at the crossover.
_NARROWEST, _WIDEST, _MOST_LAG = 0.1, 0.5, math.radians(8)
_USUAL_WIDTH = 0.3
# Above this share of a notch's frequency, a crossover is that of the resonance, which the notch is to remove.
_OWN_CROSSOVERS = 0.7
# A fitted notch is at least this many times as wide as its resonance.
_LEAST_WIDENING = 3
# A pair of poles with a smaller ζ is a resonance. A first design notches a few that are below the second.
_LIGHT_DAMPING, _SHARP_DAMPING, _MOST_FITTED = 0.2, 0.1, 3
_ROUNDING = 1e-8
# A resonant block's gain, as a share of its frequency.
_RESONANT_GAIN = 0.2
# A clicked frequency is written to this share, and a resonance's to the second.
_CLICK_SHARE, _FIT_SHARE = 0.02, 2e-4
# As multiples of the crossover.
_USUAL_PLACES = {"pi": 0.15, "zero": 0.5, "pole": 4.0, "low-pass": 8.0, "notch": 4.0, "resonant": 0.2}
_HIGHEST_ANGLE = 0.95 * math.pi


def new_block(kind: str, click: BodeClick, inputs: DesignInputs) -> Block:
    """Return a block of this type whose handle lies at the click."""
    period, unit = inputs.sample_time, inputs.frequency_unit
    angle = min(click.frequency * period, _HIGHEST_ANGLE)
    corner, own = corner_for(angle, period), written(angle / period, unit, _CLICK_SHARE)
    match kind:
        case "gain":
            return Block(kind, gain=1.0)
        case "integrator":
            return Block(kind)
        case "lead-lag":
            zero, pole = (written(corner * _USUAL_LEAD_RATIO**power, unit, _CLICK_SHARE) for power in (-0.5, 0.5))
            return Block(kind, zero=zero, pole=pole)
        case "notch":
            if resonance := resonance_at(click, inputs):
                return _fitted_notch(resonance, click.crossovers, inputs)
            return Block(kind, own, depth=_USUAL_DEPTH, damping=_width(angle / period, click.crossovers))
        case "resonant":
            return Block(kind, own, gain=round_significant(_RESONANT_GAIN * angle / period, 2), damping=0.0)
    return Block(kind, written(corner, unit, _CLICK_SHARE), damping=_USUAL_DAMPING if kind == "low-pass" else None)


def resonance_at(click: BodeClick, inputs: DesignInputs) -> Resonance | None:
    """Return the plant's resonance under the pointer, if there is one."""
    near = [(abs(math.log(click.frequency / each.frequency)), each) for each in _resonances(inputs)]
    distance, nearest = min(near, key=lambda pair: pair[0], default=(0.0, None))
    return nearest if nearest and distance <= math.log(click.reach) + nearest.damping else None


def fitted_notches(inputs: DesignInputs) -> Chain:
    """Return a notch for each of the plant's lowest few sharp resonances."""
    sharp = sorted(
        (each for each in _resonances(inputs) if each.damping < _SHARP_DAMPING), key=lambda each: each.frequency
    )
    return tuple(_fitted_notch(each, (), inputs) for each in sharp[:_MOST_FITTED])


def _resonances(inputs: DesignInputs) -> Iterator[Resonance]:
    """Yield the sampled plant's resonances, as a prewarped block would have them.

    One above Nyquist is found at its alias, which is where the loop sees it.
    """
    period = inputs.sample_time
    for pole in inputs.process.sampled.delta_zpk.poles.tolist():
        if pole.imag > _ROUNDING * abs(pole) and abs(pole + 2) > _ROUNDING:
            place = RootMap(period, (period / 2, period / 2)).place_of(pole)
            resonance = Resonance(True, place / abs(place) * shown_at(abs(place), period))
            if -_ROUNDING < resonance.damping < _LIGHT_DAMPING:
                yield resonance


def _fitted_notch(resonance: Resonance, crossovers: tuple[float, ...], inputs: DesignInputs) -> Block:
    """Return the notch whose zeros lie on the resonance's poles."""
    sharp = max(resonance.damping, 0.0)
    damping = max(_width(resonance.frequency, crossovers), round_significant(_LEAST_WIDENING * sharp, 2))
    depth = round(min(-decibels(sharp / damping), _DEEPEST_FITTED), 1)
    return Block("notch", written(resonance.frequency, inputs.frequency_unit, _FIT_SHARE), depth=depth, damping=damping)


def _width(frequency: float, crossovers: tuple[float, ...]) -> float:
    """Return a notch's ζ. Below the notch it lags by about 2ζr/(1 − r²), at the share r of its frequency."""
    share = max((own / frequency for own in crossovers if own < _OWN_CROSSOVERS * frequency), default=0.0)
    allowed = math.tan(_MOST_LAG) * (1 - share**2) / (2 * share) if share else _USUAL_WIDTH
    return round_significant(min(max(allowed, _NARROWEST), _WIDEST), 2)


def usual_click(kind: str, crossover: float) -> BodeClick:
    """Return where a block goes that is added without a click. A notch finds the nearest resonance, if there is one."""
    return BodeClick(crossover * _USUAL_PLACES.get(kind, 1.0), math.inf, (crossover,))
