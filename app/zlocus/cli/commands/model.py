"""Reading a model."""

from argparse import Namespace

from zlocus.cli import json_output, text_output
from zlocus.cli.command import Command, add_text, show
from zlocus.lti.expression import read_model


def model(options: Namespace) -> None:
    result = read_model(options.text).minimal()
    show(options, lambda: json_output.read_model_data(result), lambda: text_output.model_report(result, None))


COMMANDS = [Command("model", "show how a transfer function is read", add_text, model)]
