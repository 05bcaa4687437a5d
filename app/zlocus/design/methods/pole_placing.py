"""The base of the kinds that are specified by the closed-loop roots that the user wants."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from zlocus.design.retiming import SAME_SPEED_NOTE, retimed_root
from zlocus.design.root_handles import RootHandles
from zlocus.design.spec import ControllerSpec
from zlocus.design.wanted_roots import WantedRoots
from zlocus.errors import InputError
from zlocus.notation.evaluate import Parameters


@dataclass(frozen=True, kw_only=True)
class PolePlacing(ControllerSpec):
    """A controller whose handles are the wanted roots. At another sample time they keep their places in s."""

    is_model_based: ClassVar[bool] = True

    @abstractmethod
    def wanted_roots(self, parameters: Parameters) -> WantedRoots:
        """Return the roots in its lists."""

    def handles(self, parameters: Parameters, sample_time: float) -> WantedRoots:
        return self.wanted_roots(parameters)

    def with_handles(self, handles: RootHandles) -> Self:
        if not isinstance(handles, WantedRoots):
            raise InputError("These roots belong to another kind of controller.")
        lists: dict[str, Any] = handles.lists()
        return replace(self, **lists)

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        wanted, ratio = self.wanted_roots(parameters), new_sample_time / old_sample_time
        moved = tuple(handle._replace(root=retimed_root(handle.root, ratio)) for handle in wanted.members)
        return self.with_handles(replace(wanted, members=moved))

    def retiming_note(self, parameters: Parameters) -> str:
        return SAME_SPEED_NOTE
