"""The sentences in which every target describes the controller."""

import textwrap
from collections.abc import Iterable, Mapping

from zlocus.evaluation.plant import computation_delay_of
from zlocus.export.naming import Naming
from zlocus.lti.model import UNITY
from zlocus.notation.formula import model_formula
from zlocus.notation.quantities import shortest
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import NumberFormat
from zlocus.realization.routine import Routine

_COMMENT_WIDTH = 100
_DIGITS = 8


def header_lines(built: Build, naming: Naming) -> list[str]:
    """Return the wrapped lines of the comment at the top of an exported file."""
    return wrapped([*opening_lines(built, naming), *design_lines(built), *implementation_lines(built)])


def opening_lines(built: Build, naming: Naming) -> list[str]:
    """Return the lines on the design: its title, timing and signs, and a warning if it is not stable."""
    law, project = built.analysis.law, built.analysis.project
    delay = computation_delay_of(project)
    timing = f"The design allows {shortest(delay)} s from reading y to writing u." if delay else "Write u at once."
    if law.reads_states:
        count = len(built.routine.program.measurements)
        signs = f"Feedback is negative: u = N r - K x, where x holds the plant's {count} states."
    else:
        signs = "Feedback is negative: e = r - y, with r the reference and y the measurement."
        if project.sensor.strip():
            signs += " r is in units of the true output, and y is the sensor's reading."
    lines = [
        f"{naming.harmless_title}, exported by zlocus.",
        f"Sample time: {shortest(law.sample_time)} s. {timing}",
        signs,
    ]
    if rest := law.operating_point:
        measured = "r and u are absolute, and x is the deviation" if law.reads_states else "r, y and u are absolute"
        lines.append(f"Operating point: u = {shortest(rest.u)} and y = {shortest(rest.y)}. {measured}.")
    if not built.analysis.stable:
        lines.append("Warning: the designed loop is not stable.")
    return lines


def design_lines(built: Build) -> list[str]:
    """Return the lines by which a reviewer can check the code: the gains, and each transfer function in it."""
    law, design = built.analysis.law, built.analysis.law.design
    gains = [f"{name} = {_numbers_text(value)}" for name, value in design.numbers.items()]
    delayed, prompt = design.predictor or (None, None)
    models = {
        "C(s)": design.continuous,
        "Q(z)" if delayed and not prompt else "C(z)": None if law.reads_states else design.feedback,
        "From r, in place of C(z): Cr(z)": None if law.reads_states else design.reference,
        "Prefilter on r: F(z)": design.prefilter if design.prefilter != UNITY else None,
        "Filter on y: H(z)": law.filter.model() if law.filter.kind not in ("none", "spike") else None,
        "Model: G(z)": delayed,
    }
    lines = [f"{name} = {model_formula(model, digits=_DIGITS).plain()}" for name, model in models.items() if model]
    return ([f"Gains: {', '.join(gains)}."] if gains else []) + [line.replace(")(", ") (") for line in lines]


def _numbers_text(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_numbers_text, value))}]"
    return f"{value:.{_DIGITS}g}"


def implementation_lines(built: Build) -> list[str]:
    """Return the lines on the arithmetic: its limits, scaling, structure and cost, and a warning if it fails."""
    law, routine = built.analysis.law, built.routine
    limits = "Limits: none."
    if law.limits:
        low, high = map(shortest, law.limits)
        limits = f"Limits: u is clipped to [{low}, {high}]. Anti-windup: {law.design.anti_windup or 'none'}."
    structure = f"Structure: {routine.program.structure}, in {routine.number.title}."
    lines = [limits, scaling_line(routine.number, routine.full_scales), structure, cost_line(routine)]
    if routine.has_feed_forward:
        lines.append("Feed-forward: feed_forward is added to u ahead of the limits, and has the scale of u.")
    if law.windup_warning:
        lines.append(f"Warning: the {law.design.winds_up} winds up while u is at a limit.")
    if built.chosen.error >= 1:
        lines.append(f"Warning: this structure does not survive {routine.number.title}.")
    return lines


def scaling_line(number: NumberFormat, full_scales: Mapping[str, float]) -> str:
    if not number.is_fixed:
        return "Scaling: none. Signals are in their own units."
    scales = ", ".join(f"{name} = {shortest(size)}" for name, size in full_scales.items())
    return f"Scaling: {number.full_scale} counts stand for {scales}."


def cost_line(routine: Routine) -> str:
    cost = routine.cost
    before = f", of which {cost.before_u} come before u" if routine.is_split else ""
    work = f"{cost.multiplications} multiplications and {cost.additions} additions{before}"
    besides = ", and the coefficients" if routine.is_tunable else ""
    return f"Each sample: {work}. State: {cost.state_bytes} bytes{besides}."


def wrapped(lines: Iterable[str]) -> list[str]:
    return [part for line in lines for part in textwrap.wrap(line, _COMMENT_WIDTH)]
