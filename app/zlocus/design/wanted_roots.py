"""The wanted closed-loop poles and zeros of a design, as handles to drag."""

from dataclasses import dataclass, replace

from zlocus.design.fields import roots_given, texts_of
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.design.spec import ControllerSpec
from zlocus.errors import InputError
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import paired, upper
from zlocus.notation.expression import Parameters


@dataclass(frozen=True)
class WantedRoots(RootHandles):
    """`keys` are the controller's lists. With `is_single`, each holds one root or pair, and a new one replaces it."""

    keys: tuple[str, ...] = ()
    has_fixed_count: bool = False
    is_single: bool = False

    def written_into(self, controller: ControllerSpec) -> ControllerSpec:
        lists = {}
        for key in self.keys:
            roots = [handle.root for handle in self.handles if handle.key == key]
            lists[key] = texts_of(paired(roots[-1:] if self.is_single else roots))
        return replace(controller, **lists)  # type: ignore[arg-type]

    def matched_to(self, other: Zpk, angle: float) -> RootHandles:
        return self

    def added(self, handle: Handle) -> RootHandles:
        self._check_count(handle)
        return replace(self, handles=(*self.handles, handle._replace(key="poles" if handle.is_pole else "zeros")))

    def deleted(self, index: int) -> RootHandles:
        self._check_count(self.handles[index])
        if self.is_single and self.handles[index].is_pole:
            raise InputError("This is the pole that the design places. Drag it instead.")
        return replace(self, handles=self.handles[:index] + self.handles[index + 1 :])

    def _balanced(self, drop_spare: bool = False) -> RootHandles:
        return self

    def _check_count(self, handle: Handle) -> None:
        if self.has_fixed_count and handle.is_pole:
            raise InputError("State space has one pole for each state. Drag the ones that are there.")


def targets_of(controller: ControllerSpec, parameters: Parameters) -> WantedRoots | None:
    if isinstance(controller, Rst | RootLocus):
        keys: tuple[str, ...] = ("poles", "zeros")
    elif isinstance(controller, StateFeedback):
        lists = ("poles", *["estimator_poles"] * (not controller.reads_states), "zeros")
        keys = tuple(key for key in lists if getattr(controller, key) is not None)
    else:
        return None
    handles = tuple(
        Handle(key != "zeros", root, key)
        for key in keys
        for root in upper(roots_given(getattr(controller, key), key, parameters))
    )
    return WantedRoots(ONE, handles, keys, isinstance(controller, StateFeedback), isinstance(controller, RootLocus))
