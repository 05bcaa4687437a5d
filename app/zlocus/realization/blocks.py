"""The parts that all structures share. A block computes target = Σ model · source, for discrete models."""

import math
import sys
from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpq_poly

from zlocus.arrays import Complexes
from zlocus.lti.delta_zpk import COINCIDENT, expand
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Roots, polynomial_of, split_common
from zlocus.program.steps import Program

# Each path is a model and the name of its input. The block's own names begin with its target's.
Paths = Sequence[tuple[Zpk, str]]
Block = Callable[[str, Paths], Program]

# The relative change in the response that rounding the expanded coefficients may cause.
_TOLERATED_ERROR = 1e-9
# A repeat of a root that lies at the point under test counts as a root no farther from it than this.
_REPEATED_ROOT_DISTANCE = 1e-3


def survives_expansion(model: Zpk) -> bool:
    """Return whether rounding the expanded coefficients to float64 keeps the response, at DC and at each pole."""
    zeros, poles = model.delta_zpk.zeros, model.delta_zpk.poles
    beside_poles = np.expm1(1j * np.angle(1 + poles[poles.imag >= 0])).tolist()
    return _survives(zeros, [0j]) and _survives(poles, [0j, *beside_poles])


def _survives(offsets: Complexes, points: list[complex]) -> bool:
    """Return whether the polynomial with these roots keeps its value at the points. Both are offsets from z = 1."""
    rounding = sys.float_info.epsilon * abs(expand(1 + offsets)).sum()
    for point in points:
        away = [distance for distance in abs(offsets - point).tolist() if distance > COINCIDENT * abs(point)]
        # Rounding splits a repeated root on the circle, so each repeat counts as one more root close by.
        repeats = max(len(offsets) - len(away) - 1, 0)
        if rounding > _TOLERATED_ERROR * math.prod(away) * min([*away, _REPEATED_ROOT_DISTANCE]) ** repeats:
            return False
    return True


def over_common_poles(paths: Paths) -> tuple[Roots, list[fmpq_poly]]:
    """Return the poles of the paths' least common denominator, and each path's numerator over it."""
    poles: Roots = ()
    for model, _ in paths:
        poles += split_common(model.all_poles, poles)[0]
    return poles, [polynomial_of(m.zeros + split_common(poles, m.all_poles)[0]) * m.gain for m, _ in paths]


def without_poles(paths: Paths, poles: Roots) -> Paths:
    """Return the paths with these poles taken out, and as many put at the origin instead."""
    factor = Zpk.in_z(ONE, poles, (), len(poles))
    return [((model * factor).minimal_in_z(), source) for model, source in paths]


def residues_over(factor: fmpq_poly, numerators: list[fmpq_poly], denominator: fmpq_poly) -> list[fmpq_poly]:
    """Return the numerator that each numerator/denominator has in its partial fraction over this factor."""
    inverse = (denominator // factor % factor).xgcd(factor)[1]
    return [numerator % factor * inverse % factor for numerator in numerators]
