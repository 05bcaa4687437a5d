"""Writing the controller out."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from zlocus.cli.command import Command, add_project, show
from zlocus.errors import InputError
from zlocus.export.targets import TARGETS, export_files
from zlocus.export.wording import name_from_title
from zlocus.files import write_atomically
from zlocus.project.evaluation import control_law
from zlocus.project.reader import read_project


def _arguments(parser: ArgumentParser) -> None:
    add_project(parser)
    parser.add_argument("--to", choices=list(TARGETS), default="c", help="the target (default: c)")
    parser.add_argument("--number", choices=["float64"], default="float64", help="the number format")
    parser.add_argument("--name", help="the name of the files and functions (default: from the project)")
    parser.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="the folder (default: this one)")
    parser.add_argument("--force", action="store_true", help="replace files that exist")


def export(options: Namespace) -> None:
    project = read_project(options.file)
    title = project.name or options.file.stem
    files = export_files(control_law(project), options.to, options.name or name_from_title(title), title)
    paths = [options.out / name for name in files]
    for path in paths:
        if path.exists() and not options.force:
            raise InputError(f"{path} exists. Give --force to replace it.")
    try:
        options.out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {options.out} cannot be made: {error.strerror}.") from None
    for path in paths:
        write_atomically(path, files[path.name])
    show(options, lambda: {"files": list(map(str, paths))}, lambda: "\n".join(f"Wrote {path}" for path in paths))


COMMANDS = [Command("export", "write the controller as code or as an equation", _arguments, export)]
