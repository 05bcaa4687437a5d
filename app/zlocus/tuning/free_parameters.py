"""The numbers of a project that Tune may change, and the project that other values of them give."""

import re
from collections.abc import Sequence
from dataclasses import replace

from zlocus.design.free_keys import GAIN, FreeKey, FreeValue, free_gain
from zlocus.design.search_axes import FreeNumber, SearchAxis, free_number
from zlocus.notation import parser
from zlocus.notation.quantities import frequency_text
from zlocus.project.document import Project
from zlocus.project.parameter_use import names_in, plant_parameters

# The keys of the free numbers that are not fields of the controller.
_PARAMETER, _FACTOR = "parameters", "factor"


class FreeParameters:
    """The numbers that Tune may change in a project whose controller can be read.

    `numbers` are all that could be tuned, and `axes` those of the `unlocked` ones.

    An expression in the parameters stays as it was typed, other than a number in front of a gain. Those of its
    parameters that the plant does not use are tuned in its place.
    """

    def __init__(self, project: Project) -> None:
        self.project, controller = project, project.controller
        keys = controller.free_keys(project.sample_time)
        tied = {*plant_parameters(project), *names_in(controller.smith_model, project)}
        own = names_in(tuple(getattr(controller, key) for key in keys), project) - tied
        self._values: dict[str, FreeValue] = {}
        self.numbers = [number for key, free in keys.items() for number in self._numbers_in(key, free, own)]
        taken = {number.name for number in self.numbers}
        for name, value in project.parameters:
            if name in own:
                axis = SearchAxis(value, scale=0.0 if value else 1.0)
                self.numbers.append(free_number(f"parameter {name}" if name in taken else name, _PARAMETER, axis))
        self.unlocked = [number for number in self.numbers if number.name not in project.tuning.locked]
        self.axes = [axis for number in self.unlocked for axis in number.axes]

    @property
    def has_gain(self) -> bool:
        """Whether the first axis multiplies the controller."""
        return bool(self.unlocked) and self.unlocked[0].is_gain

    def project_at(self, values: Sequence[float], digits: int) -> Project:
        """Return the project at these values of the axes, each rounded to so many digits."""
        controller, parameters, remaining = self.project.controller, dict(self.project.parameters), iter(values)
        settings, factor = {}, None
        for number in self.unlocked:
            setting = number.setting([next(remaining) for _ in number.axes], digits)
            if number.key == _PARAMETER:
                parameters[number.name.removeprefix("parameter ")] = setting
            elif number.key == _FACTOR:
                factor = setting
            else:
                settings[number.name] = setting
        if factor is not None:
            controller = controller.scaled(factor, parameters)
        keys = {
            key: value.write(settings)
            for key, value in self._values.items()
            if any(number.name in settings for number in value.numbers)
        }
        return replace(self.project, controller=replace(controller, **keys), parameters=tuple(parameters.items()))

    def _numbers_in(self, key: str, free: FreeKey, own: set[str]) -> list[FreeNumber]:
        project, value = self.project, getattr(self.project.controller, key)
        if (names := names_in(value, project)) and not free.has_separate_entries:
            is_scalable = free.carries_gain and (not names & own or _begins_with_number(value))
            return [replace(free_gain(GAIN, _FACTOR, 1.0), shown="as typed")] if is_scalable else []
        self._values[key] = free.read(key, value, dict(project.parameters), project.sample_time)
        return [
            replace(number, shown=frequency_text(number.axes[0].start, project.frequency_unit, 4))
            if number.is_frequency
            else number
            for number in self._values[key].numbers
            if not (names and number.place is not None and names_in(value[number.place], project))
        ]


def with_locks_of(old: Project, new: Project) -> Project:
    """Return the new project with its locks on the same numbers as in the old one.

    Roots are named by their places, which writing them out can change.
    """
    if not old.tuning.locked:
        return new
    numbers, locked = FreeParameters(new).numbers, []
    for was in (number for number in FreeParameters(old).numbers if number.name in old.tuning.locked):
        same = [n.name for n in numbers if (n.key, n.shown) == (was.key, was.shown) and n.name not in locked]
        locked += [was.name] if was.name in same else same[:1]
    is_same = set(locked) == set(old.tuning.locked)
    return new if is_same else replace(new, tuning=replace(new.tuning, locked=tuple(locked)))


def _begins_with_number(text: str) -> bool:
    return bool(re.match(f"[-+]?{parser.NUMBER}", parser.plain(text)))
