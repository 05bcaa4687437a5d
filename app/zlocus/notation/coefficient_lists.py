"""A transfer function typed as lists of coefficients or of roots, turned into an expression and back."""

import re

from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, Roots, upper
from zlocus.notation.expression import read_constant
from zlocus.notation.model_text import factor_text, ratio_text, root_text
from zlocus.notation.parser import NAME, NUMBER
from zlocus.notation.quantities import MINUS, SECONDS, shortest
from zlocus.notation.typed_numbers import Units, as_expression

_COMPLEX = re.compile(rf"(?:(?P<re>[-+]?{NUMBER})(?=[-+±]|$))?(?:(?P<sign>[-+±]?)(?P<im>{NUMBER})?\*?(?P<unit>[ij]))?")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_WRAPPING = re.compile(rf"^(?:{NAME}\s*=\s*)?(?:(?:np\.)?array\((?=\[))?\[*|(?:\]+\)?)?;?$")
_ATOM = re.compile(f"{NUMBER}|{NAME}")


def coefficients_expression(numerator: str, denominator: str, variable: str, dead_time: str) -> str:
    """Return the expression for two lists of coefficients in falling powers, such as `1 0.1 0` or `[1, a, 0]`."""
    above, below = (_polynomial(text, variable) for text in (numerator, denominator))
    return ratio_text("1", [above], [below], _dead_time_factor(dead_time))


def roots_expression(zeros: str, poles: str, gain: str, variable: str, dead_time: str) -> str:
    """Return the expression for a gain and lists of zeros and poles, such as `0, -1±2j`."""
    if not gain.strip():
        raise InputError("The gain is empty.")
    above, below = (_root_factors(text, variable) for text in (zeros, poles))
    gain = _worked_out(gain, {})
    gain = gain if re.fullmatch(f"-?{NUMBER}", gain) else f"({gain})"
    return ratio_text(gain, above, below, _dead_time_factor(dead_time))


def coefficient_lists(model: Zpk) -> tuple[str, str]:
    numerator, denominator = model.polynomials()
    return "  ".join(map(shortest, numerator)), "  ".join(map(shortest, denominator))


def root_list(roots: Roots, variable: str) -> str:
    return ", ".join(root_text(root, variable) for root in upper(roots))


def read_root(text: str) -> Root:
    """Read a real or complex number such as `0.5`, `0.5+0.2j` or `0.5 ± 0.2j`."""
    match = _COMPLEX.fullmatch(_DECIMAL_COMMA.sub(".", _squeezed(text)))
    if not match or not match[0]:
        raise InputError(f"{text.strip() or 'This'} is not a number such as 0.5 or 0.5 ± 0.2j.")
    height = (match["im"] or "1") if match["unit"] else "0"
    return Root(read_constant(match["re"] or "0"), read_constant(height) * (-1 if match["sign"] == "-" else 1))


def _squeezed(text: str) -> str:
    return re.sub(r"\s", "", _with_plain_signs(text))


def _with_plain_signs(text: str) -> str:
    return text.replace(MINUS, "-").replace("+-", "±").replace("+/-", "±")


def _entries(text: str) -> list[str]:
    """Split a list into its entries. As in MATLAB, `1 -2` is two entries and `1 - 2` is one."""
    text = re.sub(r"\s*([-+]\s+|[±*/^]\s*)", lambda operator: operator[1].strip(), _with_plain_signs(text))
    text = _WRAPPING.sub("", text.strip()).strip()
    if re.fullmatch(r"-?0,\d+", text):
        raise InputError(
            f"{text} could be one number or two. Write {text.replace(',', '.')}, or a space after the comma."
        )
    # Where spaces or semicolons part the entries, a comma between digits is a decimal comma.
    if re.search(r"[;\s]", text) and not re.search(r"\.|,\d+,\d", text):
        text = _DECIMAL_COMMA.sub(".", text)
    return [entry for entry in re.split(r"[,;\s]+", text) if entry]


def _bracketed(entry: str) -> str:
    return entry if _ATOM.fullmatch(entry) else f"({entry})"


def _worked_out(text: str, units: Units) -> str:
    """Return the text as an expression. A letter after a number may be a parameter here, so it is no SI prefix."""
    return as_expression(text, units, re.findall(r"(?<![^\W\d])[^\W\dsh](?!\w)", text))


def _dead_time_factor(text: str) -> str:
    text = _worked_out(text, SECONDS)
    if text in ("", "0"):
        return ""
    return text if re.fullmatch(NUMBER, text) else f"{_bracketed(text)}*"


def _polynomial(text: str, variable: str) -> str:
    entries = _entries(text)
    if not entries:
        raise InputError("A list of coefficients is empty.")
    terms = []
    for power, entry in zip(range(len(entries) - 1, -1, -1), entries, strict=True):
        sign, size = ("-", entry[1:]) if entry[0] == "-" and _ATOM.fullmatch(entry[1:]) else ("+", _bracketed(entry))
        symbol = variable if power == 1 else f"{variable}^{power}"
        if size != "0":
            terms.append(sign + (size if power == 0 else symbol if size == "1" else f"{size}*{symbol}"))
    return f"({''.join(terms).removeprefix('+') or 0})"


def _root_factors(text: str, variable: str) -> list[str]:
    factors: list[str] = []
    unmatched: list[Root] = []
    for entry in _entries(text):
        if not _COMPLEX.fullmatch(entry):
            factors.append(
                f"({variable}+{entry[1:]})" if re.fullmatch(f"-{NAME}", entry) else f"({variable}-({entry}))"
            )
            continue
        root = read_root(entry)
        if root.im and "±" not in entry:
            if Root(root.re, -root.im) not in unmatched:
                unmatched.append(root)
                continue
            unmatched.remove(Root(root.re, -root.im))
        factors.append(factor_text(root, variable))
    if unmatched:
        raise InputError(f"A complex root has no conjugate. Write the pair as {root_text(unmatched[0], variable)}.")
    return factors
