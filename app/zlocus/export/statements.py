"""A program's sums, in the notation that C and Python share."""

from collections.abc import Callable

from zlocus.realization.program import Assign


def sum_terms(step: Assign, spell: Callable[[str], str]) -> list[str]:
    """The terms with their signs, in the order in which the simulator adds them."""
    terms: list[str] = []
    for coefficient, name in step.terms:
        product = spell(name) if abs(coefficient) == 1 else f"{abs(coefficient)!r} * {spell(name)}"
        if terms:
            terms.append(f"- {product}" if coefficient < 0 else f"+ {product}")
        else:
            terms.append(f"-{product}" if coefficient < 0 else product)
    return terms or ["0.0"]


def fits_one_line(terms: list[str]) -> bool:
    return len(" ".join(terms)) <= 80
