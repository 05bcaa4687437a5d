"""The one exception that means "the user can mend this"."""

from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from unicodedata import normalize


class InputError(ValueError):
    """Input that cannot be used. The message names the cause; `field` is the project key at fault, if known."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field
        # The entry of a matrix that is at fault, such as A(1, 2).
        self.entry = ""
        # For text that a field of the window has refused: the field's name, and its table if the loop does not use it.
        self.name_in_window = self.table = ""

    @property
    def named(self) -> str:
        """The message, prefixed with the name of the field at fault, for places where that field cannot be seen."""
        name = self.name_in_window or self.field.replace("_", " ").capitalize()
        return f"{name}: {self}" if name else str(self)


class UnknownNameError(InputError):
    """An expression uses a parameter that has no value yet."""

    def __init__(self, name: str) -> None:
        super().__init__(f"The parameter {name} has no value.")
        self.name = name


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """Attribute to `field` any InputError that does not name a field already."""
    try:
        yield
    except InputError as error:
        error.field = error.field or field
        raise


def suggestion(word: str, known: list[str]) -> str:
    """Return a sentence that suggests the known word closest to `word`, or lists them all if none is close."""
    lowered = {name.lower(): name for name in known}
    close = [lowered[match] for match in get_close_matches(normalize("NFKC", word).lower(), lowered, n=1)]
    return f"Did you mean {close[0]}?" if close else f"The choices are {', '.join(known)}."
