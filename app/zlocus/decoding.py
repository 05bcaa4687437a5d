"""From the bytes of a file to its text."""

import codecs
from pathlib import Path

from zlocus.errors import InputError
from zlocus.size_limits import MAX_FILE_BYTES

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAMPLE_BYTES = 4000


def read_text(path: Path, most_bytes: int = MAX_FILE_BYTES, only_digits_matter: bool = False) -> str:
    """In UTF-8, UTF-16 or UTF-32. A legacy code page cannot be told, so it passes only if `only_digits_matter`."""
    too_large = InputError(f"The file is larger than the limit of {most_bytes // 10**6} MB.")
    try:
        if path.stat().st_size > most_bytes:
            raise too_large
        with path.open("rb") as file:
            # A pipe has no size.
            data = file.read() if path.is_file() else file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None
    if len(data) > most_bytes:
        raise too_large
    if data.startswith(_WORKBOOKS):
        raise InputError("This is a workbook or an archive, not text. Save it as CSV, or copy and paste its cells.")
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if not (only_digits_matter and encoding == "utf-8"):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"Line {line} is not UTF-8 text, and its code page cannot be told. Save the file as UTF-8."
            ) from None
        text = data.decode("cp1252", errors="replace")
    # DOS ends a file with Ctrl-Z, and a logger that loses power leaves zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("This is not a text file. Save it as text, with the encoding UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    """Without a mark, UTF-16 still shows: every other byte of ASCII text is zero."""
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    even, odd = (data[start:_SAMPLE_BYTES:2].count(0) / (len(data[start:_SAMPLE_BYTES:2]) or 1) for start in (0, 1))
    return marked or ("utf-16-le" if odd > 0.6 > 6 * even else "utf-16-be" if even > 0.6 > 6 * odd else "utf-8")
