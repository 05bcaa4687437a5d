"""The requirements that a project may state, and whether a loop meets them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from zlocus.analysis.damping import damping_for_overshoot, decay_for_settling
from zlocus.analysis.loop import LoopAnalysis
from zlocus.analysis.margins import Margin
from zlocus.errors import InputError
from zlocus.notation.expression import Parameters
from zlocus.notation.quantities import (
    SECONDS,
    FrequencyUnit,
    decibels,
    format_number,
    format_point,
    frequency_text,
    round_significant,
)
from zlocus.notation.typed_numbers import read_frequency, read_quantity, read_ratio
from zlocus.project.document import Project
from zlocus.simulation.step_metrics import StepInfo

SETTLING_BAND, DAMPING_THRESHOLD = "settling_band", "damping_threshold"
DEFAULT_SETTLING_BAND, DEFAULT_DAMPING_THRESHOLD = 2.0, 10.0

# A requirement that is missed by no more than this share of its limit counts as met.
_ROUNDING = 1e-9
# The bounds on an option, in percent.
_LEAST_OPTION, _LARGEST_OPTION = 0.01, 50


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """A limit on one metric. The file, the sidebar, the strip, Robustness and Tune all work from this entry.

    The metric is either `of_loop` or `of_step`, so that Tune simulates a step only where one is needed.
    """

    title: str
    unit: str = ""
    is_maximum: bool
    of_loop: Callable[[LoopAnalysis], float | None] | None = None
    of_step: Callable[[StepInfo], float | None] | None = None
    # For a margin, the crossing that is reported. It is shown with its sign and its frequency.
    crossing: Callable[[LoopAnalysis], Margin | None] | None = None
    # The words that follow the metric's value.
    detail: Callable[[Project, LoopAnalysis], str] = lambda project, loop: ""
    # The limit that a new requirement starts with, if that does not depend on the plant.
    usual: float | None = None
    largest: float = math.inf
    may_be_zero: bool = True
    # Whether it is a ratio of magnitudes, which may be given in dB.
    is_ratio: bool = False
    # Whether a loop that hardly acts cannot meet it.
    asks_for_speed: bool = False
    # What the metric tends to as the loop is slowed to a halt, if that is finite and meets any limit.
    at_rest: float | None = None

    def __post_init__(self) -> None:
        if (self.of_loop is None) == (self.of_step is None):
            raise TypeError(f"The requirement {self.title!r} needs exactly one of of_loop and of_step.")

    @property
    def relation(self) -> str:
        return "≤" if self.is_maximum else "≥"

    @property
    def has_other_units(self) -> bool:
        """Whether a project file may give its limit as text, in Hz or in dB."""
        return self.is_ratio or self.unit == "rad/s"

    def measure(self, loop: LoopAnalysis, step: StepInfo) -> float | None:
        """Return the metric's value, or None if it does not exist."""
        if self.of_step:
            return self.of_step(step)
        return self.of_loop(loop) if self.of_loop else None


def _margin_size(margin: Margin | None) -> float:
    """Return how far a stable loop is from the edge, in either direction. With no crossing, there is no edge."""
    return abs(margin.value) if margin else math.inf


def deciding_pole_text(loop: LoopAnalysis) -> str:
    """Return where the pole lies that decides the damping, such as `at z = 0.8 ± 0.5j`."""
    pole = loop.least_damped_pole if loop.stable else None
    return "" if pole is None else f"at z = {format_point(pole, True)}"


REQUIREMENTS = {
    "overshoot": Requirement(
        title="Overshoot", unit="%", is_maximum=True, of_step=lambda step: step.overshoot, usual=10.0
    ),
    "settling_time": Requirement(
        title="Settling time",
        unit="s",
        is_maximum=True,
        of_step=lambda step: step.settling_time,
        detail=lambda project, _: f"within {format_number(settling_band(project))} %",
        may_be_zero=False,
        asks_for_speed=True,
    ),
    "rise_time": Requirement(
        title="Rise time",
        unit="s",
        is_maximum=True,
        of_step=lambda step: step.rise_time,
        detail=lambda *_: "(10–90 %)",
        asks_for_speed=True,
    ),
    "damping": Requirement(
        title="Damping",
        is_maximum=False,
        of_loop=lambda loop: loop.least_damping,
        detail=lambda _, loop: deciding_pole_text(loop),
        usual=0.5,
        largest=1.0,
        at_rest=1.0,
    ),
    "phase_margin": Requirement(
        title="Phase margin",
        unit="°",
        is_maximum=False,
        of_loop=lambda loop: _margin_size(loop.margins.phase),
        crossing=lambda loop: loop.margins.phase,
        usual=45.0,
        largest=180.0,
        at_rest=90.0,
    ),
    "gain_margin": Requirement(
        title="Gain margin",
        unit="dB",
        is_maximum=False,
        of_loop=lambda loop: _margin_size(loop.margins.gain),
        crossing=lambda loop: loop.margins.gain,
        usual=6.0,
    ),
    "steady_state_error": Requirement(
        title="Steady error",
        is_maximum=True,
        of_loop=lambda loop: None if loop.steady_state_error is None else abs(loop.steady_state_error),
        detail=lambda *_: "of a unit step",
        usual=0.01,
    ),
    "kv": Requirement(title="Kv", unit="1/s", is_maximum=False, of_loop=lambda loop: abs(loop.kv), asks_for_speed=True),
    "peak_sensitivity": Requirement(
        title="Peak sensitivity",
        is_maximum=True,
        of_loop=lambda loop: loop.peak_sensitivity,
        usual=1.6,
        is_ratio=True,
        at_rest=1.0,
    ),
    "bandwidth": Requirement(
        title="Bandwidth", unit="rad/s", is_maximum=False, of_loop=lambda loop: loop.bandwidth, asks_for_speed=True
    ),
    "control_peak": Requirement(title="Control peak", is_maximum=True, of_step=lambda step: step.control_peak),
}


