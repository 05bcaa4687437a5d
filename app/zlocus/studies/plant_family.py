"""The plants that are tried within the parameters' ranges."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from zlocus.errors import InputError
from zlocus.evaluation.plant import process_of
from zlocus.notation.quantities import format_number, round_significant
from zlocus.progress import Progress
from zlocus.project.document import Numbers, Project
from zlocus.project.parameter_use import plant_parameters

# Values of each parameter, for one to four of them. More get corners and scattered points.
_LEVELS = (21, 7, 4, 3)
_MOST_CORNERS, _SCATTERED = 64, 24
# A value is shortened to the fewest digits that move it by no more than one of this many parts of its range.
_PARTS_OF_A_RANGE = 500


def varied_ranges(project: Project) -> dict[str, tuple[float, float]]:
    """Return the ranges of the plant's parameters. A range on a name that the plant does not use is passed over."""
    ranges = dict(project.ranges)
    return {name: ranges[name] for name in plant_parameters(project) if name in ranges}


def with_values(project: Project, values: Numbers) -> Project:
    return replace(project, parameters=tuple((dict(project.parameters) | dict(values)).items()))


def values_text(values: Numbers) -> str:
    return ", ".join(f"{name} = {format_number(value)}" for name, value in values)


def family_of(project: Project, progress: Progress) -> list[Numbers]:
    """Return the values of the varied parameters for each plant, the project's own first."""
    ranges, own = varied_ranges(project), dict(project.parameters)
    found = [tuple((name, own[name]) for name in ranges)]
    for shares in _shares(len(ranges)):
        progress.check()
        values = tuple((name, _between(*ranges[name], share)) for name, share in zip(ranges, shares, strict=True))
        found.append(_possible(project, values))
    return list(dict.fromkeys(found))


def _shares(count: int) -> list[tuple[float, ...]]:
    """Return the points to try for so many parameters, each coordinate a share of its parameter's range."""
    if count <= len(_LEVELS):
        return list(product(np.linspace(0, 1, _LEVELS[count - 1]).tolist(), repeat=count))
    random = np.random.default_rng(0)
    corners = list(product((0.0, 1.0), repeat=count)) if 2**count <= _MOST_CORNERS else []
    corners = corners or [(0.0,) * count, (1.0,) * count, *random.integers(0, 2, (_MOST_CORNERS - 2, count)).tolist()]
    return [*corners, *random.random((_SCATTERED, count)).tolist()]


def _between(low: float, high: float, share: float) -> float:
    """Return a value of few digits, this share of the way from low to high. A decade or more is split by ratio."""
    if share in (0, 1):
        return high if share else low
    value = low * (high / low) ** share if 0 < 10 * low <= high else low + (high - low) * share
    for digits in range(3, 16):
        short = round_significant(value, digits)
        if abs(short - value) <= (high - low) / _PARTS_OF_A_RANGE:
            return short
    return value


def _possible(project: Project, values: Numbers) -> Numbers:
    """Return the values, rounded to whole numbers if the plant refuses them as they are, or raise InputError.

    A power, or a delay in samples, takes whole numbers only.
    """
    try:
        process_of(with_values(project, values))
    except InputError as mistake:
        ranges = dict(project.ranges)
        whole = {n: float(round(value)) for n, value in values if all(float(end).is_integer() for end in ranges[n])}
        for changed in (*({name: value} for name, value in whole.items()), whole):
            with suppress(InputError):
                process_of(with_values(project, trial := tuple((dict(values) | changed).items())))
                return trial
        raise InputError(f"With {values_text(values)}: {mistake} Narrow the range.", "ranges") from None
    return values
