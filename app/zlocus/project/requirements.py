"""The requirements that a project may state, and whether a loop meets them."""

from collections.abc import Callable
from dataclasses import dataclass

from zlocus.analysis.damping import damping_for_overshoot, decay_for_settling
from zlocus.analysis.loop import LoopAnalysis
from zlocus.analysis.margins import Margin
from zlocus.errors import InputError
from zlocus.notation.quantities import format_number, round_significant
from zlocus.project.document import Project
from zlocus.simulation.step_metrics import StepInfo

SETTLING_BAND, DAMPING_THRESHOLD = "settling_band", "damping_threshold"
DEFAULT_SETTLING_BAND, DEFAULT_DAMPING_THRESHOLD = 2.0, 10.0

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Requirement:
    title: str
    unit: str
    is_maximum: bool
    measure: Callable[[LoopAnalysis, StepInfo], float | None]
    largest: float = float("inf")
    usual: float | None = None

    @property
    def relation(self) -> str:
        return "≤" if self.is_maximum else "≥"


def _size(margin: Margin | None) -> float:
    """How far a stable loop is from the edge, in either direction. With no crossing, there is no edge."""
    return abs(margin.value) if margin else float("inf")


def _error(loop: LoopAnalysis, _: StepInfo) -> float | None:
    return None if loop.steady_state_error is None else abs(loop.steady_state_error)


REQUIREMENTS = {
    "overshoot": Requirement("Overshoot", "%", True, lambda _, step: step.overshoot, usual=10.0),
    "settling_time": Requirement("Settling time", "s", True, lambda _, step: step.settling_time),
    "rise_time": Requirement("Rise time", "s", True, lambda _, step: step.rise_time),
    "damping": Requirement("Damping", "", False, lambda loop, _: loop.least_damping, 1.0, usual=0.5),
    "phase_margin": Requirement(
        "Phase margin", "°", False, lambda loop, _: _size(loop.margins.phase), 180.0, usual=45.0
    ),
    "gain_margin": Requirement("Gain margin", "dB", False, lambda loop, _: _size(loop.margins.gain), usual=6.0),
    "steady_state_error": Requirement("Steady error", "", True, _error, usual=0.01),
    "kv": Requirement("Kv", "1/s", False, lambda loop, _: abs(loop.kv)),
    "peak_sensitivity": Requirement("Peak sensitivity", "", True, lambda loop, _: loop.peak_sensitivity, usual=1.6),
    "bandwidth": Requirement("Bandwidth", "rad/s", False, lambda loop, _: loop.bandwidth),
    "control_peak": Requirement("Control peak", "", True, lambda _, step: step.control_peak),
}


@dataclass(frozen=True)
class Option:
    """A percentage in the table of requirements that says how a figure is measured."""

    title: str
    relation: str
    usual: float


OPTIONS = {
    SETTLING_BAND: Option("Settling band", "±", DEFAULT_SETTLING_BAND),
    DAMPING_THRESHOLD: Option("Pole's share of y", "≥", DEFAULT_DAMPING_THRESHOLD),
}


@dataclass(frozen=True)
class Verdict:
    name: str
    limit: float
    value: float | None
    met: bool


def check_limit(name: str, limit: float) -> None:
    """Refuse a limit that means nothing."""
    if name in OPTIONS:
        if not 0.01 <= limit <= 50:
            raise InputError(f"The {name.replace('_', ' ')} must be from 0.01 to 50 percent.")
    elif limit < 0 or (limit == 0 and name == "settling_time"):
        raise InputError(f"The limit on {name} must be positive.")
    elif limit > REQUIREMENTS[name].largest:
        raise InputError(f"The limit on {name} can be {REQUIREMENTS[name].largest:g} at most.")


def starting_limit(name: str, present: tuple[LoopAnalysis, StepInfo] | None) -> float:
    """For a new requirement: the usual limit or, where that depends on the plant, about the present value."""
    if name in OPTIONS:
        return OPTIONS[name].usual
    requirement = REQUIREMENTS[name]
    value = requirement.measure(*present) if present else None
    return requirement.usual or (round_significant(value, 2) if value and 0 < value < float("inf") else 1.0)


def settling_band(project: Project) -> float:
    return dict(project.requirements).get(SETTLING_BAND, DEFAULT_SETTLING_BAND)


def damping_threshold(project: Project) -> float:
    """Return the least size in y, in percent, of a pole whose damping is judged. At 0 every pole is."""
    return dict(project.requirements).get(DAMPING_THRESHOLD, 0.0)


def limit_text(project: Project, name: str) -> str:
    """Such as `Overshoot ≤ 15 %`."""
    if name == SETTLING_BAND:
        return f"Settling band ± {format_number(settling_band(project))} %"
    requirement, limit = REQUIREMENTS[name], dict(project.requirements).get(name, 0.0)
    return f"{requirement.title} {requirement.relation} {format_number(limit)} {requirement.unit}".strip().replace(
        " °", "°"
    )


def check_requirements(project: Project, loop: LoopAnalysis, step: StepInfo) -> tuple[Verdict, ...]:
    """An unstable loop meets no requirement."""
    verdicts = []
    for name, limit in project.requirements:
        if requirement := REQUIREMENTS.get(name):
            value = requirement.measure(loop, step) if loop.stable else None
            slack = None if value is None else limit - value if requirement.is_maximum else value - limit
            verdicts.append(Verdict(name, limit, value, slack is not None and slack >= -_ROUNDING * limit))
    return tuple(verdicts)


def pole_region(project: Project) -> tuple[float, float] | None:
    """The least ζ and the least ζ·ωn·h that the requirements ask of a dominant pair, if they ask any."""
    limits = dict(project.requirements)
    damping = max(limits.get("damping", 0.0), damping_for_overshoot(limits.get("overshoot", 100.0)))
    samples = limits.get("settling_time", float("inf")) / project.sample_time
    decay = decay_for_settling(samples, settling_band(project))
    return (damping, decay) if damping or decay else None
