"""From a project's plant to its models. The results are cached, because a drag changes only the controller."""

from dataclasses import dataclass, replace
from functools import lru_cache

from flint import fmpq

from zlocus.errors import InputError, blaming
from zlocus.lti.expression import checked, read_constant, read_model, with_sample_time
from zlocus.lti.matrices import model_of_matrices
from zlocus.lti.model import Model
from zlocus.lti.roots import split_common
from zlocus.project.document import Matrices, Numbers
from zlocus.sampling.methods import discretize
from zlocus.sampling.timing import exact_period, split_dead_time
from zlocus.simulation.held_plant import HeldPlant, hold_plant


@dataclass(frozen=True, eq=False)
class SampledPlant:
    model: Model
    held: HeldPlant


@lru_cache(maxsize=16)
def plant_model(plant: str | Matrices, parameters: Numbers, sample_time: float) -> Model:
    """The plant as it was given, in s or in z."""
    with blaming("plant"):
        if isinstance(plant, Matrices):
            return _matrix_model(plant, dict(parameters), sample_time)
        model = read_model(plant, with_sample_time(dict(parameters), plant, sample_time))
        return _without_harmless_factors(replace(model, variable=model.variable or "s"))


@lru_cache(maxsize=16)
def sampled_plant(plant: str | Matrices, parameters: Numbers, sample_time: float) -> SampledPlant:
    exact_period(sample_time)
    given = plant_model(plant, parameters, sample_time)
    with blaming("plant"):
        if given.gain == 0:
            raise InputError("The plant is zero: its input does not reach its output.")
        if given.relative_degree < 0:
            raise InputError("The plant is improper: it has more zeros than poles, so it is not causal.")
        model = given if given.variable == "z" else discretize(given, sample_time, "zoh")
    return SampledPlant(model, hold_plant(given, sample_time))


def _without_harmless_factors(model: Model) -> Model:
    """A common factor cancels if its mode dies out. One that does not stays, since it makes every loop unstable."""
    zeros, poles, common = split_common(model.zeros, model.poles)
    lasting = tuple(
        root for root in common if (root.re >= 0 if model.variable == "s" else root.re**2 + root.im**2 >= 1)
    )
    return replace(model, zeros=zeros + lasting, poles=poles + lasting)


def _matrix_model(matrices: Matrices, parameters: dict[str, float], sample_time: float) -> Model:
    def entry(text: str, place: str) -> fmpq:
        try:
            return read_constant(text, parameters)
        except InputError as error:
            error.args, error.entry = (f"{place}: {error}",), place
            raise

    a, b, c, d = (
        [[entry(text, f"{name}({i}, {j})") for j, text in enumerate(row, 1)] for i, row in enumerate(grid, 1)]
        for name, grid in zip("ABCD", (matrices.a, matrices.b, matrices.c, matrices.d), strict=True)
    )
    delay = entry(matrices.delay, "The delay")
    if delay < 0:
        raise InputError("The delay is negative, which would need the future.")
    if not matrices.discrete:
        return checked(replace(model_of_matrices(a, b, c, d, "s"), dead_time=delay))
    lag, lead = split_dead_time(delay, exact_period(sample_time))
    if lead:
        raise InputError(f"A discrete plant's delay must be a whole number of samples, not {float(lag - lead):.6g}.")
    model = model_of_matrices(a, b, c, d, "z")
    return Model.in_z(model.gain, model.zeros, model.poles, lag)
