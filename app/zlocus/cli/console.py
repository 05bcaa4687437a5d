"""Output on a console that cannot show every character, such as one in cp1252 or ASCII."""

import codecs
import re
import sys
import unicodedata

_HANDLER = "zlocus-transliterate"
_POWER = re.compile("[⁻⁺⁰¹²³⁴-⁹]+")
_SPELLINGS = {
    "−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~",
    "∞": "inf", "°": " deg", "µ": "u", "√": "sqrt", "→": "->", "←": "<-", "′": "'", "‘": "'", "’": "'", "“": '"',
    "”": '"', "∪": "U", "∈": "in", "✗": "x", "✓": "ok", "‖": "||",
}  # fmt: skip


def transliterate_output() -> None:
    """Have standard output and standard error spell in ASCII whatever their encodings lack."""
    codecs.register_error(_HANDLER, _replacement)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_HANDLER)


def _replacement(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    if power := _POWER.match(error.object, error.start):
        return "^" + "".join(map(_spelling, unicodedata.normalize("NFKC", power[0]))), power.end()
    return _spelling(error.object[error.start]), error.start + 1


def _spelling(character: str) -> str:
    """Return a character spelled in ASCII.

    A Greek letter becomes its name, and a letter loses its accents. Anything else that has no entry in the table of
    spellings is given as its code.
    """
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"] and len(words) == 4:
        name = words[-1].replace("LAMDA", "LAMBDA")
        return name.capitalize() if character.isupper() else name.lower()
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(part for part in parts if unicodedata.category(part) not in ("Mn", "Cf"))
    return bare if bare.isascii() else character.encode("ascii", "backslashreplace").decode()
