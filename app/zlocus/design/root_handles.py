"""A controller's own roots, as handles that can be added, moved and deleted while it stays causal."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np
from flint import fmpq

from zlocus.design.gain_text import GAIN_DIGITS
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, paired, upper
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import round_significant

# A gain that would have to change by more than e to this power is left as it is.
_LARGEST_LOG_RATIO = 100


class Handle(NamedTuple):
    """A real root, or a pair by its upper member. `key` names the controller's list that it is in, if it is in one."""

    is_pole: bool
    root: Root
    key: str = ""


@dataclass(frozen=True)
class RootHandles:
    """A controller as the user handles it. Poles at the origin are added and removed as causality requires."""

    # Whether the handles are roots of C(z) itself, and not roots that the closed loop is to have.
    are_own_roots: ClassVar[bool] = True
    # Whether C(z) has no roots but these.
    are_all_roots: ClassVar[bool] = True

    gain: fmpq
    members: tuple[Handle, ...]

    @staticmethod
    def of(model: Zpk) -> "RootHandles":
        zeros = [Handle(False, root) for root in upper(model.zeros)]
        return RootHandles(model.gain, (*zeros, *(Handle(True, root) for root in upper(model.all_poles))))

    def text(self) -> str:
        return model_text(self.model())

    def can_add(self, is_pole: bool) -> bool:
        return True

    def matched_to(self, other: Zpk, angle: float) -> "RootHandles":
        """Return the handles with the gain, to a few digits, that gives the other's magnitude at ω·h = `angle`."""
        point = np.expm1([1j * angle])
        wanted, own = (float(model.delta_zpk.log_at(point).real[0]) for model in (other, self.model()))
        log_ratio = wanted - own
        if not abs(log_ratio) < _LARGEST_LOG_RATIO:
            return self
        return replace(self, gain=exact(round_significant(float(self.gain) * math.exp(log_ratio), GAIN_DIGITS)))

    def added(self, handle: Handle) -> "RootHandles":
        """Return the handles with one more.

        A new pole takes the place of one at the origin that was there only to balance a zero.
        """
        grown = replace(self, members=(*self.members, handle))
        return grown._made_causal(drop_spare=handle.is_pole and handle.root != ORIGIN and self._relative_degree() == 0)

    def moved(self, index: int, root: Root) -> "RootHandles":
        """Return the handles with the one at `index` moved to `root`.

        A pair that reaches the real axis becomes a double root, and a double root that leaves it becomes a pair.
        """
        old, before, after = self.members[index], list(self.members[:index]), list(self.members[index + 1 :])
        if root.im and self.is_double(index):
            (after if old in after else before).remove(old)
        moved = [old._replace(root=Root(root.re, abs(root.im)))] * (2 if old.root.im and not root.im else 1)
        return replace(self, members=(*before, *moved, *after))._made_causal()

    def is_double(self, index: int) -> bool:
        """Return whether the handle at `index` is a repeated real root."""
        return not self.members[index].root.im and self.members.count(self.members[index]) > 1

    def deleted(self, index: int) -> "RootHandles":
        handle = self.members[index]
        if handle == Handle(True, ORIGIN) and self._relative_degree() <= 0:
            raise InputError("Without this pole the controller would need future samples. Delete a zero first.")
        shrunk = replace(self, members=self.members[:index] + self.members[index + 1 :])
        return shrunk._made_causal(drop_spare=not handle.is_pole and self._relative_degree() == 0)

    def model(self) -> Zpk:
        zeros, poles = (paired(h.root for h in self.members if h.is_pole == is_pole) for is_pole in (False, True))
        return Zpk(self.gain, zeros, poles, "z")

    def _relative_degree(self) -> int:
        """Return the number of poles less the number of zeros."""
        return sum(len(handle.root.with_conjugate) * (1 if handle.is_pole else -1) for handle in self.members)

    def _made_causal(self, drop_spare: bool = False) -> "RootHandles":
        """Return the handles made causal by poles at the origin. `drop_spare` removes any that are not needed."""
        filler, excess = Handle(True, ORIGIN), self._relative_degree()
        members = [*self.members, *[filler] * -excess]
        for _ in range(min(excess, members.count(filler)) if drop_spare else 0):
            members.remove(filler)
        return replace(self, members=tuple(members))
