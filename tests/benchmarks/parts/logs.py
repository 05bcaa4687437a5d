"""How the time and memory to read and fit a log grow with its length."""

import tempfile
import tracemalloc
from pathlib import Path

from benchmarks.parts.common import line, table, timed
from support.logs import as_text, logged
from zlocus.identification.logs.column_roles import time_roles
from zlocus.identification.logs.record import record_of
from zlocus.identification.logs.table import read_table
from zlocus.identification.time_fit import fit_process


def record_in(path):
    log = read_table(path)
    return record_of(log, time_roles(log))


def measured(path):
    record = record_in(path)
    seconds = [timed(work, 1)[0] for work in (lambda _: record_in(path), lambda _: fit_process(record, "fopdt"))]
    tracemalloc.start()
    fit_process(record_in(path), "fopdt")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return *(f"{each:.2f}" for each in seconds), f"{peak / 1e6:.0f}"


def main():
    import scipy.optimize  # noqa: F401

    table("Rows", "Reading, s", "First-order fit, s", "Peak MB allocated")
    with tempfile.TemporaryDirectory() as folder:
        for count in (10_000, 100_000, 1_000_000):
            (path := Path(folder) / "log.csv").write_text(
                as_text(logged(count=count, noise=0.1), line="{:.8g},{},{:.3f}")
            )
            line(f"{count:,}", *measured(path))


if __name__ == "__main__":
    main()
