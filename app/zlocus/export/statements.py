"""A program's sums, in the notation that C and Python share."""

import math
from collections.abc import Callable

from zlocus.design.program import Accumulate, Assign, Gate


def sum_terms(step: Assign | Accumulate, spell: Callable[[str], str]) -> list[str]:
    """The terms with their signs, in the order in which the simulator adds them."""
    terms: list[str] = []
    for coefficient, name in step.terms:
        product = spell(name) if abs(coefficient) == 1 else f"{abs(coefficient)!r} * {spell(name)}"
        if terms:
            terms.append(f"- {product}" if coefficient < 0 else f"+ {product}")
        else:
            terms.append(f"-{product}" if coefficient < 0 else product)
    return terms or ["0.0"]


def holds(gate: Gate, spell: Callable[[str], str], both: str) -> list[str]:
    """The conditions, any one of which closes the gate."""
    ends = ((">=", gate.high, ">"), ("<=", gate.low, "<"))
    last, push = spell(gate.last), spell(gate.push)
    return [f"({last} {at} {end!r} {both} {push} {into} 0.0)" for at, end, into in ends if math.isfinite(end)]


def fits_one_line(terms: list[str]) -> bool:
    return len(" ".join(terms)) <= 80
