"""Models as text that reads back as the same model, to the last bit of its floats."""

from dataclasses import replace
from decimal import Context, Decimal

from flint import fmpq

from zlocus.lti.exact import ZERO, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, Roots, counted
from zlocus.notation.quantities import round_significant, shortest

_WIDE = Context(prec=80)
_SHORT_DIGITS, _BODE_FORM_DIGITS = 6, 12
# A pair is undamped but for rounding if its imaginary part is this many times its real part.
_UNDAMPED_RATIO = 10**12


def model_text(model: Zpk) -> str:
    """Return a model as factored text, such as `9(z-0.905)/(z+0.2)`."""
    variable = model.variable or "z"
    above, below = (factor_texts(roots, variable) for roots in (model.zeros, model.all_poles))
    return ratio_text(shortest(float(model.gain)), above, below, dead_time_text(model))


def ratio_text(gain: str, above: list[str], below: list[str], dead_time: str = "") -> str:
    """Join a gain, the bracketed factors above and below the bar, and a dead time into one expression."""
    text = "".join(above) if gain == "1" and above else gain + "".join(above)
    if below:
        text += f"/{below[0]}" if len(below) == 1 else f"/({''.join(below)})"
    return f"{text}*exp(-{dead_time}s)" if dead_time else text


def dead_time_text(model: Zpk) -> str:
    return shortest(float(model.dead_time)) if model.dead_time else ""


def root_text(root: Root, variable: str) -> str:
    """Return the text of a real root, or of a conjugate pair with ±."""
    real = _real_text(root.re, variable)
    return f"{real} ± {shortest(abs(float(root.im)))}j" if root.im else real


def factor_text(root: Root, variable: str) -> str:
    """Return the text of the real factor of a root and its conjugate."""
    real = _real_text(root.re, variable)
    if variable == "z" and root.im and abs(root.re) < 1 and Root.on_circle(exact(real)) in root.with_conjugate:
        # An imaginary part in decimals would move the pair off the unit circle.
        middle = _WIDE.normalize(_WIDE.multiply(Decimal(real), -2))
        return f"(z^2{middle:+f}z+1)" if middle else "(z^2+1)"
    linear = variable if root.re == 0 else f"({variable}+{real[1:]})" if root.re < 0 else f"({variable}-{real})"
    return f"({linear}^2+{shortest(abs(float(root.im)))}^2)" if root.im else linear


def factor_texts(roots: Roots, variable: str) -> list[str]:
    return [factor_text(root, variable) + (f"^{count}" if count > 1 else "") for root, count in counted(roots)]


def _real_text(value: fmpq, variable: str) -> str:
    """Return the text of a root's real part.

    Near z = 1 the digits that matter are those of the offset, so the text may have more than seventeen.
    """
    if variable == "z" and fmpq(1, 2) < value < 2:
        return f"{_WIDE.normalize(_WIDE.add(Decimal(repr(float(value - 1))), 1)):f}"
    return shortest(float(value))


def short_text(model: Zpk) -> str:
    """Return a model in s as text, to six digits. A pair that only rounding keeps from being undamped is undamped."""

    def short(number: fmpq) -> fmpq:
        return exact(round_significant(float(number), _SHORT_DIGITS))

    def shortened(root: Root) -> Root:
        return Root(short(root.re) if abs(root.re) * _UNDAMPED_RATIO > abs(root.im) else ZERO, short(root.im))

    zeros, poles = (tuple(map(shortened, roots)) for roots in (model.zeros, model.poles))
    return model_text(replace(model, gain=short(model.gain), zeros=zeros, poles=poles))


def bode_form_text(model: Zpk) -> str:
    """Return a model in s in Bode's form, such as `900(s/50+1)/(s(s^2/754^2+0.04s/754+1))`, to twelve digits."""

    def short(number: float) -> str:
        return shortest(round_significant(number, _BODE_FORM_DIGITS))

    def factor(root: Root) -> str:
        if root == ORIGIN:
            return "s"
        size = abs(complex(root))
        if not root.im:
            return f"(s/{short(size)}+1)" if root.re < 0 else f"(1-s/{short(size)})"
        middle = (
            f"{'+' if root.re < 0 else '-'}{short(2 * abs(float(root.re)) / size)}s/{short(size)}" if root.re else ""
        )
        return f"(s^2/{short(size)}^2{middle}+1)"

    above, below = (
        [factor(root) + (f"^{count}" if count > 1 else "") for root, count in counted(roots)]
        for roots in (model.zeros, model.poles)
    )
    return ratio_text(short(float(model.low_frequency()[0])), above, below, dead_time_text(model))
