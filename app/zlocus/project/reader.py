"""Reading a project file. Every mistake is refused with the key or line that holds it."""

import tomllib
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from zlocus.decoding import read_text
from zlocus.design.kinds import KINDS, Controller
from zlocus.design.law import NO_LIMITS, Limits
from zlocus.errors import InputError, suggestion
from zlocus.lti.expression import check_parameter_name
from zlocus.lti.quantities import shortest
from zlocus.project.document import FORMAT, Grid, Matrices, Numbers, Project
from zlocus.project.requirements import REQUIREMENTS, SETTLING_BAND, check_limit
from zlocus.sampling.methods import METHODS
from zlocus.sampling.timing import exact_period

_TOP_KEYS = ("format", "name", "notes", "sample_time", "parameters", "plant", "controller", "requirements")
_MATRIX_KEYS = ("A", "B", "C", "D", "delay", "discrete")


def read_project(path: Path) -> Project:
    try:
        return parse_project(read_text(path))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def parse_project(text: str) -> Project:
    try:
        top = _Table(tomllib.loads(text + "\n"), "")
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid TOML: {error}.") from None
    version = top.number("format")
    if version > FORMAT:
        raise InputError(f"The file has format {version:g}, from a newer zlocus. This one reads format {FORMAT}.")
    if version != FORMAT:
        raise InputError(f"format must be {FORMAT}.")
    top.allow(_TOP_KEYS)
    sample_time = top.number("sample_time")
    exact_period(sample_time)
    plant, requirements = top.table("plant"), top.table("requirements", {})
    requirements.allow([*REQUIREMENTS, SETTLING_BAND])
    return Project(
        sample_time=sample_time,
        plant=_plant(plant),
        controller=_controller(top.table("controller", {"tf": "1"})),
        limits=_limits(plant),
        parameters=top.table("parameters", {}).numbers(lambda name, _: check_parameter_name(name)),
        requirements=requirements.numbers(check_limit),
        name=top.text("name", ""),
        notes=top.text("notes", ""),
    )


class _Table:
    """A TOML table whose getters check types. A getter with no default needs its key."""

    def __init__(self, entries: dict[str, Any], prefix: str) -> None:
        self.entries = entries
        self._prefix = prefix

    def allow(self, keys: Iterable[str]) -> None:
        known = list(keys)
        for key in self.entries:
            if key not in known:
                raise InputError(f"The key {self._prefix}{key} is unknown. {suggestion(key, known)}")

    def get(self, key: str, kind: type, wanted: str, default: Any = None) -> Any:
        if key not in self.entries and default is None:
            raise InputError(f"The key {self._prefix}{key} is missing.")
        value = self.entries.get(key, default)
        if not isinstance(value, kind):
            raise self.mistake(key, wanted)
        return value

    def mistake(self, key: str, wanted: str) -> InputError:
        return InputError(f"{self._prefix}{key} must be {wanted}.")

    def table(self, key: str, default: dict[str, Any] | None = None) -> "_Table":
        return _Table(self.get(key, dict, f"a table, written [{key}]", default), f"{key}.")

    def text(self, key: str, default: str | None = None) -> str:
        return self.get(key, str, "text in quotes", default)

    def choice(self, key: str, choices: Iterable[str], default: str) -> str:
        value, known = self.text(key, default), list(choices)
        if value not in known:
            raise InputError(f"{self._prefix}{key} cannot be {value!r}. {suggestion(value, known)}")
        return value

    def number(self, key: str) -> float:
        value = self.get(key, object, "")
        if not _is_number(value):
            raise self.mistake(key, "a finite number, without quotes")
        return float(value)

    def numbers(self, check: Callable[[str, float], None]) -> Numbers:
        numbers = tuple((key, self.number(key)) for key in self.entries)
        for name, value in numbers:
            check(name, value)
        return numbers

    def expression(self, key: str, default: str | None = None) -> str:
        return self._as_expression(key, self.get(key, object, "", default))

    def grid(self, key: str, default: list[Any] | None = None) -> Grid:
        wanted = "a list of rows, such as [[0, 1], [0, 0]]"
        rows = self.get(key, list, wanted, default)
        if not all(isinstance(row, list) for row in rows):
            raise self.mistake(key, wanted)
        return tuple(tuple(self._as_expression(key, entry) for entry in row) for row in rows)

    def _as_expression(self, key: str, value: object) -> str:
        if isinstance(value, str):
            return value
        if not (isinstance(value, int | float) and _is_number(value)):
            raise self.mistake(key, "made of finite numbers, or of expressions in quotes")
        return shortest(float(value))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e308


def _plant(table: _Table) -> str | Matrices:
    table.allow(["tf", "limits", *_MATRIX_KEYS])
    matrix_keys = [key for key in _MATRIX_KEYS if key in table.entries]
    if not matrix_keys:
        return table.expression("tf")
    if "tf" in table.entries:
        raise InputError(f"plant.{matrix_keys[0]} goes with matrices, not with tf. In a tf, dead time is exp(-Ls).")
    a, b, c, d = table.grid("A"), table.grid("B"), table.grid("C"), table.grid("D", [[0]])
    return Matrices(a, b, c, d, table.expression("delay", "0"), table.get("discrete", bool, "true or false", False))


def _limits(table: _Table) -> Limits | None:
    if "limits" not in table.entries:
        return None
    wanted = "two numbers, the lower first, such as [-1, 1] or [0, inf]"
    limits = table.get("limits", list, wanted)
    if len(limits) != 2 or not all(_is_number(end) or end in NO_LIMITS for end in limits) or limits[0] >= limits[1]:
        raise table.mistake("limits", wanted)
    return None if tuple(limits) == NO_LIMITS else (float(limits[0]), float(limits[1]))


def _controller(table: _Table) -> Controller:
    kind = KINDS[table.choice("kind", KINDS, "direct")]
    table.allow(["kind", *(field.name for field in fields(kind))])
    getters: dict[str, Callable[[str], Any]] = {
        "method": lambda key: table.choice(key, METHODS, ""),
        "prewarp": table.number,
    }
    return kind(table.expression("tf"), **{key: get(key) for key, get in getters.items() if key in table.entries})
