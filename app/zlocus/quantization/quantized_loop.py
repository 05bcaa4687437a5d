"""The linear loop that a Routine's rounded coefficients make."""

from dataclasses import replace

from zlocus.design.law import ControlLaw
from zlocus.design.transfers import Transfers
from zlocus.evaluation.analyze import Analysis, loop_of, modes_of
from zlocus.evaluation.overlay import Overlay
from zlocus.lti.exact import ONE
from zlocus.progress import Progress
from zlocus.quantization.structure_choice import Build, build
from zlocus.simulation.held_plant import hold_plant
from zlocus.simulation.step import step_response


def quantized_law(built: Build) -> ControlLaw:
    """Return the control law that the rounded coefficients amount to."""
    law, transfers = built.analysis.law, Transfers(built.routine.rounded)
    if law.reads_states:
        law = replace(law, design=replace(law.design, loop_with=transfers.loop_with))
    else:
        law = replace(law, feedback=transfers.from_input(1).scaled(-ONE))
    return replace(law, reference=transfers.from_input(0), placed=None)


def quantized_overlay(analysis: Analysis, progress: Progress) -> Overlay:
    """Return the loop with rounded coefficients as an overlay. Its step is linear, as the designed one is."""
    built = build(analysis, progress)
    law = quantized_law(built)
    loop = loop_of(analysis.process, law)
    step = step_response(hold_plant(analysis.process, law.reads_states), built.routine.rounded, modes_of(loop, law))
    return Overlay(built.routine.number.title, law.sample_time, loop.poles, loop.bode, step.output, step.control, True)
