"""Changes to a Program that leave what it computes as it is."""

from collections.abc import Callable
from dataclasses import replace

from zlocus.program.steps import Accumulate, Assign, Program, Step, is_sign, sources_of


def pruned(program: Program) -> Program:
    """Return the program without the steps, states and delay lines that u does not depend on."""
    sources: dict[str, list[str]] = {}
    for step in program.steps:
        sources.setdefault(step.target, []).extend(sources_of(step))
    needed, waiting = {"u"}, ["u"]
    while waiting:
        new = set(sources.get(waiting.pop(), ())) - needed
        needed |= new
        waiting += new
    program = rewritten(program, lambda step: [step] if step.target in needed and not _is_idle(step) else [])
    states = tuple(name for name in program.states if name in needed)
    lines = tuple((name, length) for name, length in program.lines if name in needed)
    constants = tuple(pair for pair in program.constants if pair[0] in needed)
    return replace(program, states=states, lines=lines, constants=constants)


def with_precomputed_output(program: Program) -> Program:
    """Return the program with the output's sums over states precomputed in the update of the sample before."""
    output: list[Step] = []
    ready: list[Assign] = []
    for step in program.output:
        known = tuple(term for term in step.terms if term[1] in program.states) if isinstance(step, Assign) else ()
        if isinstance(step, Assign) and (len(known) > 1 or not all(is_sign(weight) for weight, _ in known)):
            ready.append(Assign(f"{step.target}_ready", known))
            step = Assign(step.target, (*(term for term in step.terms if term not in known), (1.0, ready[-1].target)))
        output.append(step)
    states = program.states + tuple(step.target for step in ready)
    return replace(program, states=states, output=tuple(output), update=(*program.update, *ready))


def rewritten(program: Program, change: Callable[[Step], list[Step]]) -> Program:
    """Return the program with each step replaced by the steps that `change` gives for it."""
    output, update = (
        tuple(new for step in steps for new in change(step)) for steps in (program.output, program.update)
    )
    return replace(program, output=output, update=update)


def _is_idle(step: Step) -> bool:
    return isinstance(step, Accumulate) and not step.terms
