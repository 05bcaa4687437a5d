"""From the bytes of a file to its text."""

import codecs
from pathlib import Path

from zlocus.errors import InputError
from zlocus.limits import MAX_FILE_BYTES


def read_text(path: Path) -> str:
    """UTF-8, or UTF-16 with a byte-order mark."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")
    try:
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not UTF-8 text. Save the file with the encoding UTF-8.") from None
    if "\0" in text:
        raise InputError("This is not UTF-8 text. Save the file with the encoding UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
