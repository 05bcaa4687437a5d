"""The structures that are built from delays of one sample: the direct forms, and second-order sections."""

from collections.abc import Sequence
from functools import wraps
from typing import NamedTuple

import numpy as np

from zlocus.lti.delta_zpk import expand, inside_circle
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, polynomial_of
from zlocus.lti.state_space import SectionRoots, grouped
from zlocus.program.steps import Program, accumulate, assign, shifts
from zlocus.realization.blocks import Block, Paths, over_common_poles, without_poles

# Weights in rising powers of 1/z, and the signal that they apply to.
_Side = tuple[list[float], str]


class Biquad(NamedTuple):
    """A section (b0 + b1/z + b2/z²)/(1 + a1/z + a2/z²), with its roots as offsets from z = 1."""

    b: list[float]
    a: list[float]
    roots: SectionRoots


def _summing_last(block: Block) -> Block:
    """Wrap a block so that its integrators become running sums behind it, which no rounded coefficient can move."""

    @wraps(block)
    def built(target: str, paths: Paths) -> Program:
        count = over_common_poles(paths)[0].count(PLUS_ONE)
        names = [target, *(f"{target}_change{level if level > 1 else ''}" for level in range(1, count + 1))]
        program = block(names[-1], without_poles(paths, (PLUS_ONE,) * count) if count else paths)
        for level in range(count, 0, -1):
            total = f"{names[level - 1]}_total"
            output, update = (
                assign(names[level - 1], (1, total), (1, names[level])),
                accumulate(total, (1, names[level])),
            )
            program = program.then(Program("", (total,), (output,), (update,)))
        return program

    return built


@_summing_last
def direct_form(target: str, paths: Paths) -> Program:
    """Return a program in direct form I."""
    terms: list[tuple[float, str]] = []
    states, update = [], []
    for weights, signal in _sides(target, paths):
        oldest = max((age for age, weight in enumerate(weights) if weight), default=0)
        stem = signal if target.partition("_")[0] in ("u", "v") or signal == target else f"{target}_{signal}"
        names = [signal, *(f"{stem}_{age}" for age in range(1, oldest + 1))]
        terms += zip(weights, names, strict=False)
        states += names[1:]
        update += shifts(names)
    return Program("", tuple(states), (assign(target, *terms),), tuple(update))


@_summing_last
def transposed_form(target: str, paths: Paths) -> Program:
    """Return a program in transposed direct form II."""
    return _transposed(target, _sides(target, paths))


@_summing_last
def section_form(target: str, paths: Paths) -> Program:
    """Return a program that is a cascade of second-order sections.

    Several inputs each have a cascade of their own, but share the poles that do not die out.
    """
    if len(paths) == 1:
        return _cascade(target, *paths[0])
    poles = over_common_poles(paths)[0]
    lasting = tuple(pole for pole in poles if not inside_circle(np.array([pole.offset]))[0])
    program, total = Program(), f"{target}_joined" if lasting else target
    for model, source in without_poles(paths, lasting):
        program = program.then(_cascade(f"{target}_{source}", model, source))
    program = program.then(Program(output=(assign(total, *((1, f"{target}_{source}") for _, source in paths)),)))
    shared = Zpk.in_z(ONE, (ORIGIN,) * len(lasting), lasting)
    return program.then(_cascade(target, shared, total)) if lasting else program


def biquads(model: Zpk) -> list[Biquad]:
    """Return the model as a cascade of one or more biquads, with its gain in the first."""
    groups: list[SectionRoots] = []
    for group in grouped(model.delta_zpk.zeros, model.delta_zpk.all_poles):
        single = next((other for other in groups if len(other.poles) == len(group.poles) == 1), None)
        if single:
            single.zeros.extend(group.zeros)
            single.poles.extend(group.poles)
        else:
            groups.append(group)
    found = []
    for number, group in enumerate(groups or [SectionRoots([], [])]):
        b, a = (expand(1 + np.array(roots, complex)).real for roots in group)
        b = np.append(np.zeros(len(a) - len(b)), b * (1.0 if number else float(model.gain)))
        found.append(Biquad([*b.tolist(), 0.0, 0.0][:3], [*a.tolist(), 0.0, 0.0][:3], group))
    return found


def _cascade(target: str, model: Zpk, source: str) -> Program:
    if source == "u":
        # A model driven by u is read before u is known, so its first sample of delay stands in front.
        earlier, ahead = f"{target}_u_1", (model * Zpk.in_z(ONE, (ORIGIN,), ())).minimal_in_z()
        return _cascade(target, ahead, earlier).then(Program("", (earlier,), (), (assign(earlier, (1, "u")),)))
    program, sections = Program(), biquads(model)
    for number, (b, a, _) in enumerate(sections, 1):
        result = target if number == len(sections) else f"{target}_w{number}"
        program = program.then(_transposed(result, [(b, source), ([0.0, -a[1], -a[2]], result)]))
        source = result
    return program


def _sides(target: str, paths: Paths) -> list[_Side]:
    """Return the difference equation's weights on each input, and then on the target's own past."""
    poles, numerators = over_common_poles(paths)
    own = polynomial_of((ORIGIN,) * len(poles)) - polynomial_of(poles)
    return [
        ([float(polynomial[power]) for power in range(len(poles), -1, -1)], signal)
        for polynomial, signal in zip([*numerators, own], [*(source for _, source in paths), target], strict=True)
    ]


def _transposed(target: str, sides: Sequence[_Side]) -> Program:
    oldest = max((age for weights, _ in sides for age, weight in enumerate(weights) if weight), default=0)
    names = [target, *(f"{target}_s{age}" for age in range(1, oldest + 1))]
    steps = []
    for age, name in enumerate(names):
        next_state = [(1, names[age + 1])] if age < oldest else []
        steps.append(assign(name, *((weights[age], signal) for weights, signal in sides), *next_state))
    output, *update = steps
    return Program("", tuple(names[1:]), (output,), tuple(update))
