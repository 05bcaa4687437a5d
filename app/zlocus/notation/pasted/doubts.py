"""Readings that follow the rules, yet may not be what was meant."""

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from flint import fmpq, fmpq_poly

from zlocus.lti.exact import is_within
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE
from zlocus.notation.evaluate import mentions
from zlocus.notation.pasted.brackets import groups, outline
from zlocus.notation.ratio import Ratio
from zlocus.size_limits import ROOT_RANGE

# Coefficients with a number of digits in this range are taken to be rounded, as are shorter ones that a tool printed.
_PRINTED_DIGITS, _MOST_ROUNDED_DIGITS = 4, 8
# Rounding draws a warning if it could change the denominator at z = 1 by more than this share.
_UNCERTAIN_SHARE = 0.1
# Printed digits are too few for a pole within this distance of z = 1.
_NEAR_ONE = 1e-3
_LONGEST_QUOTE = 200
# The divisions of a longer text are not examined.
_LONGEST_EXAMINED = 10 * _LONGEST_QUOTE
_REMEDY = "Paste the continuous model or more digits, or write an integrator as a factor (z-1)."

# A sign between terms, not that of an exponent or a factor.
_SIGN = re.compile(r"(?<=[^-+*/^ ])(?<![\d.][eE]) ?(?=[-+])")
# In an outline: the factors that touch the bar, a space or a star, and one more factor that is no power of 1/z.
_GAP_BELOW_BAR = re.compile(
    r"(?P<divisor>(?:[\w.^]|[(\[]\0*[)\]])+)(?P<gap> ?\* ?| )(?P<factor>[(\[]\0*[)\]]|[sz]\b)(?!\^[-(])"
)
_LOST_POWER = "“{1}” was read as a difference. If a power was meant, write z^-{2}."
_SLIPS = {
    r"(?<![\w.])([\d.]+e-\d+) ?s(?=\)? ?/|$)": "“{0}” was read as {1} times s. Dead time is written exp(-Ls).",
    r"(?<![\w.])e(?![\w^]| \^)": "“e” was read as 2.718…. Dead time is written exp(-Ls).",
    r"(?<=[-+] )([\d.]*z-(\d))(?![\d.])": _LOST_POWER,
    r"^[^^]*?[\w)] ?[-+] ?([\d.]+ ?z-(\d))(?![\d.])": _LOST_POWER,
    r"(?<=[\w)]) \((\d+(?:\.\d+)?)\)$": "“({1})” was read as a factor. If it numbers the equation, take it out.",
}


def notation_doubts(text: str) -> Iterator[str]:
    """Yield a warning for each part of an expression that may have been misread. Its brackets must match."""
    slips = ((re.search(pattern, text), doubt) for pattern, doubt in _SLIPS.items())
    yield from dict.fromkeys(doubt.format(slip[0], *slip.groups()) for slip, doubt in slips if slip)
    yield from _division_doubts(text, True)


def _division_doubts(text: str, is_outermost: bool) -> Iterator[str]:
    """Yield a warning for each division that may not cover what was meant, at every level of brackets."""
    if "/" not in text or len(text) > _LONGEST_EXAMINED:
        return
    outlined = outline(text)
    cuts = [0, *(sign.end() for sign in _SIGN.finditer(outlined)), len(text)]
    for index, (start, end) in enumerate(pairwise(cuts)):
        if (bar := outlined.find("/", start, end)) < 0 or "," in outlined:
            continue
        before, above, below, rest = text[:start], text[start:bar], text[bar + 1 : end].strip(), text[end:]
        tail = outlined[bar + 1 : end].strip()
        is_bare = not re.search(r"[(\[/]", re.sub(r"\^\(\0*\)", "", tail)) and _has_variable(below)
        is_lower = "^" in below or not _has_variable(rest)
        if (
            is_bare
            and rest
            and is_lower
            and "/" not in outlined[end:]
            and (is_outermost or not re.search(r"[* ]", tail))
        ):
            meant = f"{f'({before}{above.rstrip()})' if index else above.rstrip()}/({text[bar + 1 :].strip()})"
            yield _quoted(f"The division in “{text}” ends before “{rest}”. If it should not, write {meant}.")
        elif touching := re.match(r"[\d.]+[sz](?:\^\d+)?(?!\w)", below):
            yield f"“/{touching[0]}” was read as /({touching[0]}), all of it below the bar."
        elif gap := _GAP_BELOW_BAR.match(tail):
            yield from _multiplier_doubts(below, gap)
        elif is_outermost and index and not rest and re.fullmatch(r"[\d. *]*[sz](?:\^\d+)? ?(?:[-+][^/(]*)?", before):
            yield _quoted(f"Only “{above.strip('+- ')}” is divided. If all should be, write ({before}{above})/{below}.")
    for start, end in groups(text):
        if text[start] in "([{":
            yield from _division_doubts(text[start + 1 : end - 1], False)


