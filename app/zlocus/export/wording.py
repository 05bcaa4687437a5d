"""What every target says about the controller."""

import textwrap
from collections.abc import Iterable, Mapping

from zlocus.export.naming import Naming
from zlocus.notation.quantities import shortest
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import NumberFormat
from zlocus.realization.routine import Routine


def header_lines(built: Build, naming: Naming) -> list[str]:
    """For a comment at the top of a file."""
    return wrapped([*opening_lines(built, naming), *implementation_lines(built)])


def opening_lines(built: Build, naming: Naming) -> list[str]:
    law, project = built.analysis.law, built.analysis.project
    delay = project.computation_delay
    timing = f"The design allows {shortest(delay)} s from reading y to writing u." if delay else "Write u at once."
    if law.reads_states:
        count = len(built.routine.program.measurements)
        signs = f"Feedback is negative: u = N r - K x, where x holds the plant's {count} states."
    else:
        signs = "Feedback is negative: e = r - y, with r the reference and y the measurement."
        signs += " r is in units of the true output, and y is the sensor's reading." * bool(project.sensor.strip())
    lines = [
        f"{naming.harmless_title}, exported by zlocus.",
        f"Sample time: {shortest(law.sample_time)} s. {timing}",
        signs,
    ]
    return lines + ["Warning: the designed loop is not stable."] * (not built.analysis.stable)


def implementation_lines(built: Build) -> list[str]:
    law, routine = built.analysis.law, built.routine
    limits = "Limits: none."
    if law.limits:
        low, high = map(shortest, law.limits)
        limits = f"Limits: u is clipped to [{low}, {high}]. Anti-windup: {law.design.anti_windup or 'none'}."
    structure = f"Structure: {routine.program.structure}, in {routine.number.title}."
    lines = [limits, scaling_line(routine.number, routine.full_scales), structure]
    fails = f"Warning: this structure does not survive {routine.number.title}."
    return [*lines, cost_line(routine), *[fails] * (built.chosen.error >= 1)]


def scaling_line(number: NumberFormat, full_scales: Mapping[str, float]) -> str:
    if not number.is_fixed:
        return "Scaling: none. Signals are in their own units."
    scales = ", ".join(f"{name} = {shortest(size)}" for name, size in full_scales.items())
    return f"Scaling: {number.full_scale} counts stand for {scales}."


def cost_line(routine: Routine) -> str:
    cost = routine.cost
    before = f", of which {cost.before_u} come before u" * routine.is_split
    work = f"{cost.multiplications} multiplications and {cost.additions} additions{before}"
    return f"Each sample: {work}. State: {cost.state_bytes} bytes."


def wrapped(lines: Iterable[str]) -> list[str]:
    return [part for line in lines for part in textwrap.wrap(line, 100)]
