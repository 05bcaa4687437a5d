"""The free numbers of each kind of controller, and the project that other values of them give."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from zlocus.design.fields import roots_given, texts_of, value_of
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.lead_lag import LeadLagMethod
from zlocus.design.methods.w_plane import WPlane, renamed
from zlocus.design.search_axes import FreeNumber, SearchAxis, free_filter_pole, free_number, free_root
from zlocus.design.spec import ControllerSpec
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Roots, paired, upper
from zlocus.notation import parser
from zlocus.notation.expression import read_model
from zlocus.notation.model_text import model_text
from zlocus.project.document import Project
from zlocus.project.parameter_use import names_in, plant_parameters

GAIN = "gain"
_PARAMETER, _FACTOR = "parameters", "factor"
# More poles at the origin than this are a delay line, which is structure.
_MOST_FREE_AT_ORIGIN = 2
_KEYS = {
    "direct": ("tf",),
    "emulation": ("tf",),
    "w-plane": ("tf",),
    "root-locus": ("poles", "zeros"),
    "pid": (GAIN, "ti", "td"),
    "imc": ("alpha",),
    "rst": ("poles", "zeros"),
    "state-space": ("poles", "K", "Q", "R", "estimator_poles", "L", "process_noise", "zeros"),
    "deadbeat": (),
    "dahlin": ("time_constant",),
}
# The corner of the first root in each list, as a multiple of the crossover.
_WANTED_CORNERS = {"poles": 1.0, "estimator_poles": 3.0, "zeros": 1.0}


class FreeParameters:
    """`knobs` are all that could be tuned, and `axes` those of the unlocked ones. The controller must be readable."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._keys = _keys_of(project.controller)
        self._model: Zpk | None = None
        self._lists: dict[str, Roots] = {}
        self.knobs = self._knobs()
        self.free = [knob for knob in self.knobs if knob.name not in project.tuning.locked]
        self.axes = [axis for knob in self.free for axis in knob.axes]

    @property
    def has_gain(self) -> bool:
        """Whether the first axis multiplies the controller."""
        return bool(self.free) and self.free[0].key in (GAIN, _FACTOR)

    def project_at(self, values: Sequence[float], digits: int) -> Project:
        controller, parameters, left = self.project.controller, dict(self.project.parameters), iter(values)
        keys: dict[str, Any] = {}
        for knob in self.free:
            setting = knob.setting([next(left) for _ in knob.axes], digits)
            if knob.key == _PARAMETER:
                parameters[knob.name.removeprefix("parameter ")] = setting
            elif knob.place is None:
                keys[knob.key] = setting
            else:
                entries = list(keys.get(knob.key) or self._lists.get(knob.key) or getattr(controller, knob.key))
                entries[knob.place] = setting
                keys[knob.key] = tuple(entries)
        if _FACTOR in keys:
            controller = controller.scaled(keys.pop(_FACTOR), parameters)
        if self._model:
            zeros, poles = (paired(keys.get(key, self._lists[key])) for key in ("zeros", "poles"))
            gain = exact(keys[GAIN]) if GAIN in keys else self._model.gain
            keys = {"tf": typed_text(controller, replace(self._model, gain=gain, zeros=zeros, poles=poles, lag=0))}
        else:
            keys |= {key: texts_of(paired(keys[key])) for key in self._lists if key in keys}
        return replace(self.project, controller=replace(controller, **keys), parameters=tuple(parameters.items()))

    def _knobs(self) -> list[FreeNumber]:
        project, controller = self.project, self.project.controller
        given = {key: getattr(controller, key) for key in self._keys}
        tied = {*plant_parameters(project), *names_in(controller.smith_model, project)}
        used = names_in(tuple(given.values()), project) - tied
        knobs = [knob for key, value in given.items() for knob in self._knobs_of(key, value, used)]
        taken = {knob.name for knob in knobs}
        return knobs + [
            free_number("parameter " * (name in taken) + name, _PARAMETER, SearchAxis(value, scale=float(value == 0)))
            for name, value in project.parameters
            if name in used
        ]

    def _knobs_of(self, key: str, value: Any, own: set[str]) -> Iterator[FreeNumber]:
        """An expression in the parameters stays as it was typed, other than a number in front of a gain."""
        project, parameters = self.project, dict(self.project.parameters)
        names = names_in(value, project)
        if key in ("K", "L", "Q"):
            yield from self._entries(key, value)
        elif names:
            if key in ("tf", GAIN) and (not names & own or re.match(f"[-+]?{parser.NUMBER}", parser.plain(value))):
                yield replace(free_number(GAIN, _FACTOR, SearchAxis(1.0)), shown="as typed")
        elif key == "tf":
            yield from self._typed(typed_model(project))
        elif key in _WANTED_CORNERS:
            self._lists[key] = tuple(upper(roots_given(value, key, parameters)))
            for place, root in enumerate(self._lists[key]):
                yield free_root(_root_name(key, place), key, place, root, _WANTED_CORNERS[key] * 1.5**place)
        elif key == "alpha":
            yield free_filter_pole(key, float(value_of(value, key, parameters)))
        elif (number := float(value_of(value, key, parameters))) or key == GAIN:
            axis, unit = _number_axis(key, number or 1.0, project.sample_time)
            yield free_number(key, key, axis, unit=unit)

    def _entries(self, key: str, entries: tuple[Any, ...]) -> Iterator[FreeNumber]:
        """A gain may change its sign. A weight of zero stays zero."""
        parameters = dict(self.project.parameters)
        numbers = [float(value_of(entry, key, parameters)) for entry in entries]
        for place, number in enumerate(numbers):
            if not names_in(entries[place], self.project) and (number or key != "Q"):
                scale = 0.0 if key == "Q" else (abs(number) or max(map(abs, numbers)) or 1.0) / 10
                yield free_number(f"{key} {place + 1}", key, SearchAxis(number, scale=scale), place)

    def _typed(self, model: Zpk) -> Iterator[FreeNumber]:
        """Roots on the edge of stability are structure: integrators, resonators and notches."""
        self._model, is_in_z = model, model.variable == "z"
        yield free_number(GAIN, GAIN, SearchAxis(float(model.gain) or 1.0))
        for key, roots, usual in (("zeros", model.zeros, 0.3), ("poles", model.all_poles, 3.0)):
            self._lists[key] = tuple(upper(roots))
            for place, root in enumerate(self._lists[key]):
                is_on_edge = abs(root.size_squared - 1) * 10**14 < 1 if is_in_z else not root.re
                if not is_on_edge and (root != ORIGIN or roots.count(ORIGIN) <= _MOST_FREE_AT_ORIGIN):
                    period = None if is_in_z else self.project.sample_time
                    yield free_root(_root_name(key, place), key, place, root, usual * 1.5**place, period)


