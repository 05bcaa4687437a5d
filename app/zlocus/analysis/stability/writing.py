"""Exact numbers, polynomials and tables as plain text and as LaTeX."""

import re
from decimal import MAX_EMAX, MIN_EMIN, Context

from flint import fmpq, fmpq_poly

from zlocus.analysis.stability.table import Row, StabilityTable
from zlocus.notation.formula import GLUE
from zlocus.notation.quantities import MINUS

# For `digits`: fractions, where they are short enough to read.
FRACTIONS = 0
MARKS = {True: "✓", False: "✗", None: ""}

_LONGEST_FRACTION_BITS = 100
_MOST_TERMS = 12
_RAISED = str.maketrans("0123456789k−", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵏ⁻")
_LOWERED = str.maketrans("0123456789kn−", "₀₁₂₃₄₅₆₇₈₉ₖₙ₋")
_LATEX = str.maketrans({MINUS: "-", "×": r"\times ", "Δ": r"\Delta", "≈": r"\approx "})


def decimal_text(number: fmpq, digits: int) -> str:
    """In the notation of Formula. The number may lie far outside the range of floats."""
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    wide = Context(prec=digits + 60, Emin=MIN_EMIN, Emax=MAX_EMAX)
    above, below = (max(part.bit_length() - 192, 0) for part in (number.p, number.q))
    quotient = wide.divide(int(number.p >> above), int(number.q >> below))
    value = context.normalize(wide.multiply(quotient, wide.power(2, above - below)))
    text = f"{value:f}" if -5 < value.adjusted() < max(digits, 6) else re.sub(r"e\+?(.+)", r"×10^{\1}", f"{value:e}")
    return text.replace("-", MINUS)


def entry_text(number: fmpq, digits: int) -> str:
    if digits != FRACTIONS:
        return decimal_text(number, digits)
    is_short = number.height_bits() <= _LONGEST_FRACTION_BITS
    return str(number).replace("-", MINUS) if is_short else f"≈{decimal_text(number, 17)}"


def polynomial_text(polynomial: fmpq_poly, variable: str, digits: int = 5) -> str:
    """In the notation of Formula, with the middle of a long one left out."""
    terms = []
    for power, number in reversed(list(enumerate(polynomial.coeffs()))):
        if number:
            size = decimal_text(abs(number), digits)
            symbol = {0: "", 1: variable}.get(power, f"{variable}^{{{power}}}")
            term = symbol if abs(number) == 1 and symbol else f"{size}{GLUE}{symbol}".removesuffix(GLUE)
            terms.append(f"{MINUS if number < 0 else '+'}{GLUE}{term}")
    if len(terms) > _MOST_TERMS:
        terms[4:-3] = [f"+{GLUE}…"]
    return " ".join(terms).replace(GLUE, "", 1).removeprefix("+")


def readable(text: str) -> str:
    """From the notation of Formula to Unicode."""
    text = re.sub(r"\^\{(.*?)\}", lambda raised: raised[1].translate(_RAISED), text)
    return re.sub(r"_\{(.*?)\}", lambda lowered: lowered[1].translate(_LOWERED), text)


def remark_text(row: Row) -> str:
    return "  ".join(filter(None, (MARKS[row.entries[0].passes], readable(row.remark), row.event)))


def as_text(table: StabilityTable, digits: int) -> str:
    """Aligned for a fixed font, with the deciding entries in brackets and numbers that a program can read."""
    lines = [[readable(table.headings[0]), *(f"{readable(heading)} " for heading in table.headings[1:]), ""]]
    for row in table.rows:
        numbers = [
            ("{} " if passes is None else "[{}]").format(re.sub(r"×10\^\{(.*)\}", r"e\1", entry_text(value, digits)))
            for value, passes in row.entries
        ]
        padding = [""] * (len(table.headings) - 1 - len(numbers))
        lines.append([readable(row.label), *(text.replace(MINUS, "-") for text in numbers), *padding, remark_text(row)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = (
        "  ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), remark]).rstrip()
        for label, *cells, remark in lines
    )
    return "\n".join([*aligned, "", *(readable(note).replace(GLUE, " ") for note in table.notes)])


def as_latex(table: StabilityTable, digits: int) -> str:
    """An array for math mode, with the deciding entries boxed. It needs amsmath and amssymb."""
    width = len(table.headings) - 1
    headings = [r"\text{Row}" if heading == "Row" else heading for heading in table.headings]
    lines = [rf"\begin{{array}}{{l|{'r' * width}|l}}", " & ".join([*headings, r"\\ \hline"])]
    for row in table.rows:
        numbers = [
            ("{}" if passes is None else r"\boxed{{{}}}").format(
                re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", entry_text(value, digits))
            )
            for value, passes in row.entries
        ]
        mark = {True: r"\checkmark", False: r"\times", None: ""}[row.entries[0].passes]
        remark = r"\;".join(filter(None, (mark, row.remark, row.event and rf"\text{{{row.event}}}")))
        lines.append(" & ".join([row.label, *numbers, *[""] * (width - len(numbers)), rf"{remark} \\"]))
    return "\n".join([*lines, r"\end{array}"]).translate(_LATEX)
