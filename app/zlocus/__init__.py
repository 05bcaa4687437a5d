"""zlocus: a studio for designing digital controllers.

The names in `__all__` are the public API, described in docs/commands.md. Every submodule is internal.
"""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from zlocus.errors import InputError

if TYPE_CHECKING:
    from zlocus.evaluation.analyze import Analysis
    from zlocus.project.document import Project

__all__ = ["InputError", "analyze", "load"]

# The imports below wait for the call, so that the command can choose its BLAS threads before NumPy loads.


def load(path: str | PathLike[str]) -> Project:
    """Read a `.zlocus` file. Raises InputError, naming the cause, if it is not a project."""
    from zlocus.project.reader import read_project

    return read_project(Path(path))


def analyze(project: Project) -> Analysis:
    """Compute all that the window draws. Raises InputError if the project does not describe a loop."""
    from zlocus.evaluation.analyze import analyze_project

    return analyze_project(project)
