"""Edits that give ranges to a plant's parameters, and parameters to a plant that has none."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import count

from zlocus.design.gain_text import with_expression_changed
from zlocus.errors import InputError
from zlocus.evaluation.plant import plant_model
from zlocus.notation import parser
from zlocus.notation.quantities import round_significant
from zlocus.project.document import Project, with_number

# The usual range runs this share of a parameter's value to either side of it.
_USUAL_SHARE = 0.2
_USUAL_RANGE_OF_ZERO = (0.0, 0.1)
_DEAD_TIME = re.compile(rf"(exp\s*\(\s*-|e\s*\^\s*\(\s*-)\s*(?:{parser.NUMBER}\s*\*?\s*)?s\s*\)")


def with_range(project: Project, name: str, ends: tuple[float, float] | None) -> Project:
    """Return the project with this range for a parameter. None takes the range away."""
    if ends and ends[0] > ends[1]:
        raise InputError(f"The range of {name} must have its lower end first.")
    ranges = {**dict(project.ranges), name: ends}
    kept = tuple((key, pair) for key, pair in ranges.items() if pair)
    return replace(project, ranges=kept, tuning=replace(project.tuning, family=project.tuning.family and bool(kept)))


def with_usual_range(project: Project, name: str) -> Project:
    value = dict(project.parameters)[name]
    low, high = (round_significant(value + sign * _USUAL_SHARE * abs(value), 4) for sign in (-1, 1))
    return with_range(project, name, (low, high) if value else _USUAL_RANGE_OF_ZERO)


def with_gain_varied(project: Project) -> Project:
    """Return the project with a range on a parameter that multiplies the plant, which is added if need be."""
    if isinstance(project.plant, str) and "gain*(" in project.plant and "gain" in dict(project.parameters):
        return project if "gain" in dict(project.ranges) else with_usual_range(project, "gain")
    name, plant = _unused("gain", project), project.plant
    if isinstance(plant, str):
        plant = with_expression_changed(plant, dict(project.parameters), lambda text: f"{name}*({text})")
    else:
        b, d = (tuple((x if x.strip() == "0" else f"{name}*({x})",) for (x,) in grid) for grid in (plant.b, plant.d))
        plant = replace(plant, b=b, d=d)
    return with_usual_range(replace(project, plant=plant, parameters=with_number(project.parameters, name, 1.0)), name)


def with_dead_time_varied(project: Project) -> Project:
    """Return the project with a range on the plant's dead time.

    A dead time that is a plain number becomes a parameter. Otherwise up to a sample of it is added.
    """
    name, plant, period = _unused("delay", project), project.plant, project.sample_time
    model = plant_model(plant, project.parameters, period)
    if model.variable == "z":
        raise InputError("A plant in z has whole samples of delay. Write z^-d in it, and give d a range.")
    if isinstance(plant, str):
        named = _DEAD_TIME.sub(f"exp(-{name}*s)", plant, 1)
        added = with_expression_changed(plant, dict(project.parameters), lambda text: f"({text})*exp(-{name}*s)")
        plants = [named, added] if named != plant else [added]
        trials = [replace(project, plant=each) for each in plants]
    else:
        added = f"{plant.delay}+{name}"
        delays = [name, added] if model.dead_time and re.fullmatch(parser.NUMBER, plant.delay) else [added]
        trials = [replace(project, plant=replace(plant, delay=each.removeprefix("0+"))) for each in delays]
    with suppress(InputError):
        trial = replace(trials[0], parameters=with_number(project.parameters, name, float(model.dead_time)))
        if model.dead_time and plant_model(trial.plant, trial.parameters, period) == model:
            return with_usual_range(trial, name)
    return with_range(replace(trials[-1], parameters=with_number(project.parameters, name, 0.0)), name, (0.0, period))


def _unused(word: str, project: Project) -> str:
    names = (word if number == 1 else f"{word}{number}" for number in count(1))
    return next(name for name in names if name not in dict(project.parameters))
