"""Well-scaled state space in floats, built as a cascade of first- and second-order sections."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zlocus.arrays import Complexes, Reals

# So few sections are not reordered.
_FEW_SECTIONS = 4
# This is added to the distance between roots, to keep its logarithm finite where they coincide.
_LEAST_DISTANCE = 1e-30


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The system Δx = a·x + b·u, y = c·x + d·u, where Δx is dx/dt, or x(k+1) − x(k) for a discrete system."""

    a: Reals
    b: Reals
    c: Reals
    d: float

    @property
    def order(self) -> int:
        return len(self.b)

    def then(self, second: "StateSpace") -> "StateSpace":
        """Return the series connection of this system and `second`, whose states come last."""
        size = self.order + second.order
        a = np.zeros((size, size))
        a[: self.order, : self.order] = self.a
        a[self.order :, : self.order] = np.outer(second.b, self.c)
        a[self.order :, self.order :] = second.a
        b = np.concatenate([self.b, second.b * self.d])
        return StateSpace(a, b, np.concatenate([second.d * self.c, second.c]), second.d * self.d)


def cascade(gain: float, zeros: Complexes, poles: Complexes) -> StateSpace:
    """Realize gain · Π(x − zero) / Π(x − pole) as a cascade of sections.

    x is s or z − 1, and there are no more zeros than poles.
    """
    system = StateSpace(np.zeros((0, 0)), np.zeros(0), np.zeros(0), gain)
    for section in sections(zeros, poles):
        system = system.then(section)
    return system


def sections(zeros: Complexes, poles: Complexes) -> list[StateSpace]:
    """Return first- and second-order sections whose product is Π(x − zero) / Π(x − pole)."""
    return [_section(*group) for group in grouped(zeros, poles)]


def grouped(zeros: Complexes, poles: Complexes) -> list["SectionRoots"]:
    """Group the roots into sections of one or two poles, each with the zeros near them.

    The sections are ordered so that no signal inside a cascade of them dwarfs the output.
    """
    groups = [SectionRoots([], _members(pole)) for pole in poles.tolist() if pole.imag >= 0]
    for zero in sorted(
        (zero for zero in zeros.tolist() if zero.imag >= 0), key=lambda zero: (not zero.imag, abs(zero))
    ):
        _place_zero(zero, groups)
    return _in_leja_order(groups)


class SectionRoots(NamedTuple):
    zeros: list[complex]
    poles: list[complex]


def _members(root: complex) -> list[complex]:
    return [root, root.conjugate()] if root.imag else [root]


def _place_zero(zero: complex, groups: list[SectionRoots]) -> None:
    """Add a zero, with its conjugate, to the group with the nearest poles that has room.

    Complex pairs are placed before any real zero, and a pair may merge the groups of two real poles.
    """

    def distance(group: SectionRoots) -> float:
        return max(min(abs(pole - member) for member in _members(zero)) for pole in group.poles)

    choices = [group for group in groups if len(group.poles) - len(group.zeros) >= len(_members(zero))]
    singles = sorted((group for group in groups if len(group.poles) == 1), key=distance)[:2] if zero.imag else []
    if len(singles) == 2 and all(distance(singles[1]) < distance(group) for group in choices):
        first, second = singles
        first.poles.extend(second.poles)
        groups[:] = [group for group in groups if group is not second]
        choices = [first]
    min(choices, key=distance).zeros.extend(_members(zero))


def _in_leja_order(groups: list[SectionRoots]) -> list[SectionRoots]:
    """Return the groups in Leja order: each as far as can be from those before it.

    Sections with neighbouring roots would pile up their peaks if they came in a row.
    """
    if len(groups) <= _FEW_SECTIONS:
        return groups
    log_distances = np.zeros((len(groups), len(groups)))
    for side in zip(*groups, strict=True):
        owners = np.repeat(np.eye(len(groups)), [len(roots) for roots in side], axis=1)
        roots = np.concatenate(side)
        log_distances += owners @ np.log(abs(np.subtract.outer(roots, roots)) + _LEAST_DISTANCE) @ owners.T
    weights = np.array([len(group.poles) for group in groups])
    order, left = [0], list(range(1, len(groups)))
    while left:
        remoteness = log_distances[np.ix_(left, order)].sum(axis=1) / weights[left]
        order.append(left.pop(int(remoteness.argmax())))
    return [groups[index] for index in order]


def _section(zeros: list[complex], poles: list[complex]) -> StateSpace:
    direct = 1.0 if len(zeros) == len(poles) else 0.0
    if len(poles) == 1:
        residue = (poles[0] - zeros[0]).real if zeros else 1.0
        return StateSpace(np.array([[poles[0].real]]), np.ones(1), np.array([residue]), direct)
    above, below = _quadratic(zeros), _quadratic(poles)
    a = np.array([[0.0, 1.0], [-below[0], -below[1]]])
    return StateSpace(a, np.array([0.0, 1.0]), above[:2] - direct * below[:2], direct)


def _quadratic(roots: list[complex]) -> Reals:
    """Return the coefficients of Π(x − root) in rising powers, for up to two roots."""
    if len(roots) == 2:
        return np.array([(roots[0] * roots[1]).real, -(roots[0] + roots[1]).real, 1.0])
    return np.array([-roots[0].real, 1.0, 0.0] if roots else [1.0, 0.0, 0.0])
