"""The edits of a compensator made of blocks that need the loop around it."""

from contextlib import suppress
from dataclasses import replace

from zlocus.design.methods.blocks.handles import written
from zlocus.design.methods.blocks.method import Blocks
from zlocus.design.methods.blocks.new_blocks import usual_click
from zlocus.editing.predecessor import speed_of
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, analyze_without_locus, design_inputs
from zlocus.evaluation.summary import quantity_text
from zlocus.notation.quantities import frequency_text, round_significant
from zlocus.project.document import Project

USUAL_MARGIN = 50.0
# A start has missed its margin if the smallest one is this many degrees less.
_MISSED_MARGIN = 0.5
_HELD_SHARE, _GAIN_DIGITS = 1e-3, 5


def present_crossover(project: Project, analysis: Analysis | None) -> float:
    """Return the loop's crossover in rad/s or, if it has none, one that suits the plant."""
    return (analysis and analysis.margins.crossover) or speed_of(project, analysis) / project.sample_time


def gain_of(analysis: Analysis) -> float:
    """Return the gain in front of the blocks, which is worked out if the crossover is held."""
    return round_significant(float(str(analysis.law.design.numbers.get("gain", 1.0))), _GAIN_DIGITS)


def with_usual_block(project: Project, controller: Blocks, kind: str, analysis: Analysis | None) -> Project:
    """Return the project with one more block, where that type usually lies beside the crossover."""
    click = usual_click(kind, present_crossover(project, analysis))
    return replace(project, controller=controller.with_new_block(kind, click, design_inputs(project)))


def with_crossover_held(project: Project, controller: Blocks, is_held: bool, analysis: Analysis | None) -> Project:
    """Return the project with its crossover held where it is, or let go with the gain of its last good analysis."""
    if is_held:
        crossover = written(present_crossover(project, analysis), project.frequency_unit, _HELD_SHARE)
        return replace(project, controller=controller.held_at(crossover))
    with suppress(InputError):
        analysis = analyze_without_locus(project)
    return replace(project, controller=replace(controller, gain=gain_of(analysis) if analysis else 1.0, crossover=None))


def with_recipe(project: Project, controller: Blocks, recipe: str, crossover: float, margin: float) -> Project:
    if not crossover > 0:
        raise InputError("The wanted crossover must be above 0.")
    if not 0 < margin < 180:
        raise InputError("The wanted phase margin must lie between 0° and 180°.")
    return replace(project, controller=controller.by_recipe(recipe, crossover, margin, design_inputs(project)))


def recipe_shortfall(project: Project, margin: float) -> str:
    """Return a sentence if a start, which is exact at its own crossover, is let down at another frequency."""
    analysis = analyze_without_locus(project)
    phase = analysis.margins.phase
    remedy = "A notch on a resonance, or a lower crossover, may mend that. Undo goes back."
    if not analysis.stable:
        return f"The margin is as wanted at that crossover, but the loop is unstable. {remedy}"
    if phase and abs(phase.value) < margin - _MISSED_MARGIN:
        place = frequency_text(phase.frequency, project.frequency_unit)
        return f"The loop also crosses over at {place}, with a margin of {quantity_text(phase.value, '°')}. {remedy}"
    return ""
