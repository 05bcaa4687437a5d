"""Undo and redo, as a list of whole projects."""

from collections.abc import Iterator

from zlocus.project.document import Project


class History:
    """The projects so far, each with the label of the edit that made it, and the present place among them."""

    def __init__(self, project: Project) -> None:
        self._steps = [("", project)]
        self._position = 0
        self._open_step: object = None

    @property
    def project(self) -> Project:
        return self._steps[self._position][1]

    @property
    def undo_label(self) -> str | None:
        return self._steps[self._position][0] if self._position else None

    @property
    def redo_label(self) -> str | None:
        return self._steps[self._position + 1][0] if self._position + 1 < len(self._steps) else None

    def so_far(self) -> Iterator[Project]:
        """Return the present project and those before it, the latest first."""
        return (project for _, project in self._steps[self._position :: -1])

    def before_run(self, label: str) -> Project:
        """Return the project as it was before the latest steps, as far back as they all have this label."""
        return next(project for own, project in self._steps[self._position :: -1] if own != label)

    def record(self, project: Project, label: str, source: object = None) -> None:
        """Make this project the present one, and drop the steps that could be redone.

        Edits from one `source` make one step, until `close_step`.
        """
        if self.is_open(source):
            self._position -= 1
        del self._steps[self._position + 1 :]
        self._open_step = None
        if project != self.project:
            self._steps.append((label, project))
            self._position += 1
            self._open_step = source

    def is_open(self, source: object) -> bool:
        """Return whether an edit from this source would add to the present step."""
        return source is not None and source is self._open_step

    def take_back(self, source: object) -> None:
        """Drop the step that `source` has open, if it has one."""
        if source is self._open_step:
            self.record(self._steps[self._position - 1][1], "", source)

    def close_step(self) -> None:
        self._open_step = None

    def move(self, steps: int) -> None:
        """Redo so many steps, or undo them if the number is negative."""
        self.close_step()
        self._position = min(max(self._position + steps, 0), len(self._steps) - 1)
