"""The user's words in exported files, where they must stay a name and a comment."""

import re
from dataclasses import dataclass

from zlocus.errors import InputError

# Comment marks of C and Structured Text, C's trigraphs, TeX's ^^ codes and Python's encoding line.
_DANGEROUS_PAIR = r"(?<=\*)(?=[/)])|(?<=[/(])(?=\*)|(?<=\?)(?=\?)|(?<=\^)(?=\^)|(?<=coding)(?=[:=])"
# The most characters of a name, which the message in `Naming` quotes, and of a title.
_LONGEST_NAME, _LONGEST_TITLE = 48, 300


@dataclass(frozen=True)
class Naming:
    """The names in an export: `name` is for the files and the identifiers, and `title` for their opening comment."""

    name: str
    title: str = ""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", self.name) or len(self.name) > _LONGEST_NAME:
            raise InputError(
                f"The name {self.name!r} is not an identifier: use up to 48 letters, digits and _, a letter first."
            )

    @property
    def harmless_title(self) -> str:
        """The title, changed so that it stays plain text inside a comment of any target."""
        printable = "".join(c if c.isprintable() and c != "\\" else " " for c in self.title[:_LONGEST_TITLE])
        return re.sub(_DANGEROUS_PAIR, " ", printable).strip() or "Controller"


def name_from_title(title: str) -> str:
    words = re.sub(r"[^a-z0-9]+", "_", title.lower())
    return re.sub(r"^[^a-z]+", "", words)[:_LONGEST_NAME].strip("_") or "controller"
