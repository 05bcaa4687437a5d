"""A table of a project file, whose getters check types."""

from collections.abc import Callable, Iterable
from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from zlocus.errors import InputError, suggestion
from zlocus.notation.quantities import shortest
from zlocus.notation.typed_numbers import read_frequency
from zlocus.project.document import Numbers, TextMatrix

Settings = TypeVar("Settings")
_A_NUMBER = "a finite number, without quotes"
# About the largest float. An integer in the file may be larger still.
_LARGEST_NUMBER = 1e308


class TomlTable:
    """A TOML table whose getters check types. A getter with no default needs its key."""

    def __init__(self, entries: dict[str, Any], prefix: str) -> None:
        self.entries = entries
        self._prefix = prefix

    def allow(self, keys: Iterable[str]) -> None:
        """Refuse any key other than these."""
        known = list(keys)
        for key in self.entries:
            if key not in known:
                raise InputError(f"The key {self._prefix}{key} is unknown. {suggestion(key, known)}")

    def get(self, key: str, kind: type, wanted: str, default: Any = None) -> Any:
        """Return the value of a key, which must be of type `kind`. `wanted` describes that type in the error."""
        if key not in self.entries and default is None:
            raise InputError(f"The key {self._prefix}{key} is missing.")
        value = self.entries.get(key, default)
        if not isinstance(value, kind):
            raise self.mistake(key, wanted)
        return value

    def mistake(self, key: str, wanted: str) -> InputError:
        return InputError(f"{self._prefix}{key} must be {wanted}.")

    def table(self, key: str, default: dict[str, Any] | None = None) -> "TomlTable":
        return TomlTable(self.get(key, dict, f"a table, written [{key}]", default), f"{self._prefix}{key}.")

    def tables(self, key: str) -> list["TomlTable"]:
        wanted = f"a list of tables, each written [[{key}]]"
        entries = self.get(key, list, wanted, [])
        if not all(isinstance(entry, dict) for entry in entries):
            raise self.mistake(key, wanted)
        return [TomlTable(entry, f"{self._prefix}{key}.") for entry in entries]

    def text(self, key: str, default: str | None = None) -> str:
        return self.get(key, str, "text in quotes", default)

    def choice(self, key: str, choices: Iterable[str], default: str) -> str:
        value, known = self.text(key, default), list(choices)
        if value not in known:
            raise InputError(f"{self._prefix}{key} cannot be {value!r}. {suggestion(value, list(filter(None, known)))}")
        return value

    def number(self, key: str) -> float:
        value = self.get(key, object, "")
        if not is_number(value):
            raise self.mistake(key, _A_NUMBER)
        return float(value)

    def read(self, key: str, read: Callable[[str], float]) -> float:
        """Return what `read` makes of an entry that is text, such as a number with its unit."""
        try:
            return read(self.text(key))
        except InputError as error:
            raise InputError(f"{self._prefix}{key}: {error}") from None

    def typed(self, key: str, hint: Any, default: Any) -> Any:
        """Return the value of an optional key, which must be of the type that the hint says."""
        return self._typed(key, self.entries[key], hint) if key in self.entries else default

    def numbers(self, check: Callable[[str, float], None]) -> Numbers:
        """Return every entry as a (name, number) pair, once `check` has passed each."""
        numbers = tuple((key, self.number(key)) for key in self.entries)
        for name, value in numbers:
            check(name, value)
        return numbers

    def expression(self, key: str, default: str | None = None) -> str:
        """Return a number or an expression, as text."""
        return self._as_expression(key, self.get(key, object, "", default))

    def grid(self, key: str, default: list[Any] | None = None) -> TextMatrix:
        """Return a matrix of numbers or expressions, as text."""
        wanted = "a list of rows, such as [[0, 1], [0, 0]]"
        rows = self.get(key, list, wanted, default)
        if not all(isinstance(row, list) for row in rows):
            raise self.mistake(key, wanted)
        return tuple(tuple(self._as_expression(key, entry) for entry in row) for row in rows)

    def settings(self, kind: type[Settings], also_allowed: Iterable[str] = ()) -> Settings:
        """Return the table as the dataclass `kind`, which has a field for each key.

        The type hints of the fields say what each value may be.
        """
        own, hints = fields(kind), get_type_hints(kind)  # type: ignore[arg-type]
        self.allow([*also_allowed, *(field.name for field in own)])
        values: dict[str, Any] = {}
        for field in own:
            if field.name in self.entries or (field.default is MISSING and field.default_factory is MISSING):
                value, choices = self.get(field.name, object, ""), field.metadata.get("choices")
                if choices:
                    values[field.name] = self.choice(field.name, choices, "")
                elif field.metadata.get("is_frequency") and isinstance(value, str):
                    values[field.name] = self.read(field.name, lambda text: read_frequency(text, "rad/s"))
                else:
                    values[field.name] = self._typed(field.name, value, hints[field.name])
        return kind(**values)

    def _typed(self, key: str, value: Any, hint: Any) -> Any:
        options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
        if NoneType in options and value == float("inf"):
            return None
        if get_origin(options[0]) is Literal:
            return self.choice(key, get_args(options[0]), "")
        if get_origin(options[0]) is tuple:
            return self._listed(key, value, get_args(options[0]))
        if float in options and is_number(value):
            return float(value)
        if str in options:
            return self._as_expression(key, value)
        if int in options and is_number(value) and value == int(value):
            return int(value)
        if bool in options and isinstance(value, bool):
            return value
        raise self.mistake(key, {bool: "true or false", int: "a whole number"}.get(options[0], _A_NUMBER))

    def _listed(self, key: str, value: Any, hints: tuple[Any, ...]) -> tuple[Any, ...]:
        if not isinstance(value, list):
            raise self.mistake(key, "a list in square brackets")
        if is_dataclass(hints[0]):
            if not all(isinstance(entry, dict) for entry in value):
                raise self.mistake(key, "a list of tables, each in curly brackets")
            tables = (TomlTable(entry, f"{self._prefix}{key}[{place}].") for place, entry in enumerate(value, 1))
            return tuple(table.settings(cast(type, hints[0])) for table in tables)
        if hints[-1] is ...:
            if get_origin(hints[0]) is not tuple:
                # A vector of gains may be written as a matrix of one row or one column.
                is_vector = all(isinstance(row, list) and (len(row) == 1 or len(value) == 1) for row in value)
                value = [entry for row in value for entry in row] if is_vector else value
            hints = hints[:1] * len(value)
        if len(value) != len(hints):
            raise self.mistake(key, f"made of lists of {len(hints)} entries")
        return tuple(self._typed(key, entry, hint) for entry, hint in zip(value, hints, strict=True))

    def _as_expression(self, key: str, value: object) -> str:
        if isinstance(value, str):
            return value
        if not (isinstance(value, int | float) and is_number(value)):
            raise self.mistake(key, "made of finite numbers, or of expressions in quotes")
        return shortest(float(value))


def is_number(value: Any) -> bool:
    """Return whether the value is an int or a float of finite size. A bool is neither."""
    return type(value) in (int, float) and abs(value) < _LARGEST_NUMBER