@dataclass(frozen=True)
class Option:
    """A percentage in the table of requirements that says how a metric is measured."""

    title: str
    relation: str
    usual: float


OPTIONS = {
    SETTLING_BAND: Option("Settling band", "±", DEFAULT_SETTLING_BAND),
    DAMPING_THRESHOLD: Option("Pole's share of y", "≥", DEFAULT_DAMPING_THRESHOLD),
}


@dataclass(frozen=True)
class Verdict:
    """A requirement's limit, the loop's value if it has one, and whether that meets the limit."""

    name: str
    limit: float
    value: float | None
    met: bool


def check_limit(name: str, limit: float) -> None:
    """Refuse a limit that means nothing."""
    if name in OPTIONS:
        if not _LEAST_OPTION <= limit <= _LARGEST_OPTION:
            raise InputError(f"The {name.replace('_', ' ')} must be from {_LEAST_OPTION} to {_LARGEST_OPTION} percent.")
    elif limit < 0 or (limit == 0 and not REQUIREMENTS[name].may_be_zero):
        raise InputError(f"The limit on {name} must be positive.")
    elif limit > REQUIREMENTS[name].largest:
        raise InputError(f"The limit on {name} can be {REQUIREMENTS[name].largest:g} at most.")


def read_limit(name: str, text: str, unit: FrequencyUnit = "rad/s", names: Parameters | None = None) -> float:
    """Read the limit on a requirement, or an option's percentage. `unit` is that of a frequency which states none."""
    own = REQUIREMENTS[name].unit if name in REQUIREMENTS else "%"
    if own == "rad/s":
        return read_frequency(text, unit, names)
    if name in REQUIREMENTS and REQUIREMENTS[name].is_ratio:
        return read_ratio(text, names)
    return read_quantity(text, SECONDS if own == "s" else {own: 1.0}, names)[0]


def starting_limit(name: str, present: tuple[LoopAnalysis, StepInfo] | None) -> float:
    """Return the limit that a new requirement starts with.

    That is the usual limit or, where that depends on the plant, about the present value.
    """
    if name in OPTIONS:
        return OPTIONS[name].usual
    requirement = REQUIREMENTS[name]
    value = requirement.measure(*present) if present else None
    return requirement.usual or (round_significant(value, 2) if value and 0 < value < float("inf") else 1.0)


def stated_requirements(project: Project) -> list[tuple[Requirement, float]]:
    """Return each requirement of the project with its limit, leaving out the options."""
    return [(REQUIREMENTS[name], limit) for name, limit in project.requirements if name in REQUIREMENTS]


def settling_band(project: Project) -> float:
    """Return the band, in percent of the final value, that the settling time is measured to."""
    return dict(project.requirements).get(SETTLING_BAND, DEFAULT_SETTLING_BAND)


def damping_threshold(project: Project) -> float:
    """Return the least size in y, in percent, of a pole whose damping is judged. At 0 every pole is."""
    return dict(project.requirements).get(DAMPING_THRESHOLD, 0.0)


def limit_text(project: Project, name: str) -> str:
    """Return a requirement with its limit as text, such as `Overshoot ≤ 15 %`."""
    if name == SETTLING_BAND:
        return f"Settling band ± {format_number(settling_band(project))} %"
    requirement, limit = REQUIREMENTS[name], dict(project.requirements).get(name, 0.0)
    amount = f"{format_number(limit)} {requirement.unit}".strip().replace(" °", "°")
    if requirement.unit == "rad/s":
        amount = frequency_text(limit, project.frequency_unit, 4)
    elif requirement.is_ratio and limit:
        amount += f" ({format_number(decibels(limit), 3)} dB)"
    return f"{requirement.title} {requirement.relation} {amount}"


def check_requirements(project: Project, loop: LoopAnalysis, step: StepInfo) -> tuple[Verdict, ...]:
    """Return a verdict on each of the project's requirements. An unstable loop meets none."""
    verdicts = []
    for name, limit in project.requirements:
        if requirement := REQUIREMENTS.get(name):
            value = requirement.measure(loop, step) if loop.stable else None
            is_met = False
            if value is not None:
                slack = limit - value if requirement.is_maximum else value - limit
                is_met = slack >= -_ROUNDING * limit
            verdicts.append(Verdict(name, limit, value, is_met))
    return tuple(verdicts)


def pole_region(project: Project) -> tuple[float, float] | None:
    """Return the least ζ and the least ζ·ωn·h that the requirements ask of a dominant pair, or None for neither."""
    limits = dict(project.requirements)
    damping = max(limits.get("damping", 0.0), damping_for_overshoot(limits.get("overshoot", 100.0)))
    samples = limits.get("settling_time", float("inf")) / project.sample_time
    decay = decay_for_settling(samples, settling_band(project))
    return (damping, decay) if damping or decay else None
