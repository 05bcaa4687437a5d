"""Exact numbers, polynomials and tables as plain text and as LaTeX."""

import re
from decimal import MAX_EMAX, MIN_EMIN, Context

from flint import fmpq, fmpq_poly

from zlocus.analysis.stability.table import Row, StabilityTable
from zlocus.notation.formula import GLUE
from zlocus.notation.quantities import MINUS

# The value of `digits` that asks for fractions, where they are short enough to read.
FRACTIONS = 0
MARKS = {True: "✓", False: "✗", None: ""}

# A longer fraction is shown as a decimal.
_LONGEST_FRACTION_BITS = 100
_LONG_FRACTION_DIGITS = 17
# A decimal is worked out from this many leading bits of each side of a fraction, with this many digits to spare.
_KEPT_BITS, _GUARD_DIGITS = 192, 60
_MOST_TERMS = 12
_RAISED = str.maketrans("0123456789k−", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵏ⁻")
_LOWERED = str.maketrans("0123456789kn−", "₀₁₂₃₄₅₆₇₈₉ₖₙ₋")
_LATEX = str.maketrans({MINUS: "-", "×": r"\times ", "Δ": r"\Delta", "≈": r"\approx "})


def decimal_text(number: fmpq, digits: int) -> str:
    """Return the number as a decimal, in the notation of Formula. It may lie far outside the range of floats."""
    context = Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    wide = Context(prec=digits + _GUARD_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX)
    p_shift, q_shift = (max(part.bit_length() - _KEPT_BITS, 0) for part in (number.p, number.q))
    quotient = wide.divide(int(number.p >> p_shift), int(number.q >> q_shift))
    value = context.normalize(wide.multiply(quotient, wide.power(2, p_shift - q_shift)))
    text = f"{value:f}" if -5 < value.adjusted() < max(digits, 6) else re.sub(r"e\+?(.+)", r"×10^{\1}", f"{value:e}")
    return text.replace("-", MINUS)


def entry_text(number: fmpq, digits: int) -> str:
    """Return an entry as a decimal of so many digits or, for FRACTIONS, as a fraction if that is short."""
    if digits != FRACTIONS:
        return decimal_text(number, digits)
    is_short = number.height_bits() <= _LONGEST_FRACTION_BITS
    return str(number).replace("-", MINUS) if is_short else f"≈{decimal_text(number, _LONG_FRACTION_DIGITS)}"


def polynomial_text(polynomial: fmpq_poly, variable: str, digits: int = 5) -> str:
    """Return the polynomial in the notation of Formula, with the middle of a long one left out."""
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
    """Return text in the notation of Formula as Unicode, with real superscripts and subscripts."""
    text = re.sub(r"\^\{(.*?)\}", lambda raised: raised[1].translate(_RAISED), text)
    return re.sub(r"_\{(.*?)\}", lambda lowered: lowered[1].translate(_LOWERED), text)


def remark_text(row: Row) -> str:
    return "  ".join(filter(None, (MARKS[row.entries[0].passes], readable(row.remark), row.event)))


def as_text(table: StabilityTable, digits: int) -> str:
    """Return the table aligned for a fixed font.

    The deciding entries are in brackets, and the numbers are written so that a program can read them.
    """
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
    """Return the table as an array for math mode, with the deciding entries boxed. It needs amsmath and amssymb."""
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
