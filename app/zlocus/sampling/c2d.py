"""The discretization methods, by name."""

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from zlocus.errors import InputError, suggestion
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.lti.model import Model
from zlocus.notation.quantities import rounded
from zlocus.sampling import integrators, mappings, z_transform
from zlocus.sampling.least_squares import least_squares_fit
from zlocus.sampling.timing import exact_period
from zlocus.sampling.zoh import zero_order_hold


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
    "foh": Method("Triangle hold", z_transform.triangle_hold),
    "impulse": Method("Impulse invariance", z_transform.impulse_invariant),
    "simpson": Method("Simpson", integrators.simpson),
    "boxer-thaler": Method("Boxer-Thaler", integrators.boxer_thaler),
    "z-substitution": Method("z-transform substitution", integrators.z_substitution),
    "least-squares": Method("Least-squares fit", least_squares_fit),
}


def discretize(model: Model, sample_time: float, method: str, prewarp: float | None = None) -> Model:
    """The discrete equivalent of a model in s."""
    period = exact_period(sample_time)
    check_method(method, list(METHODS), prewarp)
    if model.variable == "z":
        raise InputError("The model is in z, so it is discrete already. Give one in s.")
    return METHODS[method].convert(model, period) if prewarp is None else mappings.tustin(model, period, prewarp)


def check_method(method: str, known: list[str], prewarp: float | None) -> None:
    if method not in known:
        raise InputError(f"There is no method {method!r}. {suggestion(method, known)}")
    if prewarp is not None and method != "tustin":
        raise InputError(f"Prewarping goes with the tustin method, not with {method}.")


def lost_stability(continuous: Model, discrete: Model) -> list[str]:
    """A warning, if the equivalent has modes that grow or last where the original has none."""
    poles = discrete.factored.cancellation[0].poles
    if any(pole.re > 0 for pole in continuous.poles):
        return []
    if outside_circle(poles).any():
        return [f"This method turns a stable system unstable: it has a pole at |z| = {rounded(abs(1 + poles).max())}."]
    if (~inside_circle(poles)).sum() > sum(pole.re == 0 for pole in continuous.poles):
        return ["This method adds a pole on the unit circle, at the edge of stability."]
    return []
