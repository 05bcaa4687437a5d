"""Between s and z."""

from argparse import ArgumentParser, Namespace

from zlocus.cli import json_output, text_output
from zlocus.cli.command import Command, add_sample_time, add_text, show
from zlocus.lti.expression import read_model
from zlocus.lti.quantities import RADIANS_PER_SECOND, read_quantity
from zlocus.sampling.methods import METHODS, discretize
from zlocus.sampling.timing import read_sample_time


def _c2d_arguments(parser: ArgumentParser) -> None:
    add_text(parser)
    add_sample_time(parser)
    parser.add_argument("--method", default="zoh", metavar="M", help=f"{', '.join(METHODS)} (default: zoh)")
    parser.add_argument("--prewarp", metavar="W", help="the frequency in rad/s at which tustin is exact")


def c2d(options: Namespace) -> None:
    sample_time = read_sample_time(options.ts)
    prewarp = None if options.prewarp is None else read_quantity(options.prewarp, RADIANS_PER_SECOND)[0]
    result = discretize(read_model(options.text).minimal(), sample_time, options.method, prewarp)
    show(
        options,
        lambda: json_output.model_data(result, sample_time),
        lambda: text_output.model_report(result, sample_time),
    )


COMMANDS = [Command("c2d", "discretize a transfer function in s", _c2d_arguments, c2d)]
