"""A frame of a block's drag, with the four views of the Loop shaping arrangement showing."""

from statistics import median

import zlocus
from benchmarks.parts.common import line, spread, table
from benchmarks.parts.frames import FRAMES, ROUNDS, BarePlots
from benchmarks.parts.window import dragging, open_studio
from zlocus.data import EXAMPLES

# The example, the handle, its name, and the direction of the drag.
DRAGS = (
    ("motion-stage", (2, ""), "the notch", -1 + 0.7j),
    ("motion-stage", (1, "zero"), "the lead's zero", 1),
    ("buck-type-3", (1, ""), "a zero, with the crossover held", -1),
    ("inverter", (0, ""), "a resonant term", -1),
)


def main():
    with open_studio() as studio:
        table("Loop", "Drag of", "Frame", "Six bare plots", "Ratio")
        for name, key, what, direction in DRAGS:
            project, own, baseline = zlocus.load(EXAMPLES / f"{name}.zlocus"), [], []
            studio.open(project)
            studio.settle()
            bare, plot = BarePlots(studio), studio.magnitude
            assert bare.count == 6
            for _ in range(ROUNDS):
                baseline += bare.times(FRAMES // 2)
                studio.open(project)
                own += dragging(studio, plot, plot.frame.to_pixels(plot.handle_places()[key]), direction, FRAMES)
            line(project.name, what, spread(own), spread(baseline), f"{median(own) / median(baseline):.1f}")


if __name__ == "__main__":
    main()
