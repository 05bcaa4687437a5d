"""The export targets, by name."""

from collections.abc import Callable
from typing import NamedTuple

from zlocus.design.law import ControlLaw
from zlocus.export.c import c_files
from zlocus.export.latex import latex_files
from zlocus.export.python import python_files
from zlocus.export.text import text_files
from zlocus.export.wording import check_name


class Target(NamedTuple):
    title: str
    files: Callable[[ControlLaw, str, str], dict[str, str]]


TARGETS = {
    "text": Target("Text", text_files),
    "latex": Target("LaTeX", latex_files),
    "c": Target("C", c_files),
    "python": Target("Python", python_files),
}


def export_files(law: ControlLaw, target: str, name: str, title: str) -> dict[str, str]:
    """The contents of each file, by file name. `title` goes in their opening comment."""
    check_name(name)
    return TARGETS[target].files(law, name, title)