def typed_model(project: Project) -> Zpk:
    """Of a controller that is given as text, with w read as s."""
    controller, parameters = project.controller, dict(project.parameters)
    if isinstance(controller, Direct):
        return controller.model(parameters, project.sample_time)
    text = controller.tf if isinstance(controller, LeadLagMethod) else ""
    return replace(
        read_model(renamed(text, "w", "s") if isinstance(controller, WPlane) else text, parameters), variable="s"
    )


def typed_text(controller: ControllerSpec, model: Zpk) -> str:
    text = model_text(model)
    return renamed(text, "s", "w") if isinstance(controller, WPlane) else text


def with_locks_of(old: Project, new: Project) -> Project:
    """Roots are named by their places, which writing them out can change. The locks follow the roots."""
    if not old.tuning.locked:
        return new
    knobs, locked = FreeParameters(new).knobs, []
    for was in (knob for knob in FreeParameters(old).knobs if knob.name in old.tuning.locked):
        same = [k.name for k in knobs if (k.key, k.shown) == (was.key, was.shown) and k.name not in locked]
        locked += [was.name] if was.name in same else same[:1]
    is_same = set(locked) == set(old.tuning.locked)
    return new if is_same else replace(new, tuning=replace(new.tuning, locked=tuple(locked)))


def _keys_of(controller: ControllerSpec) -> list[str]:
    keys, idle = _KEYS[controller.kind], set[str]()
    if isinstance(controller, LeadLagMethod) and controller.compensator:
        keys = ("phase_margin", "crossover", "ratio")
        if controller.compensator == "lead" and None not in (controller.phase_margin, controller.crossover):
            idle.add("ratio")
    if getattr(controller, "Q", None) is None:
        idle.add("R")
    if controller.reads_states:
        idle |= {"estimator_poles", "L", "process_noise"}
    return [key for key in keys if key not in idle and getattr(controller, key) is not None]


def _root_name(key: str, place: int) -> str:
    return f"{key.removesuffix('s').replace('_', ' ')} {place + 1}"


def _number_axis(key: str, start: float, period: float) -> tuple[SearchAxis, str]:
    """With its unit."""
    return {
        "ti": (SearchAxis(start, 3 * period, -1, period / 100), "s"),
        "td": (SearchAxis(start, 0.3 * period, -1, period / 100), "s"),
        "time_constant": (SearchAxis(start, period, -1, period / 20), "s"),
        "crossover": (SearchAxis(start, 1 / period, 1, high=3 / period), "rad/s"),
        "phase_margin": (SearchAxis(start, 55.0, 0, 1, 170), "°"),
        "ratio": (SearchAxis(start, 10.0, 0, 1.1, 1000), ""),
    }.get(key, (SearchAxis(start), ""))
