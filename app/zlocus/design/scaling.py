"""Changing a controller's gain while keeping the rest of it as it was typed."""

import re

from zlocus.lti import syntax
from zlocus.lti.expression import Parameters
from zlocus.lti.quantities import shortest, significant

GAIN_DIGITS = 4


def scaled_text(text: str, factor: float, parameters: Parameters) -> str:
    """The expression times `factor`, with its leading number rounded to a few digits."""
    text = syntax.plain(text)
    tree = syntax.parse(text, parameters)
    term = tree.terms[0][1] if isinstance(tree, syntax.Sum) and len(tree.terms) == 1 else tree
    first = term.factors[0][1] if isinstance(term, syntax.Product) else term
    leading = re.match(f"[-+]?{syntax.NUMBER}", text)
    if leading and isinstance(first, syntax.Number):
        factor, rest = factor * float(leading[0]), text[leading.end() :]
    else:
        rest = f"({text})" if isinstance(tree, syntax.Sum) else text if text[0] in "(sz" else f"*{text}"
    return shortest(significant(factor, GAIN_DIGITS)) + rest
