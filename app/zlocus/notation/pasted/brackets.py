"""Looking at the outermost level of a text, past what its brackets and quotes hold."""

import re
from collections.abc import Iterator

from zlocus.errors import InputError
from zlocus.notation.parser import check_nesting

# Anywhere else, a quote is MATLAB's transpose.
STRING = r"""(?:^|(?<=[(,={\[])|(?<=[(,={\[]\s))(?:'[^'\n]*'|"[^"\n]*")"""
HIDDEN = "\0"

_MARK = re.compile(rf"{STRING}|[()\[\]{{}}]")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


def groups(text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each outermost pair of brackets or quotes."""
    opened: list[re.Match[str]] = []
    for mark in _MARK.finditer(text):
        if mark[0] in _CLOSERS:
            opened.append(mark)
            check_nesting(len(opened))
            continue
        start = mark.start()
        if mark[0] in _CLOSERS.values():
            if not opened or _CLOSERS[opened[-1][0]] != mark[0]:
                raise InputError(f"The bracket {mark[0]} has no matching opening bracket.")
            start = opened.pop().start()
        if not opened:
            yield start, mark.end()
    if opened:
        raise InputError(f"A bracket {opened[-1][0]} is never closed.")


def outline(text: str) -> str:
    """Return the text, at the same length, with HIDDEN for everything inside brackets and quotes."""
    characters = list(text)
    for start, end in groups(text):
        characters[start + 1 : end - 1] = HIDDEN * (end - start - 2)
    return "".join(characters)


def split(text: str, separator: str) -> list[str]:
    """Split the text at the outermost matches of the pattern `separator`, and strip each part."""
    parts, start = [], 0
    for match in re.finditer(separator, outline(text)):
        parts.append(text[start : match.start()].strip())
        start = match.end()
    return [*parts, text[start:].strip()]


def is_group(text: str) -> bool:
    """Return whether one pair of brackets or quotes encloses the whole text."""
    return list(groups(text)) == [(0, len(text))]


def bracketed(text: str) -> str:
    """Return the text as one factor, in brackets if it needs them."""
    text = text.strip()
    return text if re.fullmatch(r"[0-9.]+|[sz]", text) or is_group(text) else f"({text})"
