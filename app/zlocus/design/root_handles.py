"""Adding, moving and deleting a direct controller's roots, keeping it causal."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from zlocus.design.gain_text import GAIN_DIGITS
from zlocus.design.methods.direct import Direct
from zlocus.design.spec import ControllerSpec
from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, paired, upper
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import round_significant

_LARGEST_LOG_RATIO = 100


class Handle(NamedTuple):
    """A real root, or a pair by its upper member. `key` names the controller's list that it is in, if it is in one."""

    is_pole: bool
    root: Root
    key: str = ""


@dataclass(frozen=True)
class RootHandles:
    """A controller as the user handles it. Poles at the origin are added and removed as causality requires."""

    gain: fmpq
    handles: tuple[Handle, ...]

    @staticmethod
    def of(model: Zpk) -> "RootHandles":
        zeros = [Handle(False, root) for root in upper(model.zeros)]
        return RootHandles(model.gain, (*zeros, *(Handle(True, root) for root in upper(model.all_poles))))

    def text(self) -> str:
        return model_text(self.model())

    def written_into(self, controller: ControllerSpec) -> ControllerSpec:
        return Direct(self.text(), smith=controller.smith, smith_model=controller.smith_model)

    def matched_to(self, other: Zpk, angle: float) -> "RootHandles":
        """With the gain, to a few digits, that gives the other's magnitude at ω·h = `angle`."""
        point = np.expm1([1j * angle])
        wanted, own = (float(model.delta_zpk.log_at(point).real[0]) for model in (other, self.model()))
        log_ratio = wanted - own
        if not abs(log_ratio) < _LARGEST_LOG_RATIO:
            return self
        return replace(self, gain=exact(round_significant(float(self.gain) * math.exp(log_ratio), GAIN_DIGITS)))

    def added(self, handle: Handle) -> "RootHandles":
        """A new pole takes the place of one at the origin that was there only to balance a zero."""
        grown = replace(self, handles=(*self.handles, handle))
        return grown._balanced(drop_spare=handle.is_pole and handle.root != ORIGIN and self._excess() == 0)

    def moved(self, index: int, root: Root) -> "RootHandles":
        """A pair that reaches the real axis becomes a double root, and a double root that leaves it a pair."""
        old, before, after = self.handles[index], list(self.handles[:index]), list(self.handles[index + 1 :])
        if root.im and self.is_double(index):
            (after if old in after else before).remove(old)
        moved = [old._replace(root=Root(root.re, abs(root.im)))] * (2 if old.root.im and not root.im else 1)
        return replace(self, handles=(*before, *moved, *after))._balanced()

    def is_double(self, index: int) -> bool:
        return not self.handles[index].root.im and self.handles.count(self.handles[index]) > 1

    def deleted(self, index: int) -> "RootHandles":
        handle = self.handles[index]
        if handle == Handle(True, ORIGIN) and self._excess() <= 0:
            raise InputError("Without this pole the controller would need future samples. Delete a zero first.")
        shrunk = replace(self, handles=self.handles[:index] + self.handles[index + 1 :])
        return shrunk._balanced(drop_spare=not handle.is_pole and self._excess() == 0)

    def model(self) -> Zpk:
        zeros, poles = (paired(h.root for h in self.handles if h.is_pole == is_pole) for is_pole in (False, True))
        return Zpk(self.gain, zeros, poles, "z")

    def _excess(self) -> int:
        """Poles less zeros."""
        return sum(len(handle.root.with_conjugate) * (1 if handle.is_pole else -1) for handle in self.handles)

    def _balanced(self, drop_spare: bool = False) -> "RootHandles":
        filler, excess = Handle(True, ORIGIN), self._excess()
        handles = [*self.handles, *[filler] * -excess]
        for _ in range(min(excess, handles.count(filler)) if drop_spare else 0):
            handles.remove(filler)
        return replace(self, handles=tuple(handles))
