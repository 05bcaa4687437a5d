"""Changes to a controller's gain that keep the rest of it as it was typed."""

import re
from collections.abc import Callable

from zlocus.notation import parser
from zlocus.notation.expression import Parameters, with_sample_time
from zlocus.notation.pasted.brackets import is_group, outline
from zlocus.notation.pasted.reading import read_pasted
from zlocus.notation.pasted.statements import sides_of
from zlocus.notation.pasted.translation import is_plain
from zlocus.notation.quantities import round_significant, shortest

GAIN_DIGITS = 4


def scaled_text(text: str, factor: float, parameters: Parameters) -> str:
    """Return the model times `factor`, with its gain factor rounded to a few digits."""
    return with_expression_changed(text, parameters, lambda expression: _scaled(expression, factor, parameters))


def with_expression_changed(text: str, parameters: Parameters, change: Callable[[str], str]) -> str:
    """Return the text with `change` applied to the model's expression.

    In pasted text, that is the statement which gives the model.
    """
    if is_plain(text):
        return change(parser.plain(text))
    # The reading only serves to find the model's statement, so any sample time will do.
    reading = read_pasted(text, with_sample_time(parameters, text, 1.0))
    statements, index = list(reading.translation.statements), reading.index
    if reading.name:
        index = len(statements)
        statements.append(reading.name)
    statements[index] = change(sides_of(statements[index])[1])
    return "; ".join(statements)


def _scaled(text: str, factor: float, parameters: Parameters) -> str:
    """Change the gain factor in front, or put one there. A number that is part of a formula is never changed."""
    if leading := _leading_gain(text, parameters):
        return shortest(round_significant(factor * float(leading), GAIN_DIGITS)) + text[len(leading) :]
    gain = shortest(round_significant(factor, GAIN_DIGITS))
    joined = [gain + text] if re.match(r"\(|[sz]\b", text) else []
    # Take the first spelling in which the next drag will find the gain again.
    return next((trial for trial in (*joined, f"{gain}*{text}") if _leading_gain(trial, parameters)), f"{gain}({text})")


def _leading_gain(text: str, parameters: Parameters) -> str:
    """Return the number in front if it is the only constant factor, or if all the rest is in one bracket.

    That leaves out the 2 of `2pi*f0/s` and of `2*zeta*wn`.
    """
    leading = re.match(f"[-+]?{parser.NUMBER}", text)
    if leading is None:
        return ""
    rest = text[leading.end() :].strip()
    if not is_plain(text):
        # The parser knows nothing of the lists that a call may hold.
        return leading[0] if re.fullmatch(r"(?:\* ?[\w.]*)?\(\0*\)", outline(rest)) else ""
    tree = parser.parse(text, parameters)
    term = tree.terms[0][1] if isinstance(tree, parser.Sum) and len(tree.terms) == 1 else tree
    first, *others = [factor for _, factor in term.factors] if isinstance(term, parser.Product) else [term]
    is_alone = all(set(parser.words(other)) & set(parser.VARIABLES) - set(parameters) for other in others)
    is_gain = isinstance(first, parser.Numeral) and (is_alone or is_group(rest.removeprefix("*").strip()))
    return leading[0] if is_gain else ""
