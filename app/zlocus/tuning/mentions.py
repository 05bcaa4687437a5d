"""Which parameters belong to the plant, and which to the controller."""

from collections.abc import Iterator
from dataclasses import astuple

from zlocus.errors import InputError
from zlocus.lti import syntax
from zlocus.project.document import BLOCKS, Project


def names_in(value: object, project: Project) -> set[str]:
    """The parameters in an expression, or in nested tuples of them. Ts counts as one."""
    if isinstance(value, tuple):
        return {name for entry in value for name in names_in(entry, project)}
    if not isinstance(value, str):
        return set()
    parameters = dict(project.parameters)
    try:
        return set(_names(syntax.parse(value, parameters))) & {*parameters, "Ts"}
    except InputError:
        return set()


def plant_parameters(project: Project) -> list[str]:
    """Those of the plant and of the blocks around it."""
    plant = project.plant if isinstance(project.plant, str) else astuple(project.plant)
    used = names_in((plant, *(getattr(project, block) for block in BLOCKS)), project)
    return [name for name, _ in project.parameters if name in used]


def _names(node: syntax.Node) -> Iterator[str]:
    match node:
        case syntax.Name(text):
            yield text
        case syntax.Call(_, argument):
            yield from _names(argument)
        case syntax.Power(base, exponent):
            yield from (*_names(base), *_names(exponent))
        case syntax.Sum(parts) | syntax.Product(parts):
            for _, part in parts:
                yield from _names(part)
