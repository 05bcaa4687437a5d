"""The steps of a calculation, for display. Their texts are in the notation of Formula."""

from dataclasses import dataclass

from zlocus.lti.model import Zpk
from zlocus.notation.formula import Formula, model_formula, number_text

_MOST_POLES_WRITTEN = 14


@dataclass(frozen=True)
class Equation:
    """A line of the form name = formula."""

    name: str
    formula: Formula


@dataclass(frozen=True)
class MatrixEquation:
    name: str
    rows: tuple[tuple[str, ...], ...]


# A str is a sentence in plain text.
Derivation = tuple[str | Equation | MatrixEquation, ...]


def model_equation(name: str, model: Zpk, inverse: bool = False) -> Equation:
    return Equation(name, model_formula(model, inverse=inverse))


def equation_if_short(name: str, model: Zpk) -> Derivation:
    """Return the model's equation, or nothing if the model is too long to be worth reading."""
    return (model_equation(name, model),) if len(model.poles) <= _MOST_POLES_WRITTEN else ()


def number_equation(name: str, number: float, unit: str = "") -> Equation:
    return Equation(name, Formula(number_text(number, 4) + unit))


def matrix_equation(name: str, rows: list[list[float]], digits: int = 4) -> MatrixEquation:
    return MatrixEquation(name, tuple(tuple(number_text(entry, digits) for entry in row) for row in rows))
