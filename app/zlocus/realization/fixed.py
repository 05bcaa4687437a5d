"""A Program in integers. No sum can wrap, whatever the inputs: each is narrowed by rounding and saturating.

A carried sum uses error feedback: what its rounding leaves over is added to it at the next sample.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from zlocus.errors import InputError
from zlocus.program.rewriting import rewritten
from zlocus.program.steps import (
    Accumulate,
    Assign,
    Clip,
    Gate,
    Leftover,
    Narrow,
    Program,
    Step,
    Terms,
    is_copy,
    is_sign,
)
from zlocus.realization.fixed_scaling import only_clipped
from zlocus.realization.number_formats import NumberFormat
from zlocus.realization.routine import Rounding, Routine

# In a carried sum, a term gets a finer sum of its own if its coefficient would keep less than this share of the bits.
_FEWEST_GOOD_BITS = 5 / 8


def in_fixed_point(
    program: Program,
    number: NumberFormat,
    units: Mapping[str, float],
    offsets: Mapping[str, float],
    is_tunable: bool = False,
) -> Routine:
    """Return the program as a Routine in integers, where `units` gives what one count of each signal is worth.

    `offsets` gives the lasting error, in counts of y, that an error of 1 in each sum would leave. If it
    `is_tunable`, the steps and their terms are the same whatever the values, and only their numbers differ.
    """
    lowering = _Lowering(program, number, dict(units), offsets, is_tunable)
    lowered = rewritten(program, lowering.steps_for)
    carries = tuple(step.target for step in lowering.leftovers)
    lowered = replace(lowered, states=lowered.states + carries, update=(*lowered.update, *lowering.leftovers))
    constants, initial = (
        tuple((name, _in_counts(name, value, units[name], number)) for name, value in values)
        for values in (program.constants, program.initial)
    )
    lowered = replace(lowered, constants=constants, initial=initial)
    rounded = rewritten(program, lambda step: [lowering.rounded.get(step.target, step)])
    wide = frozenset(name for step in lowering.leftovers for name in (step.target, step.source))
    clipped = frozenset({"v_scaled", *only_clipped(program)})
    return Routine(number, lowered, rounded, lowering.roundings, lowering.units, wide, clipped)


def _in_counts(name: str, value: float, unit: float, number: NumberFormat) -> int:
    if abs(value / unit) > number.full_scale:
        raise InputError(
            f"The operating point lies outside the full scale of {'u' if name[0] == 'u' else 'r or y'}. Widen that."
        )
    return number.saturated(round(value / unit))


def whole_coefficients(gains: list[float], number: NumberFormat) -> tuple[list[int], int]:
    """Return the gains as whole numbers over 2^bits, and the most bits that a sum of twice the width has room for."""
    most = number.full_scale
    for bits in range(2 * number.bits - 3, -1, -1):
        wholes = [round(math.ldexp(gain, bits)) for gain in gains]
        if all(abs(whole) < most for whole in wholes) and sum(map(abs, wholes)) * most + 2**bits < 2 * most**2:
            return wholes, bits
    raise InputError(
        f"A gain between its signals is too large for {number.title}. Widen the range of u, or use more bits."
    )


def in_lowest_terms(wholes: list[int], bits: int) -> tuple[list[int], int]:
    while bits and not any(whole % 2 for whole in wholes):
        wholes, bits = [whole // 2 for whole in wholes], bits - 1
    return wholes, bits


class _Lowering:
    """A translator of steps into integer arithmetic, which collects the carries and the roundings as it goes."""

    def __init__(
        self,
        program: Program,
        number: NumberFormat,
        units: dict[str, float],
        offsets: Mapping[str, float],
        is_tunable: bool,
    ) -> None:
        self._program, self._is_tunable = program, is_tunable
        self._number, self.units, self._offsets = number, units, offsets
        self.leftovers: list[Leftover] = []
        self.rounded: dict[str, Step] = {}
        self.roundings: dict[str, Rounding] = {}

    def steps_for(self, step: Step) -> list[Step]:
        """Return the integer steps that stand for this one."""
        units, target = self.units, step.target
        if isinstance(step, Gate):
            low, high = self._limits_in_counts(step, units[step.last])
            return [replace(step, low=low, high=high)]
        if isinstance(step, Clip):
            low, high = self._limits_in_counts(step, units[target])
            may_differ = self._is_tunable and target == "u" and not only_clipped(self._program)
            if units[step.source] == units[target] and not may_differ:
                return [replace(step, low=low, high=high)]
            scaled = f"{step.source}_scaled"
            units[scaled] = units[target]
            return [*self._sum(scaled, ((1.0, step.source),), False, False)[0], Clip(target, scaled, low, high)]
        if not isinstance(step, Assign | Accumulate):
            return [step]
        may_differ = self._is_tunable and target not in self._program.states
        if is_copy(step) and units[step.terms[0][1]] == units[target] and not may_differ:
            return [Assign(target, ((1, step.terms[0][1]),))]
        adds = isinstance(step, Accumulate)
        if self._is_tunable:
            is_carried = adds or not all(is_sign(coefficient) for coefficient, _ in step.terms)
        else:
            is_carried = adds or self._offsets[target] * units[target] > 1
        steps, terms = self._sum(target, step.terms, is_carried, adds)
        self.rounded[target] = replace(step, terms=terms)
        if isinstance(steps[-1], Narrow) and steps[-1].bits:
            self.roundings[target] = Rounding(units[target], is_carried)
        return steps

    def _limits_in_counts(self, step: Clip | Gate, unit: float) -> tuple[int, int]:
        """Return the step's limits in counts, rounded inwards so that no limit is ever passed."""
        most = self._number.full_scale
        low, high = (min(max(end / unit, -most), most - 1) for end in (step.low, step.high))
        if math.ceil(low) >= math.floor(high):
            raise InputError("The limits leave u no room within its full scale. Choose another range for u.")
        return math.ceil(low), math.floor(high)

    def _sum(self, target: str, terms: Terms, is_carried: bool, adds: bool) -> tuple[list[Step], Terms]:
        """Return the integer steps that compute a sum, and the terms that they amount to in the signals' own units."""
        unit = self.units[target]
        gains = {name: 0.0 for _, name in terms}
        for coefficient, name in terms:
            gains[name] += coefficient * (self.units[name] / unit)
        steps, finer = self._finer_sum(target, gains) if is_carried and not self._is_tunable else ([], ())
        wholes, bits = in_lowest_terms(*whole_coefficients(list(gains.values()), self._number))
        counted = tuple((whole, name) for whole, name in zip(wholes, gains, strict=True) if whole or self._is_tunable)
        real = tuple((math.ldexp(whole, -bits) * (unit / self.units[name]), name) for whole, name in counted)
        real = tuple(term for term in real if term[1] != f"{target}_fine") + finer
        if is_carried and (bits or self._is_tunable):
            total, carry = f"{target}_sum", f"{target}_carry"
            steps.append(Assign(total, (*counted, (1, carry))))
            self.leftovers.append(Leftover(carry, total, bits))
            counted = ((1, total),)
        return [*steps, Narrow(target, counted, bits, adds)], real

    def _finer_sum(self, target: str, gains: dict[str, float]) -> tuple[list[Step], Terms]:
        """Move the gains that are too small beside the others, such as an integral gain, into a sum with a finer unit.

        In `gains`, one gain on the new signal replaces them. The result is that sum's steps and terms, as from `_sum`.
        """
        wholes, bits = whole_coefficients(list(gains.values()), self._number)
        tolerance = 2.0 ** -(self._number.bits * _FEWEST_GOOD_BITS)
        small = [
            name
            for (name, gain), whole in zip(gains.items(), wholes, strict=True)
            if abs(math.ldexp(whole, -bits) - gain) > tolerance * abs(gain)
        ]
        octaves = min(bits - 1, math.floor(-math.log2(sum(abs(gains[name]) for name in small)))) if small else 0
        if octaves < 1:
            return [], ()
        fine, unit = f"{target}_fine", self.units[target]
        self.units[fine] = math.ldexp(unit, -octaves)
        terms = tuple((gains.pop(name) * (unit / self.units[name]), name) for name in small)
        gains[fine] = 2.0**-octaves
        return self._sum(fine, terms, True, False)
