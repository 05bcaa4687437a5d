"""The `fit` command, which fits a plant to a log."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zlocus.cli.command import Command, show
from zlocus.errors import InputError
from zlocus.notation.quantities import format_number, shortest
from zlocus.sampling.timing import read_sample_time

if TYPE_CHECKING:
    from zlocus.identification.estimates import Fit
    from zlocus.identification.logs.table import Column, LogTable

_TIME_ROLES, _FREQUENCY_ROLES = ("time", "input", "output"), ("frequency", "magnitude", "phase")
_Found = tuple["Fit", dict[str, "Column | None"]]


def _arguments(parser: ArgumentParser) -> None:
    parser.epilog = "COL is a heading, or a column's number from 1. Columns and units that are not given are guessed."
    parser.add_argument("data", metavar="DATA", type=Path, help="a CSV, TSV or text log")
    parser.add_argument(
        "--model",
        choices=("fopdt", "sopdt", "ipdt", "ifopdt", "discrete", "frequency"),
        default="fopdt",
        help="first order (the default), second order, integrating, or integrating with a lag, each with dead time; "
        "a discrete model; or a transfer function for a frequency response",
    )
    for role in (*_TIME_ROLES, *_FREQUENCY_ROLES):
        parser.add_argument(f"--{role}", metavar="COL", help=f"the column of the {role}")
    parser.add_argument("--time-unit", choices=("s", "ms", "us", "ns", "min", "h", "d"))
    parser.add_argument("--frequency-unit", choices=("Hz", "kHz", "MHz", "rad/s"))
    parser.add_argument(
        "--magnitude-unit", choices=("dB", "ratio", "real"), help="with real, the phase is the imaginary part"
    )
    parser.add_argument("--phase-unit", choices=("deg", "rad"))
    parser.add_argument("--decimal", choices=(".", ","), default="", metavar="MARK", help="the decimal mark: . or ,")
    for flag, name in (("--from", "start"), ("--to", "end")):
        parser.add_argument(
            flag, dest=name, type=float, metavar="X", help="crop: in seconds from the first row, or rad/s"
        )
    parser.add_argument("--input-before", type=float, metavar="U", help="the input's level before the first row")
    parser.add_argument("--ts", metavar="H", help="the sample time of a discrete model, or of rows without times")
    parser.add_argument(
        "--order", type=int, default=2, metavar="N", help="poles, for discrete and frequency (default: 2)"
    )
    parser.add_argument("--zeros", type=int, default=0, metavar="N", help="zeros, for frequency (default: 0)")


def fit(options: Namespace) -> None:
    from zlocus.identification.logs.table import read_table

    try:
        table = read_table(options.data, options.decimal)
        result, columns = (_fit_frequency_log if options.model == "frequency" else _fit_time_log)(table, options)
    except InputError as mistake:
        raise InputError(f"{options.data.name}: {mistake}") from None

    def data() -> dict[str, Any]:
        return {
            **result.facts,
            "rms": result.rms,
            "plant": result.plant,
            "parameters": result.parameters,
            "sample_time": result.sample_time,
            "estimates": {each.title: {"value": each.value, "error": each.error} for each in result.estimates},
            "columns": {role: column and column.number for role, column in columns.items()},
            "warnings": result.notes,
        }

    def text() -> str:
        values = "".join(f"{name} = {shortest(value)}; " for name, value in result.parameters.items())
        values += f"Ts = {shortest(result.sample_time)}; " if result.sample_time else ""
        rows = [
            *((role.capitalize(), column.title) for role, column in columns.items() if column),
            *((each.title, each.text) for each in result.estimates),
            ("RMS error", format_number(result.rms, 3)),
            ("Plant", values + result.plant),
        ]
        return "\n".join(
            [*(f"{title:<20}{value}" for title, value in rows), *(f"Note: {note}" for note in result.notes)]
        )

    show(options, data, text)


def _columns(table: "LogTable", options: Namespace, roles: tuple[str, ...]) -> list["Column | None"]:
    names = [getattr(options, role) for role in roles]
    if "0" in names and not any(column.heading == "0" for column in table.columns):
        # Whoever names a column 0 counts from there.
        names = [str(int(name) + 1) if name and name.isdecimal() else name for name in names]
    return [None if name is None else table.column(name) for name in names]


def _fit_time_log(table: "LogTable", options: Namespace) -> _Found:
    from zlocus.identification.discrete_fit import fit_discrete
    from zlocus.identification.logs.column_roles import is_frequency_response, time_roles
    from zlocus.identification.logs.record import record_of
    from zlocus.identification.time_fit import fit_process

    if is_frequency_response(table) and not options.time:
        raise InputError("Its headings are those of a frequency response. Give --model frequency.")
    roles = time_roles(table, *_columns(table, options, _TIME_ROLES))
    period = options.ts and read_sample_time(options.ts)
    roles = replace(roles, unit=options.time_unit or roles.unit)
    record = record_of(table, roles, period).cropped(options.start, options.end)
    if options.model == "discrete":
        result = fit_discrete(record, options.order, period, options.input_before)
    else:
        result = fit_process(record, options.model, options.input_before)
    return result, {role: getattr(roles, role) for role in _TIME_ROLES}


def _fit_frequency_log(table: "LogTable", options: Namespace) -> _Found:
    from zlocus.identification.frequency_fit import fit_response, response_of
    from zlocus.identification.logs.column_roles import frequency_roles

    roles = frequency_roles(table, *_columns(table, options, _FREQUENCY_ROLES))
    units = {f"{role}_unit": getattr(options, f"{role}_unit") for role in _FREQUENCY_ROLES}
    roles = replace(roles, **{key: unit for key, unit in units.items() if unit})
    response = response_of(table, roles).cropped(options.start, options.end)
    result = fit_response(response, options.order, options.zeros)
    return result, {role: getattr(roles, role) for role in _FREQUENCY_ROLES}


COMMANDS = [Command("fit", "fit a plant to a logged test or a frequency response", _arguments, fit)]
