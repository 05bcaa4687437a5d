"""The models of a project's plant. They are cached, because a drag changes only the controller."""

from dataclasses import replace
from functools import lru_cache

from flint import fmpq

from zlocus.design.process import GivenMatrices, Process
from zlocus.errors import InputError, blaming
from zlocus.lti.exact import exact
from zlocus.lti.matrices import model_of_matrices
from zlocus.lti.model import UNITY, Zpk, checked
from zlocus.lti.roots import Root, split_common
from zlocus.notation.expression import Parameters, read_constant, read_model, with_sample_time
from zlocus.notation.quantities import SECONDS
from zlocus.notation.typed_numbers import as_expression
from zlocus.project.document import BLOCKS, Matrices, Numbers, Project
from zlocus.sampling.c2d import discretize
from zlocus.sampling.timing import exact_period, split_dead_time
from zlocus.size_limits import MAX_DELAY_SAMPLES, MAX_ORDER


def plant_model(plant: str | Matrices, parameters: Numbers, sample_time: float) -> Zpk:
    """Return the plant as it was given, in s or in z."""
    with blaming("plant"):
        if isinstance(plant, Matrices):
            return _matrix_model(plant, parameters, sample_time if plant.discrete else 1.0)
        return _typed_model(plant, tuple(with_sample_time(dict(parameters), plant, sample_time).items()))


@lru_cache(maxsize=16)
def _typed_model(text: str, parameters: Numbers) -> Zpk:
    model = read_model(text, dict(parameters))
    return _without_harmless_factors(replace(model, variable=model.variable or "s"))


def computation_delay_of(project: Project) -> float:
    """Return the computation delay in seconds. One such as `Ts/2` follows the sample time."""
    if not isinstance(project.computation_delay, str):
        return project.computation_delay
    with blaming("computation_delay"):
        expression = as_expression(project.computation_delay, SECONDS, project.names)
        delay = read_constant(expression, project.names)
    return float(delay)


def process_of(project: Project) -> Process:
    """Return the project's plant with its actuator, sensor and load, already sampled, or raise InputError.

    State feedback reads x, so it has no sensor.
    """
    sensor = "" if project.controller.reads_states else project.sensor
    blocks = project.actuator, sensor, project.load
    return _process(project.plant, blocks, computation_delay_of(project), project.parameters, project.sample_time)


@lru_cache(maxsize=16)
def _process(
    plant: str | Matrices, blocks: tuple[str, str, str], delay: float, parameters: Numbers, sample_time: float
) -> Process:
    exact_period(sample_time)
    given = plant_model(plant, parameters, sample_time)
    with blaming("plant"):
        _check(given, "plant")
    if delay < 0:
        raise InputError("The computation delay cannot be negative.", "computation_delay")
    actuator, sensor, load = (
        _block(text, name, dict(parameters), sample_time, given.variable, delay if name == "actuator" else 0.0)
        for text, name in zip(blocks, BLOCKS, strict=True)
    )
    matrices = _given_matrices(plant, dict(parameters), sample_time)[0] if isinstance(plant, Matrices) else None
    process = Process(given, sample_time, actuator or UNITY, sensor or UNITY, load, matrices)
    with blaming("plant"):
        checked(process.measured)
        if process.sampled.lag > MAX_DELAY_SAMPLES + MAX_ORDER:
            raise InputError(f"The delay round the loop is past the limit of {MAX_DELAY_SAMPLES} samples.")
    return process


def _block(text: str, name: str, parameters: Parameters, sample_time: float, domain: str, delay: float) -> Zpk | None:
    """Return the actuator, sensor or load in the plant's domain, or None if it has neither text nor delay.

    Beside a plant in z, a block in s is sampled by itself.
    """
    if not (text.strip() or delay):
        return None
    with blaming(name):
        model = read_model(text.strip() or "1", with_sample_time(parameters, text, sample_time)).minimal()
        _check(model, name)
        if model.variable == "z" and domain != "z":
            raise InputError(f"The plant is in s, so the {name} must be in s too.")
        if name == "sensor" and model.low_frequency()[1]:
            raise InputError("The sensor needs a DC gain that is neither zero nor infinite, to scale the reference by.")
        if name == "load" and any(_grows(pole, model.variable) for pole in model.poles):
            raise InputError(
                "The load's dynamics cannot be unstable. Leave them out to put the load at the plant's input."
            )
    with blaming("computation_delay" if delay else name):
        if model.variable == "z":
            return model * discretize(replace(UNITY, dead_time=exact(delay)), sample_time, "zoh")
        model = replace(model, variable="s", dead_time=model.dead_time + exact(delay))
        return discretize(model, sample_time, "zoh") if domain == "z" else model


def _check(model: Zpk, name: str) -> None:
    if model.gain == 0:
        raise InputError(f"The {name} is zero: its input does not reach its output.")
    if model.relative_degree < 0:
        raise InputError(f"The {name} is improper: it has more zeros than poles, so it is not causal.")


def _grows(root: Root, variable: str) -> bool:
    return root.size_squared > 1 if variable == "z" else root.re > 0


def _without_harmless_factors(model: Zpk) -> Zpk:
    """Cancel the common factors whose modes die out. Any other stays, since it makes every loop unstable."""
    zeros, poles, common = split_common(model.zeros, model.poles)
    lasting = tuple(root for root in common if (root.re >= 0 if model.variable == "s" else root.size_squared >= 1))
    return replace(model, zeros=zeros + lasting, poles=poles + lasting)


@lru_cache(maxsize=16)
def _matrix_model(matrices: Matrices, parameters: Numbers, sample_time: float) -> Zpk:
    given, delay = _given_matrices(matrices, dict(parameters), sample_time)
    if not matrices.discrete:
        return checked(replace(model_of_matrices(*given.grids, "s"), dead_time=delay))
    model = model_of_matrices(*given.grids, "z")
    return Zpk.in_z(model.gain, model.zeros, model.poles, given.lag)


def _given_matrices(matrices: Matrices, parameters: Parameters, sample_time: float) -> tuple[GivenMatrices, fmpq]:
    """Return the values of the plant's matrices, and its delay in seconds."""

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
        return GivenMatrices((a, b, c, d)), delay
    lag, lead = split_dead_time(delay, exact_period(sample_time))
    if lead:
        raise InputError(f"A discrete plant's delay must be a whole number of samples, not {float(lag - lead):.6g}.")
    return GivenMatrices((a, b, c, d), lag), delay
