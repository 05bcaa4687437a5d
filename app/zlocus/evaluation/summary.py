"""An analysis as a list of metrics in words and units, for the window's strip and for the text report."""

import math
from dataclasses import dataclass

from zlocus.evaluation.analyze import Analysis
from zlocus.lti.delta_zpk import outside_circle
from zlocus.notation.quantities import (
    FrequencyUnit,
    decibels,
    format_number,
    frequency_text,
    round_decibels,
    with_prefix,
)
from zlocus.project.requirements import REQUIREMENTS, Verdict

NO_VALUE = "–"

_ALWAYS_SHOWN = ("overshoot", "rise_time", "settling_time", "steady_state_error", "kv", "phase_margin", "gain_margin")


@dataclass(frozen=True)
class Metric:
    """One measure of the loop, such as its overshoot, as text.

    `wanted` is the requirement on it, such as `≤ 15 %`, and `met` is None without one.
    The margins of an unstable loop are moot: they say how far it is from a crossing, not from safety.
    """

    name: str
    title: str
    value: str
    detail: str = ""
    wanted: str = ""
    met: bool | None = None
    is_moot: bool = False

    @property
    def sentence(self) -> str:
        detail = f" {self.detail}" if self.detail and self.value != NO_VALUE else ""
        return self.value + detail + (f" ({self.wanted}: {'met' if self.met else 'NOT met'})" if self.wanted else "")


def quantity_text(value: float | None, unit: str, frequency_unit: FrequencyUnit = "rad/s") -> str:
    """Format a value that is in `unit`. One in rad/s is shown in `frequency_unit`."""
    if value is None:
        return NO_VALUE
    if math.isinf(value):
        return format_number(value)
    if unit == "s":
        return with_prefix(value, unit)
    if unit == "rad/s":
        return frequency_text(value, frequency_unit)
    number = format_number(round(value, 2) if unit in ("%", "°", "dB") else value, 3)
    if unit == "°":
        return f"{number}°"
    return f"{number} s⁻¹" if unit == "1/s" else f"{number} {unit}".strip()


def verdict_texts(verdict: Verdict, frequency_unit: FrequencyUnit) -> tuple[str, str]:
    """Return a verdict's value and its limit. A ratio whose limit was given in dB has both in dB."""
    requirement, value, limit = REQUIREMENTS[verdict.name], verdict.value, verdict.limit
    if requirement.is_ratio and round_decibels(limit) is not None:
        return quantity_text(value and decibels(value), "dB"), quantity_text(decibels(limit), "dB")
    return quantity_text(value, requirement.unit, frequency_unit), quantity_text(
        limit, requirement.unit, frequency_unit
    )


def summarize(analysis: Analysis) -> list[Metric]:
    """Return the metrics that are always shown, and then any other that has a requirement."""
    loop = analysis.loop
    required = [verdict.name for verdict in analysis.requirements]
    state = "Stable" if loop.stable else "Unstable" if outside_circle(loop.poles).any() else "Marginal"
    delay = (math.inf if loop.margins.delay is None else loop.margins.delay) if loop.stable else None
    ranges = [f"{format_number(low, 3)} to {format_number(high, 3)}" for low, high in loop.nearest_stable_gains]
    whose = "times this gain" if analysis.law.scales_with_gain else "times the plant's"
    return [
        Metric("stable", "Closed loop", state, met=loop.stable),
        *(_metric(name, analysis) for name in _ALWAYS_SHOWN),
        Metric("delay_margin", "Delay margin", quantity_text(delay, "s")),
        Metric("stable_gains", "Stable gain", ", ".join(ranges) or "none", whose if ranges else ""),
        *(_metric(name, analysis) for name in required if name not in _ALWAYS_SHOWN),
    ]


def _metric(name: str, analysis: Analysis) -> Metric:
    requirement, loop, unit = REQUIREMENTS[name], analysis.loop, analysis.project.frequency_unit
    value = requirement.measure(loop, analysis.figures) if loop.stable else None
    detail = requirement.detail(analysis.project, loop)
    if requirement.crossing and (margin := requirement.crossing(loop)):
        value = margin.value
        detail = f"at {frequency_text(margin.frequency, unit)}" if loop.stable else "but unstable"
    text = quantity_text(value, requirement.unit, unit)
    verdict = next((verdict for verdict in analysis.requirements if verdict.name == name), None)
    if verdict is None:
        return Metric(name, requirement.title, text, detail, is_moot=not loop.stable)
    judged, limit = verdict_texts(verdict, unit)
    text = text if requirement.crossing else judged
    return Metric(name, requirement.title, text, detail, f"{requirement.relation} {limit}", verdict.met)
