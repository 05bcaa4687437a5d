"""Resident memory over one long drag. It reads /proc, so it runs on Linux."""

import os
from pathlib import Path

from benchmarks.parts.common import LOOPS, line, table
from benchmarks.parts.window import open_studio, root_frames

MARKS = (1000, 2500, 5000, 7500, 10_000)


def resident():
    return f"{int(Path('/proc/self/statm').read_text().split()[1]) * os.sysconf('SC_PAGE_SIZE') / 1e6:.0f}"


def main():
    with open_studio() as studio:
        studio.settle()
        sizes, frames = [resident()], 0

        def count():
            nonlocal frames
            frames += 1
            if frames in MARKS:
                sizes.append(resident())

        studio.session.edited.connect(count)
        root_frames(studio, LOOPS["Antenna"], MARKS[-1])
    table("Drag frames", "0", *map(str, MARKS))
    line("Resident MB", *sizes)


if __name__ == "__main__":
    main()
