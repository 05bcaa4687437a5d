"""The discretization methods, by name."""

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from zlocus.errors import InputError, suggestion
from zlocus.lti.model import Model
from zlocus.sampling import mappings
from zlocus.sampling.hold import zero_order_hold
from zlocus.sampling.timing import exact_period


class Method(NamedTuple):
    title: str
    convert: Callable[[Model, fmpq], Model]


METHODS = {
    "tustin": Method("Tustin", mappings.tustin),
    "forward": Method("Forward difference", mappings.forward),
    "backward": Method("Backward difference", mappings.backward),
    "zoh": Method("Zero-order hold", zero_order_hold),
    "matched": Method("Matched pole-zero", mappings.matched),
    "modified-matched": Method("Modified matched", mappings.modified_matched),
}


def discretize(model: Model, sample_time: float, method: str, prewarp: float | None = None) -> Model:
    """The discrete equivalent of a model in s."""
    period = exact_period(sample_time)
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. {suggestion(method, list(METHODS))}")
    if model.variable == "z":
        raise InputError("The model is in z, so it is discrete already. Give one in s.")
    if prewarp is None:
        return METHODS[method].convert(model, period)
    if method != "tustin":
        raise InputError(f"Prewarping goes with the tustin method, not with {method}.")
    return mappings.tustin(model, period, prewarp)
