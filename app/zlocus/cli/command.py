"""The parts that every command has in common."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from zlocus.cli.json_output import with_nulls
from zlocus.project.document import SUFFIX


class Command(NamedTuple):
    """A subcommand of `zlocus`.

    `add_arguments` adds all but --json. A command imports what only it needs when it runs, to start quickly.
    """

    name: str
    summary: str
    add_arguments: Callable[[ArgumentParser], object]
    run: Callable[[Namespace], None]


def add_text(parser: ArgumentParser) -> None:
    parser.add_argument("text", metavar="TEXT", help="a transfer function, such as '0.1/(s(s+0.1))'")


def add_project(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help=f"a {SUFFIX} project")


def add_sample_time(parser: ArgumentParser) -> None:
    parser.add_argument("--ts", required=True, metavar="H", help="the sample time: 0.005, 5ms or 200Hz")


def show(options: Namespace, data: Callable[[], dict[str, Any]], text: Callable[[], str]) -> None:
    """Print a command's result: `data()` as JSON if --json was given, and otherwise `text()`."""
    print(json.dumps(with_nulls(data()), allow_nan=False) if options.json else text())
