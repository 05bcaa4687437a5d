"""Where each requirement lies in each view."""

import cmath
import math
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from zlocus.analysis.contours import from_nichols, on_nichols, sensitivity_at, sensitivity_circle
from zlocus.analysis.damping import (
    damping_and_frequency,
    damping_for_overshoot,
    decay_for_settling,
    overshoot_for_damping,
    region_edges,
)
from zlocus.arrays import Complexes
from zlocus.evaluation.analyze import Analysis
from zlocus.project.requirements import DEFAULT_SETTLING_BAND, SETTLING_BAND
from zlocus.ui.plotting.frame import Frame

RequirementLimits = Mapping[str, float]
_TICK_PIXELS = 16
# Exponents of ten, and gain margins in dB, are capped at this so that the power cannot overflow.
_LARGEST_EXPONENT = 300
# The least |L| that a gain margin can be dragged to in the Nyquist plot, which is a margin of 60 dB.
_LEAST_LOOP_GAIN = 1e-3
# The spiral of constant ζ is drawn for no more damping than this.
_MOST_DAMPING = 0.9999
# Floors on |z| and on the decay per sample, −ln |z|, which keep a dragged settling time finite.
_LEAST_RADIUS, _LEAST_DECAY = 1e-9, 1e-12


class Bound(NamedTuple):
    """The edge that a requirement draws, in a view's coordinates, with the limit that a drag to a point would give.

    `forbidden` is the outline of what it rules out.
    """

    name: str
    edge: Complexes
    limit_at: Callable[[complex], float]
    forbidden: Complexes | None = None


Bounds = Callable[[Analysis, RequirementLimits, Frame], Iterator[Bound]]


def _line(start: complex, end: complex) -> Complexes:
    return np.array([start, end], complex)


def _zone(name: str, start: complex, end: complex, depth: complex, limit_at: Callable[[complex], float]) -> Bound:
    """Return a bound with a straight edge, which forbids the band between that edge and its shift by `depth`."""
    return Bound(name, _line(start, end), limit_at, np.array([start, end, end + depth, start + depth], complex))


def output_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    final, end = analysis.figures.final, max(frame.high.real, 0.0)
    if not final:
        return
    far = 1j * math.copysign(2 * (abs(frame.low.imag) + abs(frame.high.imag) + abs(final)), final)
    band, settled = limits.get(SETTLING_BAND, DEFAULT_SETTLING_BAND) / 100, min(limits.get("settling_time", end), end)
    if "overshoot" in limits:
        top = 1j * final * (1 + limits["overshoot"] / 100)
        yield _zone("overshoot", top, settled + top, far, lambda point: 100 * (point.imag / final - 1))
    for side in (1, -1) if settled < end else ():
        edge = 1j * final * (1 + side * band)
        yield Bound("settling_time", _line(settled + edge, settled + edge + side * far), lambda point: point.real)
        yield _zone(SETTLING_BAND, settled + edge, end + edge, side * far, lambda p: 100 * abs(p.imag / final - 1))
    if "rise_time" in limits and analysis.figures.rise_time is not None:
        output = analysis.step.output
        start = float(output.time[np.argmax(output.value / final >= 0.1)])
        due = start + limits["rise_time"]
        yield Bound("rise_time", _line(due + 0.1j * final, due + 0.9j * final), lambda point: point.real - start)
    for side in (1, -1) if "steady_state_error" in limits else ():
        edge = end + 1j * (1 + side * limits["steady_state_error"])
        tick = _line(edge - 2 * _TICK_PIXELS * frame.pixel.real, edge)
        yield Bound("steady_state_error", tick, lambda point: abs(point.imag - 1))


def control_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    for side in (1, -1) if "control_peak" in limits else ():
        level, depth = 1j * side * limits["control_peak"], 1j * side * (abs(frame.low.imag) + abs(frame.high.imag))
        yield _zone("control_peak", frame.low.real + level, frame.high.real + level, depth, lambda p: abs(p.imag))


def magnitude_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    margin, left = analysis.margins.gain, frame.low.real
    if "gain_margin" in limits and margin:
        level = math.copysign(limits["gain_margin"], -margin.value)
        yield _margin_zone("gain_margin", frame, margin.frequency, level, 0.0)
    if kv := limits.get("kv"):
        # The low-frequency asymptote of a loop with one integrator is Kv/ω.
        start = complex(left, 20 * (math.log10(kv) - left))
        span = 0.2 * (frame.high.real - left) * (1 - 20j)
        yield _zone(
            "kv",
            start,
            start + span,
            12j * frame.pixel.imag,
            lambda p: 10 ** min(p.imag / 20 + p.real, _LARGEST_EXPONENT),
        )
    yield from tracking_bounds(analysis, limits, frame)


def phase_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    if "phase_margin" in limits and (margin := analysis.margins.phase):
        critical = analysis.margins.critical_phase
        level = critical + math.copysign(limits["phase_margin"], margin.value)
        yield _margin_zone("phase_margin", frame, margin.frequency, level, critical)


