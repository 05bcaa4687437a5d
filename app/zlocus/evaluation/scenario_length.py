"""How long a project's scenario runs."""

import math

from zlocus.design.fields import key_mistake
from zlocus.evaluation.analyze import Analysis
from zlocus.size_limits import MAX_STEPS

# A run that the user did not ask to be longer stops here, to keep up with typing.
MOST_UNASKED_STEPS = 100_000
_FEWEST_UNASKED_STEPS = 20
# Without a duration, the time allowed for settling is this many times the plotted step's, with limits and without.
_SETTLING_WITH_LIMITS, _SETTLING = 2, 1.25
# A duration that falls short of a sample by this share of a period still reaches it.
_SAMPLE_TOLERANCE = 1e-9
# A run shows this many periods of the slowest sine load.
_LOAD_PERIODS = 4


def scenario_steps(analysis: Analysis) -> int:
    """Return how many samples to run.

    Without a duration, it is enough to see the loop settle after the last thing that happens to it.
    """
    scenario, sample_time = analysis.project.simulation, analysis.project.sample_time
    if scenario.duration is not None:
        if scenario.duration / sample_time >= MAX_STEPS:
            raise key_mistake("duration", f"The run would be longer than the limit of {MAX_STEPS} samples.")
        return math.floor(scenario.duration / sample_time + _SAMPLE_TOLERANCE) + 1
    settling = analysis.duration * (_SETTLING_WITH_LIMITS if analysis.law.limits else _SETTLING)
    duration = settling + max((time for time, _ in scenario.loads), default=0.0)
    if scenario.reference in ("sine", "square"):
        duration = max(duration, 2 * (scenario.period or 2 * settling))
    for load in scenario.sine_loads:
        duration = max(duration, _LOAD_PERIODS * 2 * math.pi / load.frequency)
    return math.ceil(min(max(duration / sample_time, _FEWEST_UNASKED_STEPS), MOST_UNASKED_STEPS)) + 1
