"""Progress reports and cancellation for long computations."""


class AbandonedError(Exception):
    """The work was cancelled, or a newer request has made it pointless."""


class Progress:
    """A receiver of progress reports, which can also cancel the work.

    Long work calls `report` or `check` every few tens of milliseconds. This base class ignores both, and serves for
    work that nobody watches.
    """

    def check(self) -> None:
        """Raise AbandonedError if the work should stop."""

    def report(self, share: float, so_far: object = None) -> None:
        """Report that `share` of the work is done, and check for cancellation.

        `so_far` is a partial result worth showing meanwhile.
        """

    def part(self, start: float, end: float) -> "Progress":
        """Return the Progress for a stage that covers the shares from `start` to `end` of this work."""
        return _Part(self, start, end)


class _Part(Progress):
    def __init__(self, whole: Progress, start: float, end: float) -> None:
        self._whole, self._start, self._end = whole, start, end

    def check(self) -> None:
        self._whole.check()

    def report(self, share: float, so_far: object = None) -> None:
        self._whole.report(self._start + share * (self._end - self._start), so_far)


UNWATCHED = Progress()
