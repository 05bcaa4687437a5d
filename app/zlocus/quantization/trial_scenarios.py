"""What the exported arithmetic is put through besides a step: a load, and the project's own scenario."""

import math
from dataclasses import replace
from typing import NamedTuple

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, load_response
from zlocus.evaluation.scenario_length import scenario_steps
from zlocus.program.saturation import NO_LIMITS
from zlocus.simulation.run import run_loop
from zlocus.simulation.scenario import Scenario

# The load takes at most this share of the room that u has.
_SHARE_OF_ROOM = 0.5
# The load is followed for this many times as long as the plotted step.
_DURATIONS, _FEWEST_SAMPLES = 3, 200


class TrialScenario(NamedTuple):
    """A scenario and its whole length. `where` names it in a sentence."""

    where: str
    scenario: Scenario
    samples: int


def load_scenario(analysis: Analysis, step: float, u_range: float) -> TrialScenario | None:
    """Return a load step that moves y by up to `step`, if the loop is stable."""
    if not (analysis.stable and (size := _load_size(analysis, step, u_range))):
        return None
    samples = max(math.ceil(_DURATIONS * analysis.duration / analysis.project.sample_time), _FEWEST_SAMPLES)
    return TrialScenario("after a load step", Scenario("none", loads=((0.0, size),)), samples)


def own_scenario(analysis: Analysis) -> TrialScenario | None:
    """Return the project's scenario without its converters, if it is more than a step and the loop is stable.

    One with a mistake in it is Simulation's to report.
    """
    own = replace(analysis.project.simulation, adc_step=0.0, dac_step=0.0)
    if own.is_plain_step or not analysis.stable:
        return None
    try:
        run_loop(analysis.process, analysis.law, 1, own)
        samples = scenario_steps(analysis)
    except InputError:
        return None
    period = own.period or (samples - 1) * analysis.project.sample_time / 2 or None
    return TrialScenario("in the project's scenario", replace(own, period=period), samples)


def _load_size(analysis: Analysis, step: float, u_range: float) -> float:
    """Return the size of the load, with the sign that moves u to the side on which it has more room."""
    response, rest = load_response(analysis), analysis.law.operating_point.u
    low, high = analysis.law.limits or NO_LIMITS
    down, up = rest - max(low, -u_range), min(high, u_range) - rest
    control = float(max(response.control.value, key=abs))
    shares = float(abs(response.samples.value).max()) / step, abs(control) / (_SHARE_OF_ROOM * max(down, up))
    if not 0 < max(shares) < math.inf:
        return 0.0
    return math.copysign(1 / max(shares), control if up >= down else -control)
