"""The user's words in exported files, where they must stay a name and a comment."""

import re
from dataclasses import dataclass

from zlocus.errors import InputError

# Comment marks of C and Structured Text, C's trigraphs, TeX's ^^ codes and Python's encoding line.
_DANGEROUS_PAIR = r"(?<=\*)(?=[/)])|(?<=[/(])(?=\*)|(?<=\?)(?=\?)|(?<=\^)(?=\^)|(?<=coding)(?=[:=])"


@dataclass(frozen=True)
class Naming:
    """`name` is for the files and the identifiers, and `title` for their opening comment."""

    name: str
    title: str = ""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,47}", self.name):
            raise InputError(
                f"The name {self.name!r} is not an identifier: use up to 48 letters, digits and _, a letter first."
            )

    @property
    def harmless_title(self) -> str:
        printable = "".join(c if c.isprintable() and c != "\\" else " " for c in self.title[:300])
        return re.sub(_DANGEROUS_PAIR, " ", printable).strip() or "Controller"


def name_from_title(title: str) -> str:
    return re.sub(r"^[^a-z]+", "", re.sub(r"[^a-z0-9]+", "_", title.lower()))[:48].strip("_") or "controller"
