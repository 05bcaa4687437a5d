"""The structures whose states move by increments, so that their coefficients are the roots' small offsets from 1."""

from flint import fmpq_poly

from zlocus.lti.roots import ORIGIN, counted, polynomial_of
from zlocus.lti.state_space import sections
from zlocus.program.steps import Adjustable, Program, Step, assign, shifts
from zlocus.realization.blocks import Paths, over_common_poles, residues_over
from zlocus.realization.chain import Sum, chain, factors_of, increments, quadratic_factors_of


def delta_form(target: str, paths: Paths) -> Program:
    """Return a program in the delta operator: a cascade of sections, or one chain that every input feeds."""
    # A model driven by u is read before u is known, which a cascade's sections do not allow for.
    if len(paths) > 1 or paths[0][1] == "u":
        poles, numerators = over_common_poles(paths)
        program, direct, own = chain(target, factors_of(poles), numerators, [source for _, source in paths])
        return program.then(Program(output=(assign(target, *direct, *own),)))
    ((model, source),) = paths
    states: list[str] = []
    output: list[Step] = []
    update: list[Step] = []
    for number, section in enumerate(sections(model.delta_zpk.zeros, model.delta_zpk.all_poles), 1):
        names = [f"{target}_x{len(states) + index + 1}" for index in range(section.order)]
        output.append(assign(f"{target}_w{number}", (section.d, source), *zip(section.c, names, strict=True)))
        rows = zip(section.a, section.b, strict=True)
        update += increments(names, [[*zip(row, names, strict=True), (b, source)] for row, b in rows])
        states += names
        source = f"{target}_w{number}"
    output.append(assign(target, (model.gain, source)))
    return Program("", tuple(states), tuple(output), tuple(update))


def tunable_form(target: str, paths: Paths) -> Program:
    """Return a chain of second-order sections, whose layout depends only on the order and on the inputs."""
    (poles, numerators), sources = over_common_poles(paths), [source for _, source in paths]
    program, direct, own = chain(target, quadratic_factors_of(poles), numerators, sources, Adjustable)
    known = [term for term in direct if term[1] != "u"]
    return program.then(Program(output=(assign(target, *known, *own),)))


def parallel_form(target: str, paths: Paths) -> Program:
    """Return a program that sums one partial fraction for each distinct pole or pair, however often it is repeated."""
    poles, numerators = over_common_poles(paths)
    denominator, sources = polynomial_of(poles), [source for _, source in paths]
    program = Program()
    terms = [(float(numerator[len(poles)]), source) for numerator, source in zip(numerators, sources, strict=True)]
    for number, (pole, count) in enumerate(counted(poles), 1):
        residues = residues_over(pole.factor() ** count, numerators, denominator)
        if pole == ORIGIN:
            part, own = _taps(target, count, residues, sources)
        else:
            part, _, own = chain(f"{target}_p{number}", [pole.factor()] * count, residues, sources)
        program, terms = program.then(part), terms + own
    return program.then(Program(output=(assign(target, *terms),)))


def _taps(stem: str, count: int, numerators: list[fmpq_poly], sources: list[str]) -> tuple[Program, Sum]:
    """Return the delays that Σ numerator/z^count · source needs, and the terms of that sum."""
    program, terms = Program(), []
    for numerator, source in zip(numerators, sources, strict=True):
        names = [f"{stem}_{source}_{age}" for age in range(1, count + 1)]
        terms += [(float(numerator[count - age]), name) for age, name in enumerate(names, 1)]
        program = program.then(Program("", tuple(names), (), tuple(shifts([source, *names]))))
    return program, terms