def _multiplier_doubts(below: str, gap: re.Match[str]) -> Iterator[str]:
    """Yield a doubt if a factor in s or z multiplies, though it follows the bar. `gap` is a match on the outline."""
    divisor, factor = (below[slice(*gap.span(name))] for name in ("divisor", "factor"))
    if not _has_variable(factor) or "/" in gap.string[gap.end() :]:
        return
    if "*" not in gap["gap"]:
        yield _quoted(
            f"After the space, “{below[gap.start('factor') :]}” multiplies. To divide by it, write /({below})."
        )
    elif "(" in divisor and _has_variable(divisor):
        yield _quoted(f"“{factor}” multiplies. To divide by it, bracket both factors.")


def _has_variable(text: str) -> bool:
    return mentions(text, "[sz]") or bool(re.search(r"(?:T|tau|τ)\w?s\b", text))


def _quoted(doubt: str) -> str:
    """Return a warning that quotes the text, or a general one if it is too long."""
    return doubt if len(doubt) <= _LONGEST_QUOTE else "A division may not reach as far as was meant. Add brackets."


def rounding_doubts(model: Zpk, ratio: Ratio, polynomials: Sequence[Ratio], is_printed: bool) -> Iterator[str]:
    """Yield a warning if the digits of a discrete model are too few to place its poles near z = 1."""
    for given in polynomials:
        if given.below or not given.above or not all(factor in ratio.below for factor in given.above):
            continue
        polynomial = math.prod(given.above, start=fmpq_poly([given.gain]))
        coefficients = [coefficient for coefficient in polynomial.coeffs() if coefficient]
        if polynomial.degree() < 2 or not all(is_within(number, ROOT_RANGE) for number in coefficients):
            continue
        digits = max(map(_digits, coefficients))
        if digits > _MOST_ROUNDED_DIGITS or (digits < _PRINTED_DIGITS and not is_printed):
            continue
        digits = max(digits, _PRINTED_DIGITS)
        rounded = coefficients[:-1] if coefficients[-1] == 1 else coefficients
        error = sum(10.0 ** (Decimal(repr(float(number))).adjusted() - digits + 1) / 2 for number in rounded)
        at_one = abs(float(polynomial(1)))
        if error > _UNCERTAIN_SHARE * at_one:
            if not at_one:
                effect = "put a pole exactly on z = 1, which may be a slow pole or an integrator"
            elif error >= at_one:
                effect = "cannot tell whether a pole is inside, on or outside z = 1"
            else:
                effect = f"leave the slow poles and the DC gain uncertain by about {100 * error / at_one:.0f} %"
            yield f"Coefficients rounded to {digits} digits {effect}. {_REMEDY}"
            return
    if is_printed and PLUS_ONE in model.poles:
        yield "The printed digits put a pole exactly on z = 1. Unless it is an integrator, paste more digits."
    elif is_printed and any(abs(pole.offset) < _NEAR_ONE for pole in model.poles):
        yield f"The printed digits are too few for a pole this near z = 1. {_REMEDY}"


def _digits(number: fmpq) -> int:
    return len(Decimal(repr(float(number))).normalize().as_tuple().digits)
