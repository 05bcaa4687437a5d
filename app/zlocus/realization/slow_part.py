"""A controller with anti-windup: a slow part that the limits act back on, plus a fast part that is left alone.

The two are its partial fractions. The fast part is in any structure, and the slow part is in delta form.
"""

from flint import fmpq_poly

from zlocus.design.result import Winding
from zlocus.lti.from_polynomials import model_in_z
from zlocus.lti.roots import Roots, counted, polynomial_of, split_common
from zlocus.program.saturation import Saturation
from zlocus.program.steps import EXCESS, Adjustable, Gate, Marking, Program, Step, accumulate, assign
from zlocus.realization.blocks import Block, Paths, over_common_poles, residues_over
from zlocus.realization.chain import Chain, Sum, chain, factors_of

_FAST = "v_fast"


def with_slow_part(paths: Paths, winding: Winding, limits: Saturation, block: Block, mark: Marking) -> Program:
    """Return the program that computes v = Σ model · source, with anti-windup on the poles of `winding`."""
    (poles, numerators), sources = over_common_poles(paths), [source for _, source in paths]
    denominator, slow = polynomial_of(poles), polynomial_of(winding.poles)
    # Back-calculation closes a loop round the slow part, which has the tracking poles while u is at a limit.
    tracking = polynomial_of(winding.tracking) - slow
    program = Program(update=(EXCESS,) if winding.tracking else ())
    terms: Sum = []
    for name, group in _groups(winding.poles).items():
        factor = polynomial_of(group)
        residues = residues_over(factor, numerators, denominator)
        if winding.tracking:
            residues += residues_over(factor, [tracking], slow)
            part = chain(name, factors_of(group), residues, [*sources, EXCESS.target], mark)
        else:
            part = _held(name, group, residues, sources, limits, mark)
        program, terms = program.then(part.program), terms + part.own
    fast_poles = split_common(poles, winding.poles)[0]
    rests = _fast_numerators(numerators, slow, denominator // slow)
    fast = [(model_in_z(rest, fast_poles), source) for rest, source in zip(rests, sources, strict=True)]
    fast = [(model, source) for model, source in fast if model.gain or mark is Adjustable]
    if fast:
        program, terms = block(_FAST, fast).then(program), [(1.0, _FAST), *terms]
    return program.then(Program(output=(assign("v", *terms),)))


def _fast_numerators(numerators: list[fmpq_poly], slow: fmpq_poly, fast: fmpq_poly) -> list[fmpq_poly]:
    """Return the numerators over `fast` of what is left without the slow part, direct term included.

    The partial fraction of the lower order is the one that is worked out, since exact residues grow long.
    """
    if slow.degree() <= fast.degree():
        residues = residues_over(slow, numerators, slow * fast)
        return [(whole - residue * fast) // slow for whole, residue in zip(numerators, residues, strict=True)]
    residues = residues_over(fast, numerators, slow * fast)
    return [whole // (slow * fast) * fast + residue for whole, residue in zip(numerators, residues, strict=True)]


def _groups(poles: Roots) -> dict[str, Roots]:
    """Return the poles of each chain by its name: all the real ones together, and each pair by itself."""
    real = tuple(pole for pole in poles if not pole.im)
    pairs = sorted(((pole, count) for pole, count in counted(poles) if pole.im), key=lambda pair: abs(pair[0].offset))
    resonant = {f"resonant{number}": pole.with_conjugate * count for number, (pole, count) in enumerate(pairs, 1)}
    return ({"slow": real} if real else {}) | resonant


def _held(
    name: str, poles: Roots, numerators: list[fmpq_poly], sources: list[str], limits: Saturation, mark: Marking
) -> Chain:
    """Return a chain of real poles, none of whose states moves further into a limit. Each adds to u as it rises."""

    def advance(states: list[str], rows: list[Sum]) -> list[Step]:
        change, allowed = f"{states[0]}_step", f"{states[0]}_allowed"
        gate = Gate(allowed, change, change, "u", *limits)
        return [assign(change, *rows[0]), gate, accumulate(states[0], (1, allowed))]

    return chain(name, factors_of(poles), numerators, sources, mark, advance)
