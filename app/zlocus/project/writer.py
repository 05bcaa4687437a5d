"""The writer of project files."""

import re
from collections.abc import MutableMapping
from dataclasses import asdict, fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

from zlocus.decoding import read_text, with_unix_line_ends
from zlocus.design.spec import ControllerSpec
from zlocus.errors import InputError
from zlocus.files import write_atomically
from zlocus.notation.parser import NUMBER
from zlocus.notation.quantities import frequency_text, round_decibels, shortest
from zlocus.notation.typed_numbers import read_frequency, read_ratio
from zlocus.project.document import BLOCKS, FORMAT, SETTINGS, Kept, Matrices, Project
from zlocus.project.reader import parse_project
from zlocus.project.requirements import REQUIREMENTS

_ROUND_DIGITS = 9
_INLINE_TABLES = ("operating_point",)


def write_project(project: Project, path: Path) -> None:
    """Save the project. Saving over a project file keeps its comments, its layout and its line ends."""
    try:
        earlier = read_text(path, keeps_line_ends=True)
        parse_project(with_unix_line_ends(earlier))
    except InputError:
        earlier = ""
    text = project_text(project, with_unix_line_ends(earlier))
    is_crlf = 2 * earlier.count("\r\n") > earlier.count("\n")
    write_atomically(path, text.replace("\n", "\r\n") if is_crlf else text)


def project_text(project: Project, earlier: str = "") -> str:
    """Return the project as TOML, with the comments and layout of the `earlier` text where that can be done."""
    # Imported here, because a launch can do without it.
    import tomlkit

    document = tomlkit.parse(earlier)
    _update(document, _entries(project))
    text = tomlkit.dumps(document)
    # Some hand-made layouts, such as dotted keys, cannot be edited in place.
    if earlier and not _reads_as(text, project):
        return project_text(project)
    return text


def _reads_as(text: str, project: Project) -> bool:
    try:
        return parse_project(text) == project
    except InputError:
        return False


class _Default(NamedTuple):
    """A value that goes without saying: it is written only where the file has its key already."""

    value: Any


def _entries(project: Project) -> dict[str, Any]:
    plant = _plant_entries(project.plant) | {name: getattr(project, name) for name in BLOCKS if getattr(project, name)}
    if project.limits:
        plant["limits"] = list(project.limits)
    if project.operating_point:
        plant["operating_point"] = asdict(project.operating_point)
    entries = {
        "format": FORMAT,
        "name": project.name,
        "notes": project.notes,
        "sample_time": project.sample_time,
        "computation_delay": project.computation_delay,
        "frequency_unit": _Default("rad/s") if project.frequency_unit == "rad/s" else project.frequency_unit,
        "parameters": dict(project.parameters),
        "plant": plant,
        "controller": _controller(project.controller),
        "requirements": {name: _limit(name, limit) for name, limit in project.requirements},
        **{name: _settings(getattr(project, name)) for name in SETTINGS},
        "ranges": {name: list(ends) for name, ends in project.ranges},
        "kept": list(map(_kept, project.kept)),
    }
    return {key: value for key, value in entries.items() if value}


def _controller(spec: ControllerSpec) -> dict[str, Any]:
    return {"kind": spec.kind, **_settings(spec)}


def _kept(design: Kept) -> dict[str, Any]:
    tables = {
        "parameters": dict(design.parameters),
        "controller": _without_defaults(_controller(design.controller)),
        "filter": _without_defaults(_settings(design.filter)),
    }
    return {"name": design.name, "sample_time": design.sample_time} | {key: own for key, own in tables.items() if own}


def _settings(settings: Any) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if is_dataclass(value):
            return _without_defaults(_settings(value))
        return list(map(plain, value)) if isinstance(value, tuple) else value

    values = [
        (field, getattr(settings, field.name)) for field in sorted(fields(settings), key=lambda f: f.kw_only is True)
    ]
    return {
        field.name: _Default(plain(value))
        if value == field.default
        else (_frequency if field.metadata.get("is_frequency") else plain)(value)
        for field, value in values
        if value is not None
    }


def _limit(name: str, limit: float) -> float | str:
    """Return a requirement's limit, with its unit if it is a round number in Hz or in dB."""
    requirement = REQUIREMENTS.get(name)
    if requirement and requirement.is_ratio and (level := round_decibels(limit)) is not None:
        text = f"{shortest(level)} dB"
        return text if read_ratio(text) == limit else limit
    return _frequency(limit) if requirement and requirement.unit == "rad/s" else limit


def _frequency(frequency: float) -> float | str:
    """Return a frequency in rad/s or, if it is a round number in Hz, as text in that unit."""
    text = frequency_text(frequency, "Hz", _ROUND_DIGITS)
    return text if frequency and read_frequency(text, "Hz") == frequency else frequency


def _plant_entries(plant: str | Matrices) -> dict[str, Any]:
    if isinstance(plant, str):
        return {"tf": plant}
    grids = zip("ABCD", (plant.a, plant.b, plant.c, plant.d), strict=True)
    entries: dict[str, Any] = {name: [[_entry(text) for text in row] for row in grid] for name, grid in grids}
    if plant.delay != "0":
        entries["delay"] = _entry(plant.delay)
    if plant.discrete:
        entries["discrete"] = True
    return entries


def _entry(text: str) -> str | float:
    """Return a matrix entry as a bare number if that reads back as the same text, and otherwise as it is."""
    if not re.fullmatch(f"-?{NUMBER}", text) or shortest(float(text)) != text:
        return text
    return int(text) if text.lstrip("-").isdigit() else float(text)


def _update(table: MutableMapping[str, Any], entries: dict[str, Any]) -> None:
    """Edit the TOML table in place to hold these entries, leaving alone those that have not changed."""
    for key in [key for key in table if key not in entries]:
        del table[key]
    for key, value in entries.items():
        if isinstance(value, dict):
            if key in table:
                _update(table[key], value)
            elif key in _INLINE_TABLES:
                table[key] = _laid_out(key, value)
            elif explicit := _without_defaults(value):
                table[key] = {name: _laid_out(name, entry) for name, entry in explicit.items()}
        elif isinstance(value, _Default):
            if key in table and table[key] != value.value:
                table[key] = value.value
        elif key not in table or table[key] != value:
            table[key] = _laid_out(key, value)


def _laid_out(key: str, value: Any) -> Any:
    """Return the value as it is to be written. A list of small tables, such as blocks, gets a line for each."""
    import tomlkit

    def inline(entries: dict[str, Any]) -> Any:
        table = tomlkit.inline_table()
        table.update(entries)
        return table

    if key in _INLINE_TABLES:
        return inline(value)
    if key == "kept" or not (isinstance(value, list) and value and isinstance(value[0], dict)):
        return value
    lines = tomlkit.array().multiline(True)
    lines.extend(map(inline, value))
    return lines


def _without_defaults(entries: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if not isinstance(value, _Default)}
