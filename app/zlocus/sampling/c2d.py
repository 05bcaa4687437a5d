"""The discretization methods, by name."""

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from zlocus.errors import InputError, suggestion
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.lti.model import Zpk
from zlocus.notation.quantities import format_number
from zlocus.sampling import integrators, mappings, z_transform
from zlocus.sampling.least_squares import least_squares_fit
from zlocus.sampling.timing import exact_period
from zlocus.sampling.zoh import zero_order_hold


class Discretization(NamedTuple):
    title: str
    convert: Callable[[Zpk, fmpq], Zpk]


DISCRETIZATIONS = {
    "tustin": Discretization("Tustin", mappings.tustin),
    "forward": Discretization("Forward difference", mappings.forward),
    "backward": Discretization("Backward difference", mappings.backward),
    "zoh": Discretization("Zero-order hold", zero_order_hold),
    "matched": Discretization("Matched pole-zero", mappings.matched),
    "modified-matched": Discretization("Modified matched", mappings.modified_matched),
    "foh": Discretization("Triangle hold", z_transform.triangle_hold),
    "impulse": Discretization("Impulse invariance", z_transform.impulse_invariant),
    "simpson": Discretization("Simpson", integrators.simpson),
    "boxer-thaler": Discretization("Boxer-Thaler", integrators.boxer_thaler),
    "z-substitution": Discretization("z-transform substitution", integrators.z_substitution),
    "least-squares": Discretization("Least-squares fit", least_squares_fit),
}


def discretize(model: Zpk, sample_time: float, method: str, prewarp: float | None = None) -> Zpk:
    """Return the discrete equivalent of a model in s, by one of the DISCRETIZATIONS."""
    period = exact_period(sample_time)
    check_method(method, list(DISCRETIZATIONS), prewarp)
    if model.variable == "z":
        raise InputError("The model is in z, so it is discrete already. Give one in s.")
    return (
        DISCRETIZATIONS[method].convert(model, period) if prewarp is None else mappings.tustin(model, period, prewarp)
    )


def check_method(method: str, known: list[str], prewarp: float | None) -> None:
    if method not in known:
        raise InputError(f"There is no method {method!r}. {suggestion(method, known)}")
    if prewarp is not None and method != "tustin":
        raise InputError(f"Prewarping goes with the tustin method, not with {method}.")


def lost_stability(continuous: Zpk, discrete: Zpk) -> list[str]:
    """Return a warning if the discrete equivalent has modes that grow or persist where the original has none."""
    poles = discrete.delta_zpk.cancellation[0].poles
    if any(pole.re > 0 for pole in continuous.poles):
        return []
    if outside_circle(poles).any():
        return [
            f"This method turns a stable system unstable: it has a pole at |z| = {format_number(abs(1 + poles).max())}."
        ]
    if (~inside_circle(poles)).sum() > sum(pole.re == 0 for pole in continuous.poles):
        return ["This method adds a pole on the unit circle, at the edge of stability."]
    return []
