"""The export targets, by name."""

from collections.abc import Callable
from typing import NamedTuple

from zlocus.export.c import c_files
from zlocus.export.cmsis import cmsis_files, tables_for
from zlocus.export.coefficients import csv_files, json_files
from zlocus.export.latex import latex_files
from zlocus.export.matlab import matlab_files
from zlocus.export.naming import Naming
from zlocus.export.python import python_files
from zlocus.export.structured_text import structured_text_files
from zlocus.export.text import text_files
from zlocus.quantization.structure_choice import Build


class Target(NamedTuple):
    """A language or file format that a controller can be exported to.

    `files` gives the contents of each file, by file name. A target with `warnings` has arithmetic of its own.
    """

    title: str
    files: Callable[[Build, Naming], dict[str, str]]
    warnings: Callable[[Build], list[str]] | None = None


TARGETS = {
    "c": Target("C", c_files),
    "cmsis": Target("CMSIS-DSP", cmsis_files, lambda built: tables_for(built).warnings),
    "st": Target("Structured Text", structured_text_files),
    "python": Target("Python", python_files),
    "matlab": Target("MATLAB", matlab_files),
    "text": Target("Text", text_files),
    "latex": Target("LaTeX", latex_files),
    "json": Target("JSON", json_files),
    "csv": Target("CSV", csv_files),
}
