"""The edits that need more than replacing one key. Each takes a project and returns a new one."""

import math
from dataclasses import replace
from functools import lru_cache

from flint import fmpq

from zlocus.design.direct import Direct
from zlocus.design.emulation import Emulation
from zlocus.design.shaping import Shape
from zlocus.errors import InputError, UnknownNameError
from zlocus.lti.exact import exact
from zlocus.lti.matrices import matrices_of_model
from zlocus.lti.model import Model
from zlocus.lti.quantities import shortest, significant
from zlocus.lti.roots import Root
from zlocus.lti.writing import dead_time_text, model_text
from zlocus.project.document import Matrices, Numbers, Project, with_number
from zlocus.project.evaluation import Analysis, control_law
from zlocus.sampling.mappings import inverse_tustin

_LARGEST_LOG_FACTOR = 100
_MOST_NEW_PARAMETERS = 30


def shape_of(project: Project) -> Shape | None:
    """The controller's handles, if it is a direct one that can be read."""
    controller = project.controller
    return _shape(controller, project.parameters, project.sample_time) if isinstance(controller, Direct) else None


@lru_cache(maxsize=4)
def _shape(controller: Direct, parameters: Numbers, sample_time: float) -> Shape | None:
    try:
        return Shape.of(controller.model(dict(parameters), sample_time))
    except InputError:
        return None


def with_shape(project: Project, shape: Shape) -> Project:
    return replace(project, controller=Direct(shape.text()))


def keeping_crossover(shape: Shape, before: Analysis | None) -> Shape:
    """For a shape with a root added or deleted, which at fast sampling can change the loop gain a thousandfold."""
    if before is None:
        return shape
    frequency = before.margins.crossover or before.bode.lowest
    return shape.matched_to(before.law.feedback, frequency * before.project.sample_time)


def with_root_deleted(project: Project, index: int, before: Analysis | None) -> Project:
    shape = shape_of(project)
    return with_shape(project, keeping_crossover(shape.deleted(index), before)) if shape else project


def with_missing_parameters(project: Project) -> Project:
    """With the value 1 for each name that the plant or the controller uses and that has none."""
    for _ in range(_MOST_NEW_PARAMETERS):
        try:
            control_law(project)
        except UnknownNameError as missing:
            project = replace(project, parameters=with_number(project.parameters, missing.name, 1.0))
            continue
        except InputError:
            # Any other mistake is the evaluation's to report.
            pass
        break
    return project


def with_gain_scaled(project: Project, log_factor: float) -> Project:
    factor = math.exp(min(max(log_factor, -_LARGEST_LOG_FACTOR), _LARGEST_LOG_FACTOR))
    return replace(project, controller=project.controller.scaled(factor, dict(project.parameters)))


def as_direct(project: Project) -> Project:
    """The same controller in z."""
    return replace(project, controller=Direct(model_text(control_law(project).feedback)))


def as_emulation(project: Project) -> Project:
    """The controller in s that Tustin's method turns into the present one, to six digits."""
    model = inverse_tustin(control_law(project).feedback, exact(project.sample_time))

    def short(number: fmpq) -> fmpq:
        return exact(significant(float(number), 6))

    zeros, poles = (tuple(Root(short(r.re), short(r.im)) for r in roots) for roots in (model.zeros, model.poles))
    return replace(project, controller=Emulation(model_text(Model(short(model.gain), zeros, poles, "s"))))


def matrices_for(model: Model, sample_time: float) -> Matrices:
    """A state-space form of a plant that was given as a transfer function."""
    if model.relative_degree < 0 or not model.all_poles:
        return Matrices((("0",),), (("1",),), (("1",),))
    kept = min(model.lag, max(len(model.zeros), 1) - len(model.poles)) if len(model.zeros) >= len(model.poles) else 0
    grids = matrices_of_model(replace(model, poles=model.all_poles[: len(model.poles) + kept], lag=0))
    a, b, c, d = (tuple(tuple(shortest(float(entry)) for entry in row) for row in grid) for grid in grids)
    delay = dead_time_text(model) or shortest(float(exact(sample_time) * (model.lag - kept)))
    return Matrices(a, b, c, d, delay, model.variable == "z")


def resized(matrices: Matrices, order: int) -> Matrices:
    """With states dropped from the end, or added there as zeros."""

    def fit(grid: tuple[tuple[str, ...], ...], rows: int, columns: int) -> tuple[tuple[str, ...], ...]:
        return tuple((*row, *["0"] * columns)[:columns] for row in (*grid, *[()] * rows)[:rows])

    a, b, c, d = (
        fit(matrices.a, order, order),
        fit(matrices.b, order, 1),
        fit(matrices.c, 1, order),
        fit(matrices.d, 1, 1),
    )
    return replace(matrices, a=a, b=b, c=c, d=d)
