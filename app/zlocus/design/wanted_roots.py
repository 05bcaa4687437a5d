"""The wanted closed-loop poles and zeros of a design, as handles to drag."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

from zlocus.design.fields import RootTexts, roots_given, texts_of
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.errors import InputError
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import paired, upper
from zlocus.notation.expression import Parameters


@dataclass(frozen=True)
class WantedRoots(RootHandles):
    """The roots in those of a controller's lists that `keys` names. The list "zeros" holds zeros, and the others poles.

    With `is_single`, each list holds one root or pair, and a new one replaces it.
    """

    are_own_roots: ClassVar[bool] = False
    are_all_roots: ClassVar[bool] = False

    keys: tuple[str, ...] = ()
    has_fixed_count: bool = False
    is_single: bool = False

    @staticmethod
    def read(
        lists: Mapping[str, RootTexts], parameters: Parameters, has_fixed_count: bool = False, is_single: bool = False
    ) -> "WantedRoots":
        """Return the handles for these lists of roots, which are given by their keys."""
        members = tuple(
            Handle(key != "zeros", root, key)
            for key, texts in lists.items()
            for root in upper(roots_given(texts, key, parameters))
        )
        return WantedRoots(ONE, members, tuple(lists), has_fixed_count, is_single)

    def lists(self) -> dict[str, RootTexts]:
        """Return each list as the project file holds it."""
        lists = {}
        for key in self.keys:
            roots = [handle.root for handle in self.members if handle.key == key]
            lists[key] = texts_of(paired(roots[-1:] if self.is_single else roots))
        return lists

    def can_add(self, is_pole: bool) -> bool:
        return not (is_pole and self.has_fixed_count)

    def matched_to(self, other: Zpk, angle: float) -> RootHandles:
        return self

    def added(self, handle: Handle) -> RootHandles:
        self._check_count(handle)
        return replace(self, members=(*self.members, handle._replace(key="poles" if handle.is_pole else "zeros")))

    def deleted(self, index: int) -> RootHandles:
        self._check_count(self.members[index])
        if self.is_single and self.members[index].is_pole:
            raise InputError("This is the pole that the design places. Drag it instead.")
        return replace(self, members=self.members[:index] + self.members[index + 1 :])

    def _made_causal(self, drop_spare: bool = False) -> RootHandles:
        return self

    def _check_count(self, handle: Handle) -> None:
        if not self.can_add(handle.is_pole):
            raise InputError("State space has one pole for each state. Drag the ones that are there.")
