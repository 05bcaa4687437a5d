"""The parameters that the plant uses, and those that the controller uses."""

import re
from dataclasses import astuple, is_dataclass
from functools import lru_cache

from zlocus.errors import InputError
from zlocus.notation import parser
from zlocus.notation.expression import with_sample_time
from zlocus.notation.pasted.reading import read_pasted
from zlocus.notation.pasted.translation import is_plain
from zlocus.project.document import BLOCKS, Numbers, Project


def names_in(value: object, project: Project) -> set[str]:
    """Return the parameters in an expression, or in nested tuples of expressions. Ts counts as a parameter."""
    if is_dataclass(value) and not isinstance(value, type):
        return names_in(astuple(value), project)
    if isinstance(value, tuple):
        return {name for entry in value for name in names_in(entry, project)}
    if not isinstance(value, str):
        return set()
    return set(_names_in_text(value, project.parameters, project.sample_time))


@lru_cache(maxsize=256)
def _names_in_text(text: str, numbers: Numbers, sample_time: float) -> frozenset[str]:
    parameters = dict(numbers)
    try:
        if not is_plain(text):
            return read_pasted(text, with_sample_time(parameters, text, sample_time)).used
        # The unit of a frequency is no product of parameters.
        text = re.sub(r" ([kMm]?Hz|k?rad/s)$", lambda unit: unit[0] if unit[1] in parameters else "", text)
        return frozenset(parser.words(parser.parse(text, parameters))) & {*parameters, "Ts"}
    except InputError:
        return frozenset()


def plant_parameters(project: Project) -> list[str]:
    """Return the parameters of the plant and of the blocks around it, in the project's order."""
    plant = project.plant if isinstance(project.plant, str) else astuple(project.plant)
    used = names_in((plant, project.computation_delay, *(getattr(project, block) for block in BLOCKS)), project)
    return [name for name, _ in project.parameters if name in used]


def used_elsewhere(project: Project) -> set[str]:
    """Return the parameters that anything but the plant itself uses: the other blocks, and the controller."""
    blocks = tuple(getattr(project, block) for block in BLOCKS)
    controller = astuple(project.controller)
    return names_in((blocks, project.computation_delay, controller), project)
