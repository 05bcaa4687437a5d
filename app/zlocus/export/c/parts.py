"""What an option adds to the C files."""

from typing import NamedTuple


class Parts(NamedTuple):
    """Text for each place in the files. The header takes `declarations`, `types` and `members` of the state.

    The source takes `functions`, the `data` and helpers before them, and the statements that `starts` adds to init.
    """

    declarations: str = ""
    functions: str = ""
    types: str = ""
    members: str = ""
    data: str = ""
    starts: str = ""
