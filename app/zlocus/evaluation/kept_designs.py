"""Designs that are set aside, to compare with the live one and to go back to."""

from dataclasses import replace
from functools import lru_cache
from itertools import count

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, analyze_without_locus
from zlocus.evaluation.overlay import Overlay
from zlocus.project.document import Kept, Project
from zlocus.project.parameter_use import plant_parameters
from zlocus.size_limits import MAX_KEPT


def kept_twin(project: Project) -> Kept | None:
    """Return the kept design that is the same as the live one, if there is one."""
    return next((design for design in project.kept if restored(project, design) == project), None)


def with_design_kept(project: Project, title: str = "") -> Project:
    """Return the project with its live design kept. The name is `title`, or the controller's kind, and a number."""
    if twin := kept_twin(project):
        raise InputError(f"This design is kept already, as {twin.name}.")
    if len(project.kept) >= MAX_KEPT:
        raise InputError(f"A project keeps at most {MAX_KEPT} designs. Remove one first.")
    taken, title = {design.name for design in project.kept}, title or project.controller.short_title
    name = next(name for number in count(1) if (name := f"{title} {number}") not in taken)
    own = tuple((key, value) for key, value in project.parameters if key not in plant_parameters(project))
    design = Kept(name, project.sample_time, project.controller, project.filter, own)
    return replace(project, kept=(*project.kept, design))


def restored(project: Project, design: Kept) -> Project:
    """Return the project with a kept design as the live one, on the plant as it is now."""
    own = {key: value for key, value in design.parameters if key not in plant_parameters(project)}
    parameters = tuple((dict(project.parameters) | own).items())
    return replace(
        project,
        sample_time=design.sample_time,
        controller=design.controller,
        filter=design.filter,
        parameters=parameters,
    )


def kept_projects(project: Project) -> tuple[Project, ...]:
    """Return a project for each kept design, bearing its name. They stay the same while the live design is edited."""
    return tuple(replace(restored(project, design), name=design.name, kept=()) for design in project.kept)


@lru_cache(maxsize=2 * MAX_KEPT)
def kept_analysis(project: Project) -> Analysis | InputError:
    """Return the analysis of a kept design's project, or the mistake that prevents it."""
    try:
        return analyze_without_locus(project)
    except InputError as mistake:
        return mistake


def kept_analyses(project: Project) -> list[Analysis]:
    """Return the analyses of the kept designs that can be analyzed with the present plant."""
    return [result for kept in kept_projects(project) if isinstance(result := kept_analysis(kept), Analysis)]


def overlay_of(analysis: Analysis) -> Overlay:
    project, step = analysis.project, analysis.step
    return Overlay(project.name, project.sample_time, analysis.loop.poles, analysis.bode, step.output, step.control)
