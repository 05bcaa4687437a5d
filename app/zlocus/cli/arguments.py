"""The commands' arguments."""

import argparse
import pkgutil
import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from zlocus.cli import commands
from zlocus.cli.window import open_window
from zlocus.errors import InputError, suggestion
from zlocus.project.document import SUFFIX


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse the command line into options. Their `run` takes them and does the work."""
    if not arguments or (len(arguments) == 1 and arguments[0].endswith(SUFFIX)):
        # The window opens sooner without the commands' modules.
        return argparse.Namespace(run=open_window, file=Path(arguments[0]) if arguments else None)
    parser = argparse.ArgumentParser(
        prog="zlocus",
        usage="zlocus [FILE]\n       zlocus COMMAND ...",
        description="A studio for designing digital controllers. With no command, it opens the window.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    names = _add_commands(parser)
    first = arguments[0]
    if first not in names and not first.startswith("-"):
        if not (first.endswith(SUFFIX) or Path(first).exists()):
            raise InputError(f"{first} is neither a file nor a command. {suggestion(first, names)}")
        if len(arguments) > 1:
            raise InputError(f"The window opens one file and takes no options, so {arguments[1]} has no meaning.")
        return argparse.Namespace(run=open_window, file=Path(first))
    # A leading space keeps argparse from taking an expression such as -1/(s+1) for an option.
    return parser.parse_args([f" {word}" if re.match(r"-(?!-|h$)", word) else word for word in arguments])


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"zlocus {version('zlocus')}")
        parser.exit()


def _add_commands(parser: argparse.ArgumentParser) -> list[str]:
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND", prog="zlocus")
    for module in pkgutil.iter_modules(commands.__path__):
        for command in import_module(f"{commands.__name__}.{module.name}").COMMANDS:
            subparser = subparsers.add_parser(command.name, help=command.summary, description=command.summary)
            subparser.set_defaults(run=command.run)
            command.add_arguments(subparser)
            subparser.add_argument("--json", action="store_true", help="print JSON instead of text")
    return list(subparsers.choices)
