"""The drags that edit the controller. Each works from the state in which it began, and is one undo step."""

import math
from collections.abc import Callable
from typing import NamedTuple

from zlocus.design.frequency_handles import HandleKey, HandleMove
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.editing.edits import with_gain_scaled, with_handle_moved, with_handles, with_pole_at
from zlocus.evaluation.analyze import Analysis
from zlocus.lti.roots import Root
from zlocus.session.session import Session

# A click selects; only a pointer that has moved this far edits.
_SLACK_PIXELS = 3


class Selection(NamedTuple):
    """A controller root, identified by its kind and place, since those outlast a reordering of the handles."""

    is_pole: bool
    offset: complex
    key: str = ""

    def index_in(self, handles: RootHandles) -> int | None:
        """Return the index of the nearest handle of the same kind, or None if there is none."""
        same_kind = [
            index
            for index, handle in enumerate(handles.members)
            if (handle.is_pole, handle.key) == (self.is_pole, self.key)
        ]
        return min(same_kind, key=lambda index: abs(handles.members[index].root.offset - self.offset), default=None)

    @staticmethod
    def of(handle: Handle) -> "Selection":
        return Selection(handle.is_pole, handle.root.offset, handle.key)


class _Drag:
    def __init__(self, session: Session, start: complex) -> None:
        self.session = session
        self._start: complex | None = start

    @property
    def is_click(self) -> bool:
        return self._start is not None

    def move(self, pixel: complex, snaps: bool) -> None:
        if self._start is None or abs(pixel - self._start) >= _SLACK_PIXELS:
            self._start = None
            self.apply(pixel, snaps)

    def apply(self, pixel: complex, snaps: bool) -> None:
        raise NotImplementedError


class RootDrag(_Drag):
    """A drag of a controller root. `handles_at` gives the handles with that root under the pointer."""

    def __init__(
        self, session: Session, start: complex, label: str, handles_at: Callable[[complex, bool], RootHandles]
    ) -> None:
        super().__init__(session, start)
        self._label, self._handles_at = label, handles_at

    def apply(self, pixel: complex, snaps: bool) -> None:
        self.session.attempt(lambda project: with_handles(project, self._handles_at(pixel, snaps)), self._label, self)


class HandleDrag(_Drag):
    """A drag of a handle on the loop gain's curve. `move_at` says where the pointer takes it."""

    def __init__(
        self, session: Session, start: complex, key: HandleKey, move_at: Callable[[complex], HandleMove]
    ) -> None:
        super().__init__(session, start)
        self._project, self._key, self._move_at = session.project, key, move_at

    def apply(self, pixel: complex, snaps: bool) -> None:
        move = self._move_at(pixel)
        self.session.attempt(lambda _: with_handle_moved(self._project, self._key, move), "move a handle", self)


class AimDrag(_Drag):
    """A drag in which the root locus helper puts a closed-loop pole under the pointer."""

    def __init__(self, session: Session, start: complex, root_at: Callable[[complex, bool], Root]) -> None:
        super().__init__(session, start)
        self._root_at = root_at

    def apply(self, pixel: complex, snaps: bool) -> None:
        self.session.attempt(lambda project: with_pole_at(project, self._root_at(pixel, snaps)), "place a pole", self)


class GainDrag(_Drag):
    """A drag of the gain. `log_factor_at` gives the log of the factor on the gain that `analysis` had."""

    def __init__(
        self, session: Session, start: complex, analysis: Analysis, log_factor_at: Callable[[complex], float]
    ) -> None:
        super().__init__(session, start)
        self._project, self._log_factor_at = analysis.project, log_factor_at

    def apply(self, pixel: complex, snaps: bool) -> None:
        log_factor = self._log_factor_at(pixel)
        if math.isfinite(log_factor):
            self.session.attempt(lambda _: with_gain_scaled(self._project, log_factor), "change the gain", self)
