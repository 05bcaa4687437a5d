"""Models as formulas for display, in a form that rich text, LaTeX and plain text can all be made from."""

import re
from dataclasses import dataclass

from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, Roots, counted
from zlocus.notation.quantities import (
    MINUS,
    FrequencyUnit,
    digits_near_one,
    format_complex,
    format_number,
    format_point,
    frequency_text,
    shortest,
)

# A space that never wraps, and a place to wrap that takes no space.
GLUE = "\u00a0"
SEAM = "\u200b"

# A pair within this distance of z = 1 is written as a completed square.
_COMPLETED_SQUARE_WITHIN = 0.03
# A factor of up to so many characters never wraps.
_LONGEST_UNBROKEN = 36
# The floor under a product of offsets, which could underflow to zero.
_TINY = 1e-300


@dataclass(frozen=True)
class Formula:
    """A fraction and a factor after it: above/below · after.

    Each part is text in which ^{…} is raised, _{…} lowered, and a space may wrap.
    """

    above: str = ""
    below: str = ""
    after: str = ""

    def plain(self) -> str:
        above = f"({self.above})" if re.search(f"\\s[+{MINUS}]", re.sub(r"\(.*?\)", "", self.above)) else self.above
        body = f"{above} / ({self.below})" if self.below else self.above
        text = " ".join(part for part in (body, self.after) if part)
        text = re.sub(r"×10\^\{(.*?)\}", r"e\1", text)
        text = re.sub(r"\^\{(.*?)\}", lambda power: f"^({power[1]})" if "s" in power[1] else f"^{power[1]}", text)
        text = re.sub(r"_\{(.*?)\}", r"\1", text)
        return text.replace(MINUS, "-").replace(GLUE, " ").replace(SEAM, "")

    def latex(self) -> str:
        body = rf"\frac{{{self.above}}}{{{self.below}}}" if self.below else self.above
        text = r"\,".join(part for part in (body, self.after) if part)
        return text.replace(MINUS, "-").replace("×", r"\times ").replace(GLUE, " ").replace(SEAM, "")


def number_text(number: float, digits: int | None) -> str:
    """Return a number in the notation of Formula, to `digits` significant digits, or in full if that is None."""
    text = shortest(number).replace("-", MINUS) if digits is None else format_number(number, digits)
    return re.sub(r"e(.+)", r"×10^{\1}", text)


def signed_sum(terms: list[tuple[float, str]], digits: int | None) -> str:
    """Return the text of Σ coefficient · symbol, without the zero terms and the factors of 1."""
    text = ""
    for coefficient, symbol in terms:
        if coefficient:
            size = number_text(abs(coefficient), digits)
            term = size
            if symbol:
                term = symbol if size == "1" else f"{size}{GLUE}{symbol}"
            sign = MINUS if coefficient < 0 else "+"
            text += f" {sign}{GLUE}{term}" if text else f"{sign}{term}".removeprefix("+")
    return text or "0"


def model_formula(model: Zpk, expanded: bool = False, inverse: bool = False, digits: int | None = 4) -> Formula:
    """Return the formula of a model, factored unless `expanded`. `inverse` writes a discrete model in powers of 1/z."""
    variable = model.variable or "z"
    after = f"e^{{{MINUS}{format_number(float(model.dead_time), 6)}s}}" if model.dead_time else ""
    zeros, poles = model.zeros, model.all_poles
    if inverse and variable == "z":
        zeros, poles = tuple(zero for zero in zeros if zero != ORIGIN), model.poles
        after = _power("z", -model.relative_degree)
    step = -1 if inverse and variable == "z" else 1
    if expanded:
        if digits is not None and variable == "z":
            digits = digits_to_expand(model)
        above, below = (
            signed_sum(_terms(coefficients[: len(roots) + 1], variable, step), digits)
            for coefficients, roots in zip(model.polynomials(), (zeros, poles), strict=True)
        )
        if below == "1":
            return Formula(above=f"({above})" if after and zeros else above, after=after)
        return Formula(above=above, below=below, after=after)
    gain = number_text(float(model.gain), digits)
    above, below = (_factors(roots, variable, step, digits) for roots in (zeros, poles))
    if not above:
        above = gain
    elif gain != "1":
        above = f"{gain}{GLUE}{SEAM}{above}"
    if above == "1" and after and not below:
        return Formula(after)
    return Formula(above=_bare(above) if below or not after else above, below=_bare(below), after=after)


def roots_summary(roots: Roots, variable: str, unit: FrequencyUnit = "rad/s") -> str:
    """Return a list of the roots and their multiplicities, such as `0 (×2), −1 ± 2j`.

    In Hz, a real root in s is given as s/2π, and a pair by its natural frequency and ζ.
    """
    texts = []
    for root, count in counted(roots):
        text = format_point(root.offset, True) if variable == "z" else format_complex(complex(root), pair=True)
        if unit == "Hz" and variable != "z" and (place := complex(root)):
            damping = f" (ζ {format_number(-place.real / abs(place), 3)})" if root.im else ""
            text = (MINUS if place.real < 0 and not root.im else "") + frequency_text(abs(place), unit, 4) + damping
        texts.append((f"{text} (×{count})" if count > 1 else text).replace(" ", GLUE))
    return ", ".join(texts) or "none"


def digits_to_expand(model: Zpk) -> int:
    """Return how many digits the coefficients of a discrete model need when it is multiplied out.

    At z = 1 the coefficients cancel down to the product of the roots' offsets, which must still show.
    """
    smallest = 1.0
    for roots in (model.zeros, model.poles):
        product = 1.0
        for root in roots:
            product *= min(abs(root.offset), 1.0) if root != PLUS_ONE else 1.0
        smallest = min(smallest, product)
    return digits_near_one(max(smallest, _TINY))


def _power(variable: str, exponent: int) -> str:
    return "" if exponent == 0 else variable if exponent == 1 else f"{variable}^{{{format_number(exponent)}}}"


def _terms(coefficients: list[float], variable: str, step: int) -> list[tuple[float, str]]:
    """Pair each coefficient with its power of the variable: falling to 0 if `step` is 1, or from 0 if it is −1."""
    first = len(coefficients) - 1 if step > 0 else 0
    return [(coefficient, _power(variable, first - index)) for index, coefficient in enumerate(coefficients)]


def _factors(roots: Roots, variable: str, step: int, digits: int | None) -> str:
    return SEAM.join(_power(_factor(root, variable, step, digits), count) for root, count in counted(roots))


def _factor(root: Root, variable: str, step: int, digits: int | None) -> str:
    if root == ORIGIN:
        return variable
    if digits and variable == "z":
        if root.im and abs(root.offset) < _COMPLETED_SQUARE_WITHIN and step > 0:
            # Multiplied out, such a pair hides in the last of a dozen digits.
            linear = _factor(Root(root.re), variable, step, digits)
            return f"({linear}^{{2}}{GLUE}+{GLUE}{number_text(float(root.im) ** 2, digits)})"
        nearness = min(abs(root.offset) ** len(root.with_conjugate), abs(root.offset + 2) or 1.0)
        digits = digits_near_one(nearness, digits)
    coefficients = [float(coefficient) for coefficient in reversed(root.factor().coeffs())]
    text = f"({signed_sum(_terms(coefficients, variable, step), digits)})"
    return text.replace(" ", GLUE) if len(text) <= _LONGEST_UNBROKEN else text


def _bare(product: str) -> str:
    """Strip the brackets from a lone factor, which needs none beside a fraction bar."""
    return product[1:-1] if re.fullmatch(r"\([^()]*\)", product) else product
