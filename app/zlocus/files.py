"""Writing a file so that a failure leaves the old one whole."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from zlocus.errors import InputError


def write_atomically(path: Path, contents: str | bytes) -> None:
    """Write a temporary file beside `path`, and then rename it to `path`. Raises InputError on failure."""
    target = path.resolve()
    temporary = target.parent / f".zlocus-{uuid.uuid4().hex}.tmp"
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path.name} cannot be written: it is read-only.")
        with temporary.open("xb") as file:
            file.write(contents if isinstance(contents, bytes) else contents.encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        raise InputError(f"{path.name} cannot be written: {error.strerror}.") from None
