"""The tools that add controller roots."""

from typing import NamedTuple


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
