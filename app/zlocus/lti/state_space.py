"""Well-scaled state space in floats, built as a cascade of first- and second-order sections."""

from dataclasses import dataclass

import numpy as np

from zlocus.arrays import Complexes, Reals


@dataclass(frozen=True, eq=False)
class StateSpace:
    """Δx = a·x + b·u and y = c·x + d·u, where Δx is dx/dt, or x(k+1) − x(k) for a discrete system."""

    a: Reals
    b: Reals
    c: Reals
    d: float

    @property
    def order(self) -> int:
        return len(self.b)

    def then(self, second: "StateSpace") -> "StateSpace":
        """The series connection; the states of `second` come last."""
        size = self.order + second.order
        a = np.zeros((size, size))
        a[: self.order, : self.order] = self.a
        a[self.order :, : self.order] = np.outer(second.b, self.c)
        a[self.order :, self.order :] = second.a
        b = np.concatenate([self.b, second.b * self.d])
        return StateSpace(a, b, np.concatenate([second.d * self.c, second.c]), second.d * self.d)


def cascade(gain: float, zeros: Complexes, poles: Complexes) -> StateSpace:
    """gain · Π(x − zero) / Π(x − pole) for x = s or x = z − 1, with no more zeros than poles."""
    system = StateSpace(np.zeros((0, 0)), np.zeros(0), np.zeros(0), gain)
    for section in sections(zeros, poles):
        system = system.then(section)
    return system


def sections(zeros: Complexes, poles: Complexes) -> list[StateSpace]:
    """Sections whose product is Π(x − zero) / Π(x − pole). Each zero goes with the nearest pole that has room."""
    groups = [[pole, pole.conjugate()] if pole.imag else [pole] for pole in poles.tolist() if pole.imag >= 0]
    zero_pairs = [zero for zero in zeros.tolist() if zero.imag > 0]
    while sum(len(group) == 2 for group in groups) < len(zero_pairs):
        first, second = sorted((group for group in groups if len(group) == 1), key=lambda group: abs(group[0]))[:2]
        first += second
        groups = [group for group in groups if group is not second]
    placed: list[list[complex]] = [[] for _ in groups]
    for members in [[zero, zero.conjugate()] for zero in zero_pairs] + [[z] for z in zeros.tolist() if not z.imag]:
        with_room = [i for i, group in enumerate(groups) if len(group) - len(placed[i]) >= len(members)]
        placed[min(with_room, key=lambda i: abs(groups[i][0] - members[0]))] += members
    return [_section(own_zeros, group) for own_zeros, group in zip(placed, groups, strict=True)]


def _section(zeros: list[complex], poles: list[complex]) -> StateSpace:
    direct = float(len(zeros) == len(poles))
    if len(poles) == 1:
        residue = (poles[0] - zeros[0]).real if zeros else 1.0
        return StateSpace(np.array([[poles[0].real]]), np.ones(1), np.array([residue]), direct)
    above, below = _quadratic(zeros), _quadratic(poles)
    a = np.array([[0.0, 1.0], [-below[0], -below[1]]])
    return StateSpace(a, np.array([0.0, 1.0]), above[:2] - direct * below[:2], direct)


def _quadratic(roots: list[complex]) -> Reals:
    """The coefficients of Π(x − root) in rising powers, for up to two roots."""
    if len(roots) == 2:
        return np.array([(roots[0] * roots[1]).real, -(roots[0] + roots[1]).real, 1.0])
    return np.array([-roots[0].real, 1.0, 0.0] if roots else [1.0, 0.0, 0.0])
