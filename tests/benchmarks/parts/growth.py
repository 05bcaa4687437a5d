"""How time and memory grow with the order and with the delay."""

import tracemalloc
from statistics import median

from benchmarks.parts.common import delayed, line, of_order, table, timed
from zlocus.evaluation.analyze import analyze_without_locus, with_locus
from zlocus.evaluation.plant import process_of


def measured(loop):
    sampling = timed(lambda _: process_of(loop.project()), 1)
    frames = timed(lambda frame: analyze_without_locus(loop.project(frame)), 5)
    analysis = analyze_without_locus(loop.project())
    locus = timed(lambda _: with_locus(analysis), 1)
    tracemalloc.start()
    has_locus = with_locus(analyze_without_locus(loop.project(9))).locus is not None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    cells = [f"{1e3 * median(times):.0f}" for times in (sampling, frames, locus)]
    return *cells[:2], cells[2] if has_locus else "not drawn", f"{peak / 1e6:.0f}"


def main():
    table("Loop", "Sampling the plant, ms", "Analysis without the locus, ms", "Locus, ms", "Peak MB allocated")
    for order in (6, 12, 24, 40, 60):
        line(f"Order {order}", *measured(of_order(order)))
    for samples in (50, 100, 500, 1000, 5000):
        line(f"{samples} samples of dead time", *measured(delayed(samples)))


if __name__ == "__main__":
    main()
