"""How long work says how far it is, and learns that it is no longer wanted."""


class AbandonedError(Exception):
    """The work was cancelled, or a newer request has made it pointless."""


class Progress:
    """This one is for work that nobody watches. Long work calls `report` or `check` every few tens of milliseconds."""

    def check(self) -> None:
        """Raises AbandonedError if the work should stop."""

    def report(self, share: float, so_far: object = None) -> None:
        """`share` of the work is done, and `so_far` is a result worth showing meanwhile. It checks, too."""

    def part(self, start: float, end: float) -> "Progress":
        """For a stage of the work that runs from one share to another."""
        return _Part(self, start, end)


class _Part(Progress):
    def __init__(self, whole: Progress, start: float, end: float) -> None:
        self._whole, self._start, self._end = whole, start, end

    def check(self) -> None:
        self._whole.check()

    def report(self, share: float, so_far: object = None) -> None:
        self._whole.report(self._start + share * (self._end - self._start), so_far)


UNWATCHED = Progress()
