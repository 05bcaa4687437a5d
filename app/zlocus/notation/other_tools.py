"""Models in the notations of other tools, with every digit. Factored, since coefficients lose roots near z = 1."""

import re
from collections.abc import Callable
from typing import NamedTuple

from zlocus.lti.model import Zpk
from zlocus.lti.roots import Roots
from zlocus.notation.model_text import dead_time_text, factor_texts, model_text
from zlocus.notation.quantities import shortest


class Notation(NamedTuple):
    """A way to write a model for another tool. `write` takes the model, its sample time if any, and its name."""

    title: str
    write: Callable[[Zpk, float | None, str], str]


def _zpk_arguments(model: Zpk, unit: str) -> str:
    def listed(roots: Roots) -> str:
        parts = [(shortest(float(root.re)), shortest(float(root.im))) for root in roots]
        return ", ".join(re if im == "0" else f"{re}+{im}{unit}".replace("+-", "-") for re, im in parts)

    return f"[{listed(model.zeros)}], [{listed(model.all_poles)}], {shortest(float(model.gain))}"


def _matlab(model: Zpk, sample_time: float | None, name: str) -> str:
    time = f", {shortest(sample_time or -1)}" if model.variable == "z" else ""
    delay = f", 'InputDelay', {dead_time_text(model)}" if model.dead_time else ""
    return f"{name} = zpk({_zpk_arguments(model, 'i')}{time}{delay});"


def _python(model: Zpk, sample_time: float | None, name: str) -> str:
    time = f", dt={shortest(sample_time) if sample_time else True}" if model.variable == "z" else ""
    text = f"{name} = control.zpk({_zpk_arguments(model, 'j')}{time})"
    if model.dead_time:
        text += f"\n{name}.dead_time = {dead_time_text(model)}  # seconds; python-control ignores it: see control.pade"
    return text


def _latex(model: Zpk, sample_time: float | None, name: str) -> str:
    variable, gain = model.variable or "s", shortest(float(model.gain))
    above, below = ("".join(factor_texts(roots, variable)) for roots in (model.zeros, model.all_poles))
    above = above if gain == "1" and above else gain + above
    text = rf"\frac{{{above}}}{{{below}}}" if below else above
    text = re.sub(r"\^(\d+)", r"^{\1}", re.sub(r"([\d.]+e-?\d+)(?=\^)", r"(\1)", text))
    text += rf"\,e^{{-{dead_time_text(model)}s}}" if model.dead_time else ""
    text += rf",\quad T_s = {shortest(sample_time)}" if sample_time and variable == "z" else ""
    return f"{name}({variable}) = " + re.sub(r"(?<=\d)e(-?\d+)", r"\\times 10^{\1}", text)


NOTATIONS = {
    "matlab": Notation("MATLAB", _matlab),
    "python": Notation("python-control", _python),
    "latex": Notation("LaTeX", _latex),
    "text": Notation("plain text", lambda model, sample_time, name: model_text(model)),
}
