"""The `model` command, which reads a model and writes it for another tool."""

import sys
from argparse import ArgumentParser, Namespace

from zlocus.cli import json_output, text_output
from zlocus.cli.command import Command, add_text, show
from zlocus.errors import InputError
from zlocus.notation.expression import read_model, with_sample_time
from zlocus.notation.other_tools import NOTATIONS
from zlocus.notation.pasted.reading import read_pasted
from zlocus.sampling.timing import read_sample_time
from zlocus.size_limits import MAX_TEXT_LENGTH


def add_arguments(parser: ArgumentParser) -> None:
    add_text(parser)
    parser.epilog = "TEXT may be a display, code or LaTeX pasted from another tool, or - to read standard input."
    parser.add_argument("--to", choices=NOTATIONS, help="print the model in this notation, at full precision")
    parser.add_argument("--ts", metavar="H", help="the sample time of a model in z that does not state one")


def model(options: Namespace) -> None:
    text = _standard_input() if options.text.strip() == "-" else options.text
    given_time = read_sample_time(options.ts) if options.ts else None
    parameters = with_sample_time({}, text, given_time) if given_time else {}
    result, reading = read_model(text, parameters).minimal(), read_pasted(text, parameters)
    if given_time and result.variable == "s":
        raise InputError("--ts goes with a model in z. To sample one in s, use zlocus c2d.")
    sample_time = given_time or reading.sample_time
    written = NOTATIONS[options.to].write(result, sample_time, "G") if options.to else ""
    facts = {"sample_time": sample_time, "warnings": reading.doubts, **({"text": written} if written else {})}
    warnings = [f"Warning: {doubt}" for doubt in reading.doubts]
    if written and warnings and not options.json:
        print(*warnings, sep="\n", file=sys.stderr)
    show(
        options,
        lambda: json_output.read_model_data(result) | facts,
        lambda: written or "\n\n".join([text_output.model_report(result, sample_time), *warnings]),
    )


def _standard_input() -> str:
    try:
        return sys.stdin.read(MAX_TEXT_LENGTH + 1)
    except UnicodeError:
        raise InputError(f"Standard input is not text in {sys.stdin.encoding}.") from None


COMMANDS = [Command("model", "show how a transfer function is read, or convert it", add_arguments, model)]
