"""The edit that moves a design to other values of its parameters, its sample time and its gain."""

import math
from collections.abc import Mapping

from zlocus.editing.edits import with_gain_scaled
from zlocus.errors import InputError
from zlocus.evaluation.analyze import measured_plant
from zlocus.project.document import Project
from zlocus.sampling.timing import exact_period
from zlocus.studies.parametric_stability import GAIN, ProjectLoop


def move_parameters(project: Project, values: Mapping[str, float]) -> Project:
    """Return the project at these values, which are named as in ProjectLoop.

    Raise InputError for values that the plant cannot take.
    """
    moved, factor = ProjectLoop(project).at(values).project, values.get(GAIN, 1.0)
    if factor <= 0:
        raise InputError("The gain factor must be positive. To reverse the sign, edit the controller.")
    exact_period(moved.sample_time)
    measured_plant(moved)
    return moved if factor == 1 else with_gain_scaled(moved, math.log(factor))
