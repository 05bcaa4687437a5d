"""The coefficients as JSON and as CSV, for other programs to read."""

import csv
import io
import json
import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from zlocus.export.equation import equation_notes
from zlocus.export.naming import Naming
from zlocus.export.tables import as_text_cell
from zlocus.export.wording import implementation_lines, opening_lines
from zlocus.lti.model import Zpk
from zlocus.program.steps import Narrow
from zlocus.quantization.structure_choice import Build
from zlocus.realization.shift_forms import biquads

# A model with more poles than this gets no second-order sections.
_MOST_POLES_IN_SECTIONS = 200


def json_files(built: Build, naming: Naming) -> dict[str, str]:
    law, routine = built.analysis.law, built.routine
    program = routine.program
    data = {
        "notes": _notes(built, naming),
        "sample_time": law.sample_time,
        "limits": law.limits and [end if math.isfinite(end) else None for end in law.limits],
        **{part: _forms(model) for part, model in _models(built).items()},
        "number": routine.number.key,
        "structure": built.chosen.key,
        "full_scale": routine.full_scales,
        "operating_point": asdict(law.operating_point),
        "constants": dict(program.constants),
        "initial": dict(program.initial),
        "states": program.states,
        "delay_lines": dict(program.lines),
        **{
            phase: [
                {"step": type(step).__name__.lower()}
                | {key: None if value in (math.inf, -math.inf) else value for key, value in asdict(step).items()}
                for step in steps
            ]
            for phase, steps in (("output", program.output), ("update", program.update), ("preset", built.preset.steps))
        },
    }
    return {f"{naming.name}.json": _json_text(data) + "\n"}


def csv_files(built: Build, naming: Naming) -> dict[str, str]:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([("part", "name", "value"), *_rows(built, naming)])
    return {f"{naming.name}.csv": text.getvalue()}


def _rows(built: Build, naming: Naming) -> Iterator[tuple[str, str, object]]:
    law, program = built.analysis.law, built.routine.program
    for note in _notes(built, naming):
        yield "note", "", as_text_cell(note)
    yield "loop", "sample_time", law.sample_time
    for part, model in _models(built).items():
        for letter, values in zip("ba", model.difference_coefficients(), strict=True):
            yield from ((part, f"{letter}{age}", value) for age, value in enumerate(values))
    yield from (("constant", name, value) for name, value in program.constants)
    for step in program.steps:
        yield from ((f"sum {step.target}", name, value) for value, name in getattr(step, "terms", ()))
        if isinstance(step, Narrow):
            yield f"sum {step.target}", "shift", step.bits


def _notes(built: Build, naming: Naming) -> list[str]:
    return [*opening_lines(built, naming), *implementation_lines(built), *equation_notes(built.analysis.law)]


def _models(built: Build) -> dict[str, Zpk]:
    law = built.analysis.law
    return {} if law.reads_states else {"feedback": law.feedback, "reference": law.reference}


def _forms(model: Zpk) -> dict[str, Any]:
    """Return a model as coefficients, as roots and gain, and as second-order sections (`sos`) in SciPy's layout."""
    b, a = model.difference_coefficients()
    zeros, poles = ([[root.real, root.imag] for root in map(complex, own)] for own in (model.zeros, model.all_poles))
    sections = [[*own.b, *own.a] for own in biquads(model)] if len(poles) <= _MOST_POLES_IN_SECTIONS else None
    return {"b": b, "a": a, "gain": float(model.gain), "zeros": zeros, "poles": poles, "sos": sections}


def _json_text(data: dict[str, Any]) -> str:
    """Return the data as JSON, with a line for each note, form and step."""

    def spread(value: Any) -> str:
        if isinstance(value, dict) and value:
            return (
                "{\n" + ",\n".join(f"    {json.dumps(key)}: {json.dumps(own)}" for key, own in value.items()) + "\n  }"
            )
        if isinstance(value, list) and value and isinstance(value[0], str | dict):
            return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in value) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'  "{key}": {spread(value)}' for key, value in data.items()) + "\n}"
