"""The tools that add and delete controller roots."""

from typing import NamedTuple

from zlocus.editing.edits import added_delay_note, handles_of, with_root_deleted
from zlocus.session.session import Session


class RootTool(NamedTuple):
    """A tool that adds a real root or a complex pair. `key` is its keyboard shortcut."""

    title: str
    icon: str
    key: str
    is_pole: bool
    is_pair: bool


ROOT_TOOLS = (
    RootTool("Add a real pole", "pole", "P", True, False),
    RootTool("Add a real zero", "zero", "Z", False, False),
    RootTool("Add complex poles", "pole-pair", "Shift+P", True, True),
    RootTool("Add complex zeros", "zero-pair", "Shift+Z", False, True),
)


def delete_root(session: Session, index: int) -> None:
    """Delete the controller's handle at this index, and say so if that adds delay."""
    before = handles_of(session.project)
    session.attempt(lambda project: with_root_deleted(project, index, session.analysis), "delete a root")
    if before and (after := handles_of(session.project)) and (note := added_delay_note(before, after)):
        session.notice.emit(note)
