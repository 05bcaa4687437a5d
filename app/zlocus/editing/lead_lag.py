"""Edits that switch the options of a controller in s or w, and fill in the values that each needs."""

import math
from contextlib import suppress
from dataclasses import replace

from zlocus.design.methods.lead_lag import LeadLag
from zlocus.editing.edits import with_keys
from zlocus.editing.predecessor import speed_of
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, analyze_without_locus, control_law, design_inputs
from zlocus.notation.quantities import round_significant
from zlocus.project.document import Project
from zlocus.sampling.resonances import prewarp_frequency

# In degrees: the margin if none is required, and what a design adds to the margin.
_USUAL_PHASE_MARGIN, _EXTRA_PHASE_MARGIN = 50.0, 5


def as_typed(project: Project, controller: LeadLag) -> Project:
    """Return the project with its worked-out lead or lag as text to edit."""
    with suppress(InputError):
        return replace(project, controller=controller.draggable(design_inputs(project)))
    return replace(project, controller=replace(controller, tf=controller.tf or "1", compensator=None))


def with_lead_or_lag(project: Project, compensator: str, analysis: Analysis | None) -> Project:
    """Return the project with a lead or lag, for a little more than the required phase margin.

    It keeps the present crossover too, if that can be done.
    """
    margin = dict(project.requirements).get("phase_margin", _USUAL_PHASE_MARGIN) + _EXTRA_PHASE_MARGIN
    crossover = round_significant(speed_of(project, analysis) / project.sample_time, 2)
    trials = [
        with_keys(project, compensator=compensator, phase_margin=wanted, crossover=at)
        for wanted, at in ((margin, crossover), (margin, None), (None, crossover))
    ]
    for trial in trials:
        with suppress(InputError):
            if analyze_without_locus(trial).stable:
                return trial
    return trials[0]


def with_prewarping(project: Project, analysis: Analysis | None) -> Project:
    """Return the emulation by Tustin's rule, prewarped at its resonance or notch, or else at the crossover."""
    plain, highest = with_keys(project, method="tustin", prewarp=None), math.pi / project.sample_time / 2
    continuous = None
    with suppress(InputError):
        continuous = control_law(plain).continuous
    resonance = continuous and prewarp_frequency(continuous, project.sample_time)
    crossover = analysis.margins.crossover if analysis else 0.0
    return with_keys(plain, prewarp=resonance or round_significant(min(crossover or highest, highest), 3))
