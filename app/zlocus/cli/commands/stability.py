"""The `stability` command: stability tests, and the stable range of a parameter."""

from argparse import ArgumentParser, Namespace

from zlocus.cli.command import Command


def _arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("text", metavar="POLY", help="a polynomial in z or s, such as 'z^2-z+0.5', or a project file")
    add("--over", metavar="NAME", help="find the stable intervals of this parameter")
    add("--between", nargs=2, metavar=("LOW", "HIGH"), help="where to search, if --over cannot be solved exactly")
    add("--set", action="append", default=[], metavar="NAME=VALUE", help="give a parameter a value; may be repeated")
    add("--radius", metavar="R", help="test against the circle |z| = R")
    add("--sigma", metavar="S", help="test against the line Re s = -S")
    add("--test", metavar="T", help="show one table only: raible, jury, schur-cohn or routh")
    add("--fractions", action="store_true", help="write the tables in exact fractions")
    add("--latex", action="store_true", help="write the tables as LaTeX")


def stability(options: Namespace) -> None:
    from zlocus.cli.stability_output import report

    report(options)


COMMANDS = [Command("stability", "test a polynomial, or find the stable range of a parameter", _arguments, stability)]
