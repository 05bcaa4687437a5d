"""Project files as each release saved them. They are never edited: a later release must open them as they are.

`answers.json` holds what that release computed for each file's design and then for each of its kept designs: the peak
sensitivity, the final value and the peak of u.
"""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

import zlocus
from zlocus.evaluation.kept_designs import kept_analyses
from zlocus.project.writer import write_project

FILES = sorted(Path(__file__).parent.glob("*/*.zlocus"))
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")


def test_every_answer_has_its_file():
    answered = {(path.parent, name) for path in Path(__file__).parent.glob("*/answers.json") for name in _json(path)}
    assert answered == {(path.parent, path.stem) for path in FILES} != set()


@each_file
def test_it_opens_and_means_what_it_meant(path):
    live = zlocus.analyze(zlocus.load(path))
    designs = [live, *kept_analyses(live.project)]
    for found, wanted in zip(designs, _json(path.with_name("answers.json"))[path.stem], strict=True):
        figures = [found.loop.peak_sensitivity, found.figures.final, found.figures.control_peak]
        assert np.array(figures, float) == pytest.approx(np.array(wanted, float), rel=1e-5, nan_ok=True)


@each_file
def test_saving_it_again_loses_nothing(path, tmp_path):
    project, copy = zlocus.load(path), tmp_path / path.name
    copy.write_bytes(path.read_bytes())
    write_project(project, copy)
    assert zlocus.load(copy) == project
    assert _entries(path).items() <= _entries(copy).items()


def _json(path):
    return json.loads(path.read_text("utf-8"))


def _entries(path):
    """Return each value by its table and key. Kept designs are written anew, so only their names are listed."""
    entries = {}
    for name, value in tomllib.loads(path.read_text("utf-8")).items():
        if isinstance(value, dict):
            entries |= {(name, key): entry for key, entry in value.items()}
        else:
            entries[name] = [design["name"] for design in value] if name == "kept" else value
    return entries
