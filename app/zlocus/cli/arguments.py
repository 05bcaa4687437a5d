"""The commands' arguments."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from zlocus.cli import commands
from zlocus.errors import InputError, suggestion
from zlocus.export.targets import TARGETS
from zlocus.project.document import SUFFIX
from zlocus.sampling.methods import METHODS


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    """The options, whose `run` takes them and does the work."""
    parser = argparse.ArgumentParser(
        prog="zlocus",
        usage="zlocus [FILE]\n       zlocus COMMAND ...",
        description="A studio for designing digital controllers. With no command, it opens the window.",
    )
    names = _add_commands(parser)
    if not arguments:
        return argparse.Namespace(run=commands.open_window, file=None)
    first = arguments[0]
    if first not in names and not first.startswith("-"):
        if not (first.endswith(SUFFIX) or Path(first).exists()):
            raise InputError(f"{first} is neither a file nor a command. {suggestion(first, names)}")
        if len(arguments) > 1:
            raise InputError(f"The window opens one file and takes no options, so {arguments[1]} has no meaning.")
        return argparse.Namespace(run=commands.open_window, file=Path(first))
    # A leading space keeps argparse from taking an expression such as -1/(s+1) for an option.
    return parser.parse_args([f" {word}" if re.match(r"-(?!-|h$)", word) else word for word in arguments])


def _add_commands(parser: argparse.ArgumentParser) -> list[str]:
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND", prog="zlocus")

    def add(
        name: str, run: Callable[[argparse.Namespace], None], summary: str, subject: str
    ) -> argparse.ArgumentParser:
        command = subparsers.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=run)
        if subject == "text":
            command.add_argument("text", metavar="TEXT", help="a transfer function, such as '0.1/(s(s+0.1))'")
        else:
            command.add_argument("file", metavar="FILE", type=Path, help=f"a {SUFFIX} project")
        command.add_argument("--json", action="store_true", help="print JSON instead of text")
        return command

    add("model", commands.model, "show how a transfer function is read", "text")

    c2d = add("c2d", commands.c2d, "discretize a transfer function in s", "text")
    c2d.add_argument("--ts", required=True, metavar="H", help="the sample time: 0.005, 5ms or 200Hz")
    c2d.add_argument("--method", default="zoh", metavar="M", help=f"{', '.join(METHODS)} (default: zoh)")
    c2d.add_argument("--prewarp", metavar="W", help="the frequency in rad/s at which tustin is exact")

    add("analyze", commands.analyze, "report a project's stability, margins and step figures", "file")

    simulate = add("simulate", commands.simulate, "list the samples of a unit reference step", "file")
    simulate.add_argument("--steps", type=int, default=50, metavar="N", help="how many samples (default: 50)")

    export = add("export", commands.export, "write the controller as code or as an equation", "file")
    export.add_argument("--to", choices=list(TARGETS), default="c", help="the target (default: c)")
    export.add_argument("--number", choices=["float64"], default="float64", help="the number format")
    export.add_argument("--name", help="the name of the files and functions (default: from the project)")
    export.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="the folder (default: this one)")
    export.add_argument("--force", action="store_true", help="replace files that exist")
    return list(subparsers.choices)
