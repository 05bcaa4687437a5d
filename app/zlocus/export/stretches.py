"""Stretches of random input for a self-test, each held for longer than the last, with the u that they give."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import product, takewhile
from typing import NamedTuple

from zlocus.export.mutants import Mutant
from zlocus.program.bias import FEED_FORWARD
from zlocus.program.rewriting import rewritten
from zlocus.program.saturation import NO_LIMITS
from zlocus.program.steps import Clip, Gate, assign
from zlocus.quantization.structure_choice import Build
from zlocus.realization.interpreter import BitTrue, Interpreter
from zlocus.realization.number_formats import FLOAT32, single

# The rows of a stretch, and for how many samples each is held.
_ROWS, _HOLDS = 8, (1, 4, 16, 64, 256, 1024, 4096)
# The sizes of a stretch, as shares of the one that just takes u to a limit.
_SIZES = (0.8, 3.0, 0.1, 30.0)
# The shares of their ranges that an input in fixed point, and the feed-forward, may take.
_MOST_OF_RANGE, _FEED_FORWARD_SHARE = 0.9, 0.2
# The tolerance on u, as a share of its peak in the stretch before the limits.
_TOLERANCE_IN_SINGLE, _TOLERANCE = 1e-5, 1e-9
# The tolerance is at least this many times the effect of a change in the last digit of the inputs.
_ROOM_FOR_ROUNDING = 30
_LARGEST_U = 1e30


class Row(NamedTuple):
    """Inputs that are held for so many `samples`, after which the control is `u`, give or take `tolerance`.

    A row of no samples is a preset to that u. All are as the number format has them.
    """

    samples: int
    inputs: tuple[float, ...]
    feed_forward: float
    u: float
    tolerance: float = 0


class _Control(NamedTuple):
    """The control after a row, and the same before the limits."""

    u: float
    v: float


class Stretches:
    """A maker of stretches of rows for one Build. All but the first begin with a preset, so each stands by itself."""

    def __init__(self, built: Build, true: Mutant) -> None:
        routine, law = built.routine, built.analysis.law
        self._routine, self._true, self._encoded = routine, true, BitTrue(routine).encoded
        self._chance, self._step = random.Random(1), built.step
        constants = dict(routine.rounded.constants)
        self._rests = [constants.get(f"{name}_rest", 0.0) for name in routine.program.inputs]
        ranges = [routine.full_scale(name) if routine.units else math.inf for name in (*routine.program.inputs, "u")]
        self._largest = _MOST_OF_RANGE * min(size - abs(rest) for size, rest in zip(ranges, self._rests, strict=False))
        low, high = (min(max(end, -ranges[-1]), ranges[-1]) for end in law.limits or NO_LIMITS)
        rest, ends = law.operating_point.u, [abs(end) for end in (low, high) if math.isfinite(end)]
        reach = 2 * (max([abs(rest), *ends]) or 1.0)
        low, high = max(low, -reach), min(high, reach)
        self._middle, self._swing = (low + high) / 2, (high - low) / 2
        passed = rewritten(
            routine.rounded, lambda s: [assign(s.target, (1, s.source)) if isinstance(s, Clip | Gate) else s]
        )
        self._linear = replace(passed, constants=tuple(dict.fromkeys(constants, 0.0).items()), initial=())
        self._jump = law.filter.max_change if law.filter.kind == "spike" else 0.0

    def all(self) -> Iterator[tuple[bool, list[Row]]]:
        """Yield the stretches, the shortest first, each with whether it is wanted whatever it catches."""
        pattern = self._pattern()
        size = self._size_for(pattern, 1) * _SIZES[0]
        first = self._rows(pattern, 1, size)
        yield from ((True, first[1:]), (True, first[:3]))
        if self._routine.number.is_fixed:
            top, count = self._routine.number.full_scale, len(self._rests) - 1
            extremes = (0, 0), (top - 1, -top), (-top, top - 1), (0, 0)
            yield True, [Row(_ROWS if turn else 0, (r, *[y] * count), 0, 0) for turn, (r, y) in enumerate(extremes)]
        for side, sign in product((1, -1), repeat=2) if self._routine.limit else ():
            # From a preset at a limit, even a slow controller runs into it.
            yield False, self._rows(pattern, 1, sign * size, side * self._swing)
        for sign in (1, -1) if self._jump else ():
            # y jumps past what the spike filter lets through, and r moves as far as it does let through.
            yield False, self._rows([[0.0, 0.0], [1.0, 3.0]], 1, sign * self._jump)
        for hold in _HOLDS:
            for pattern in (self._pattern(), self._pattern()):
                size = self._size_for(pattern, hold)
                yield from (
                    (False, self._rows(pattern, hold, sign * share * size)) for share in _SIZES for sign in (1, -1)
                )

    def answered(self, rows: list[Row]) -> list[Row]:
        """Return the rows with the u of the true code, and its tolerance. A stretch that blows up is cut short."""
        number, found = self._routine.number, list(self.controls(self._true, rows))
        if number.is_fixed:
            return [row._replace(u=own.u) for row, own in zip(rows, found, strict=True)]
        narrowed, share = (single, _TOLERANCE_IN_SINGLE) if number == FLOAT32 else (float, _TOLERANCE)
        # Scaled by just over 1, every input and every sum rounds differently.
        nudged = [
            row._replace(inputs=tuple(narrowed(x * (1 + 2 * number.epsilon)) for x in row.inputs)) for row in rows
        ]
        others = self.controls(self._true, nudged)
        usable = list(
            takewhile(lambda each: abs(each[1].v) + abs(each[2].v) < _LARGEST_U, zip(rows, found, others, strict=True))
        )
        # Where u is small its terms may be large and cancel, so the whole stretch sets the tolerance.
        errors = [max(share * abs(own.v), _ROOM_FOR_ROUNDING * abs(own.v - other.v)) for _, own, other in usable]
        tolerance = narrowed(max(errors, default=0.0))
        return [row._replace(u=own.u, tolerance=tolerance) for row, own, _ in usable]

    def controls(self, code: Mutant, rows: list[Row]) -> Iterator[_Control]:
        machine = Interpreter(code.program, self._routine.number)
        for row in rows:
            (r, *measurements), u = row.inputs, row.u
            machine.values[FEED_FORWARD] = row.feed_forward
            if not row.samples:
                machine.preset(code.preset, r, measurements, u)
            for _ in range(row.samples):
                u = machine.step(r, measurements)
            yield _Control(u, machine.values.get("v", u) if row.samples else u)

    def _pattern(self) -> list[list[float]]:
        """Return random inputs for the preset and for each row. The first row stays at those of the preset."""
        pattern = [[self._chance.uniform(-1, 1) for _ in self._rests] for _ in range(_ROWS)]
        return [pattern[0], *pattern]

    def _size_for(self, pattern: list[list[float]], hold: int) -> float:
        """Return the size at which the pattern would take u from the middle of its range to a limit."""
        machine, peak = Interpreter(self._linear), 0.0
        for r, *measurements in pattern[1:]:
            peak = max(peak, abs([machine.step(r, measurements) for _ in range(hold)][-1]))
        return self._swing / peak if 0 < peak < _LARGEST_U else self._step

    def _rows(self, pattern: list[list[float]], hold: int, size: float, off_middle: float = 0.0) -> list[Row]:
        size, rows = math.copysign(min(abs(size), self._largest), size), []
        for turn, shares in enumerate(pattern):
            values = (rest + size * share for rest, share in zip(self._rests, shares, strict=True))
            added, u = (self._swing * _FEED_FORWARD_SHARE * self._chance.uniform(-1, 1) for _ in range(2))
            added = added if self._routine.has_feed_forward else 0.0
            inputs = tuple(map(self._encoded, self._routine.program.inputs, values))
            rows.append(
                Row(
                    hold if turn else 0,
                    inputs,
                    self._encoded("u", added),
                    self._encoded("u", self._middle + (off_middle or u)),
                )
            )
        return rows
