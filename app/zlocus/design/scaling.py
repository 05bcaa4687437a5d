"""Changing a controller's gain while keeping the rest of it as it was typed."""

import re
from collections.abc import Callable

from zlocus.lti import syntax
from zlocus.lti.expression import Parameters, with_sample_time
from zlocus.lti.pasted.brackets import outline
from zlocus.lti.pasted.reading import read_pasted
from zlocus.lti.pasted.statements import sides_of
from zlocus.lti.pasted.translation import is_plain
from zlocus.lti.quantities import shortest, significant

GAIN_DIGITS = 4


def scaled_text(text: str, factor: float, parameters: Parameters) -> str:
    """The model times `factor`, with its leading number rounded to a few digits."""
    return with_expression_changed(text, parameters, lambda expression: _scaled(expression, factor, parameters))


def with_expression_changed(text: str, parameters: Parameters, change: Callable[[str], str]) -> str:
    """In pasted text, that is the statement which gives the model."""
    if is_plain(text):
        return change(syntax.plain(text))
    # Only the place of the model is wanted of the reading, so any sample time will do.
    reading = read_pasted(text, with_sample_time(parameters, text, 1.0))
    statements, index = list(reading.translation.statements), reading.index
    if reading.name:
        index = len(statements)
        statements.append(reading.name)
    statements[index] = change(sides_of(statements[index])[1])
    return "; ".join(statements)


def _scaled(text: str, factor: float, parameters: Parameters) -> str:
    # Only the outermost level matters, and the parser knows nothing of the lists that a call may hold.
    tree = syntax.parse(text if is_plain(text) else re.sub("\0+|(?<=\\[)(?=])", "1", outline(text)), parameters)
    term = tree.terms[0][1] if isinstance(tree, syntax.Sum) and len(tree.terms) == 1 else tree
    first = term.factors[0][1] if isinstance(term, syntax.Product) else term
    leading = re.match(f"[-+]?{syntax.NUMBER}", text)
    if leading and isinstance(first, syntax.Number):
        factor, rest = factor * float(leading[0]), text[leading.end() :]
    elif isinstance(tree, syntax.Sum):
        rest = f"({text})"
    else:
        rest = text if re.match(r"\(|[sz]\b", text) else f"*{text}"
    return shortest(significant(factor, GAIN_DIGITS)) + rest
