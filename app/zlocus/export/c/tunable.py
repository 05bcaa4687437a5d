"""The C of a tunable controller, whose numbers are in a struct that can be swapped between samples."""

from zlocus.export.c.parts import Parts
from zlocus.export.c.pid_gains import gain_parts
from zlocus.export.c.printer import C
from zlocus.export.c.tunable_table import Table, is_adjustable, member_for, table_of
from zlocus.export.language import HELD_U
from zlocus.export.printer import Sum
from zlocus.export.templates import fill
from zlocus.program.bias import FEED_FORWARD
from zlocus.program.steps import Clip, gate_memories
from zlocus.quantization.structure_choice import Build
from zlocus.realization.fixed import whole_coefficients

_IN_USE = "state->coefficients"


class TunableC(C):
    """A printer of C that reads each adjustable number from the state, which also keeps the last inputs."""

    def __init__(self, built: Build, prefix: str) -> None:
        super().__init__(built, prefix)
        self.extras = [*dict.fromkeys([*self.extras, HELD_U]), *(f"{name}_seen" for name in self.program.inputs)]

    @property
    def starting_values(self) -> dict[str, float]:
        seen = {f"{name}_seen": self.constants.get(f"{name}_rest", 0) for name in self.program.inputs}
        return super().starting_values | seen

    def value_named(self, name: str) -> str:
        return f"{_IN_USE}.{name}"

    def clipping_ends(self, step: Clip) -> tuple[str | None, str | None]:
        return self.ends(step)

    def shift(self, target: str, bits: int) -> str:
        return f"{_IN_USE}.{member_for(target, self.is_presetting)}_shift"

    def products(self, step: Sum) -> list[tuple[bool, str]]:
        found, member, place = super().products(step), member_for(step.target, self.is_presetting), 0
        for index, (coefficient, name) in enumerate(step.terms):
            if is_adjustable(self.routine, step, coefficient, name):
                signal = self.wide(name) if self.number.is_fixed else self.name(name)
                found[index], place = (False, self.product(f"{_IN_USE}.{member}[{place}]", signal)), place + 1
        return found

    def accepting(self) -> list[str]:
        return [
            *super().accepting(),
            *(self.assignment(f"{name}_seen", self.name(name)) for name in self.program.inputs),
        ]


def tunable_parts(built: Build, c: TunableC) -> Parts:
    table = table_of(built)
    words = c.words | {"layout": f"0x{table.layout:08X}UL"}
    declared, values = _members(c, table)
    seen = [f"state->{name}_seen" for name in c.program.measurements]
    measured = [f"const {c.kind} x[] = {{{', '.join(seen)}}};"] if c.reads_states else []
    retune = fill(
        "retune.c.in",
        **words,
        fitting=c.indented([f"const bool fits = {' && '.join(_conditions(c, table))};"]),
        seen=c.indented([*_reference(built, c), *measured], 2),
        given="x" if c.reads_states else seen[0],
        moves=c.indented(_moves(c), 2),
    )
    gains = gain_parts(built, c, table)
    return Parts(
        declarations=fill("retune.h.in", **words) + gains.declarations,
        functions=retune + gains.functions,
        types=fill("coefficients.h.in", **words, members=declared),
        members=f"\n    {c.prefix}_coefficients coefficients;",
        data=gains.data + fill("coefficients.c.in", **words, values=values),
        starts=f"\n    {_IN_USE} = {c.prefix}_designed;",
    )


def _conditions(c: C, table: Table) -> list[str]:
    """Return what must hold for new coefficients to be taken."""
    conditions = [c.compared("coefficients->layout", "==", f"{c.macro}_LAYOUT")]
    if {"u_min", "u_max"} <= set(table.values):
        conditions.append(c.compared("coefficients->u_min", "<", "coefficients->u_max"))
    if not c.number.is_fixed:
        conditions += [c.finite(f"coefficients->{name}") for name in table.values]
        conditions += [c.finite(c.name(FEED_FORWARD))] if c.routine.has_feed_forward else []
    return conditions


def _reference(built: Build, c: C) -> list[str]:
    """Return the statements that choose the r whose steady values a swap goes by.

    At a limit it is the r that leaves no error. To keep u − v as it was would hide the change in the integrator.
    """
    if c.reads_states or not c.routine.limit:
        return [f"const {c.kind} r = state->r_seen;"]
    ends = zip(("<=", ">="), c.ends(c.routine.limit), strict=True)
    is_limited = " || ".join(c.compared(c.name(HELD_U), relation, end) for relation, end in ends if end)
    units, reached = c.routine.units, "state->y_seen"
    factor = units.get("y", 1.0) / units.get("r", 1.0) / built.analysis.process.sensor.dc_gain()
    if factor != 1 and units:
        (whole,), bits = whole_coefficients([factor], c.number)
        reached = c.saturated(c.rounded(f"{whole} * {c.wide('y_seen')}", f"{bits}U"))
    elif factor != 1:
        reached = c.product(c.literal(factor), reached)
    return [
        "/* At a limit the error is left out, or the change in its effect would wind the controller up. */",
        f"const {c.kind} r = ({is_limited}) ? {reached} : state->r_seen;",
    ]


def _members(c: C, table: Table) -> tuple[str, str]:
    """Return the declarations of the struct's members, and their values as designed."""
    members = [(f"{c.kind} {name};", name, c.literal(value)) for name, value in table.values.items()]
    for name, (sources, values) in table.weights.items():
        declaration = f"{c.kind} {name}[{len(values)}]; /* times {', '.join(sources)} */"
        members.append((declaration, name, f"{{{', '.join(map(c.literal, values))}}}"))
    members += [(f"uint8_t {name};", name, f"{bits}U") for name, bits in table.shifts.items()]
    members += [(f"int16_t {name};", name, str(exponent)) for name, exponent in table.exponents.items()]
    return c.indented(each[0] for each in members), c.indented(f"{value}, /* {name} */" for _, name, value in members)


def _moves(c: C) -> list[str]:
    """Return the statements that move each state by as much as the new coefficients move its steady value."""

    def moved(name: str, index: str = "") -> str:
        own, old, new = f"state->{name}{index}", f"before.{name}{index}", f"after.{name}{index}"
        if not c.number.is_fixed:
            return f"{own} += {new} - {old};"
        octaves = f"(int32_t){_IN_USE}.{name}_exponent - (int32_t)coefficients->{name}_exponent"
        rest = f"{c.prefix}_rescaled(({c.wide_kind}){own} - ({c.wide_kind}){old}, {octaves})"
        return f"{own} = {c.saturated(f'({c.wide_kind}){new} + {rest}')};"

    linear = c.routine.rounded
    lines = [moved(name) for name in linear.states if name not in gate_memories(linear)]
    lines += [text for line in c.lengths for text in c.for_each(line, moved(line, "[k]"))]
    # What is left over of a sum is in units of its old shift.
    return lines + [f"state->{name} = 0;" for name in c.program.states if name in c.routine.wide]