def _margin_zone(name: str, frame: Frame, frequency: float, level: float, critical: float) -> Bound:
    half = _TICK_PIXELS * frame.pixel.real
    centre = complex(math.log10(frequency) if frequency else frame.low.real + half, level)
    return _zone(name, centre - half, centre + half, 1j * (critical - level), lambda point: abs(point.imag - critical))


def tracking_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    """Yield the bandwidth's bound: up to it the closed loop must be above −3 dB, and the loop gain near that."""
    if bandwidth := limits.get("bandwidth"):
        top = complex(math.log10(bandwidth), -3.0)
        yield Bound(
            "bandwidth",
            _line(top, complex(top.real, frame.low.imag)),
            lambda point: 10 ** min(point.real, _LARGEST_EXPONENT),
        )


def sensitivity_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    if peak := limits.get("peak_sensitivity"):
        level, depth = 20j * math.log10(peak), 1j * (frame.high.imag - frame.low.imag)
        left, right = frame.low.real + level, frame.high.real + level
        yield _zone("peak_sensitivity", left, right, depth, lambda point: 10 ** min(point.imag / 20, _LARGEST_EXPONENT))


def nyquist_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    if peak := limits.get("peak_sensitivity"):
        circle = sensitivity_circle(peak)
        yield Bound("peak_sensitivity", circle, sensitivity_at, circle)
    if "phase_margin" in limits:
        side = math.copysign(1, analysis.margins.phase.value if analysis.margins.phase else 1)
        on_circle, half = -cmath.exp(1j * side * math.radians(limits["phase_margin"])), _TICK_PIXELS * frame.pixel.real
        edge = _line(on_circle * (1 - half), on_circle * (1 + half))
        yield Bound("phase_margin", edge, lambda point: abs(math.degrees(cmath.phase(-point))))
    if "gain_margin" in limits and (margin := analysis.margins.gain):
        centre = -(10 ** (math.copysign(min(limits["gain_margin"], _LARGEST_EXPONENT), -margin.value) / 20))
        edge = _line(centre - 1j * _TICK_PIXELS * frame.pixel.imag, centre + 1j * _TICK_PIXELS * frame.pixel.imag)
        yield Bound("gain_margin", edge, lambda point: abs(20 * math.log10(max(-point.real, _LEAST_LOOP_GAIN))))


def nichols_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    phase, gain = analysis.margins.phase, analysis.margins.gain
    centre = analysis.margins.critical_phase
    if (peak := limits.get("peak_sensitivity", 0.0)) > 1:
        contour = centre + _sensitivity_contour(peak)
        yield Bound("peak_sensitivity", contour, lambda point: sensitivity_at(from_nichols(point - centre)), contour)
    if "phase_margin" in limits and phase:
        level = centre + math.copysign(limits["phase_margin"], phase.value)
        half = 0.5j * _TICK_PIXELS * frame.pixel.imag
        yield _zone("phase_margin", level - half, level + half, centre - level, lambda point: abs(point.real - centre))
    if "gain_margin" in limits and gain:
        depth, half = 1j * math.copysign(limits["gain_margin"], gain.value), 0.5 * _TICK_PIXELS * frame.pixel.real
        end = gain.phase - depth
        yield _zone("gain_margin", end - half, end + half, depth, lambda point: abs(point.imag))


@lru_cache(maxsize=4)
def _sensitivity_contour(peak: float) -> Complexes:
    return on_nichols(sensitivity_circle(peak))


def pole_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    """Return `plane_bounds` for a view whose coordinates are z itself, not z − 1."""

    def moved(bound: Bound) -> Bound:
        return Bound(bound.name, bound.edge + 1, lambda point: bound.limit_at(point - 1))

    return map(moved, plane_bounds(analysis, limits, frame))


def plane_bounds(analysis: Analysis, limits: RequirementLimits, frame: Frame) -> Iterator[Bound]:
    """Yield the edges of the allowed region in z − 1: a spiral of constant ζ, and a circle of constant decay."""
    sample_time, band = analysis.project.sample_time, limits.get(SETTLING_BAND, DEFAULT_SETTLING_BAND)
    asked, implied = limits.get("damping", 0.0), damping_for_overshoot(limits.get("overshoot", 100.0))
    damping = min(max(asked, implied), _MOST_DAMPING)
    decay = decay_for_settling(limits.get("settling_time", math.inf) / sample_time, band)

    def damping_at(point: complex) -> float:
        return float(damping_and_frequency(np.array([point]))[0][0])

    def settling_at(point: complex) -> float:
        decay_there = max(-math.log(max(abs(1 + point), _LEAST_RADIUS)), _LEAST_DECAY)
        return sample_time * decay_for_settling(decay_there, band)

    spiral, arc = region_edges(damping, decay)
    for half in (spiral, spiral.conj()) if len(spiral) else ():
        if asked >= implied:
            yield Bound("damping", half, damping_at)
        else:
            yield Bound("overshoot", half, lambda point: overshoot_for_damping(damping_at(point)))
    if len(arc):
        yield Bound("settling_time", arc, settling_at)
