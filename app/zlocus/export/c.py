"""A C99 header and source, and a self-test."""

from zlocus.export.naming import Naming
from zlocus.export.printer import Printer
from zlocus.export.templates import fill
from zlocus.export.vectors import recorded
from zlocus.export.wording import header_lines
from zlocus.program.steps import Step, sources_of
from zlocus.quantization.structure_choice import Build
from zlocus.realization.number_formats import FLOAT32, FLOAT64
from zlocus.realization.routine import Routine

_FAST_MATH = """
#ifdef __FAST_MATH__
#error "-ffast-math would remove the compensated sums that let small errors integrate."
#endif
"""


class _C(Printer):
    both, either = "&&", "||"

    def __init__(self, routine: Routine, prefix: str) -> None:
        super().__init__(routine)
        self.prefix, bits = prefix, self.number.bits
        self.members = [*self.program.states, *routine.held]
        self.kind = {FLOAT64: "double", FLOAT32: "float"}.get(self.number, f"int{bits}_t")
        self.wide_kind = f"int{2 * bits}_t"

    def kind_of(self, name: str) -> str:
        return self.wide_kind if name in self.routine.wide else self.kind

    def argument(self, name: str) -> str:
        """Return how the function's arguments spell an input: r, y or an element of x."""
        return f"x[{self.program.measurements.index(name)}]" if name not in ("r", "y") else name

    def name(self, name: str) -> str:
        if name in self.members:
            return f"state->{name}"
        return self.argument(name) if name in self.program.inputs else name

    def wide(self, name: str) -> str:
        return self.name(name) if name in self.routine.wide else f"({self.wide_kind}){self.name(name)}"

    def literal(self, value: float) -> str:
        return super().literal(value) + ("f" if self.number == FLOAT32 else "")

    def assignment(self, target: str, value: str) -> str:
        declaration = "" if target in self.members else f"const {self.kind_of(target)} "
        return f"{declaration}{self.name(target)} = {value};"

    def rounded(self, value: str, bits: int) -> str:
        return f"{self.prefix}_rounded({value}, {bits})"

    def saturated(self, value: str) -> str:
        return f"{self.prefix}_saturated({value})"

    def clipped(self, value: str, low: str | None, high: str | None) -> str:
        tests = "".join(f"{value} {beyond} {end} ? {end} : " for beyond, end in (("<", low), (">", high)) if end)
        return self._chosen(tests + value) if tests else value

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        return [self.assignment(target, self._chosen(f"{is_held} ? {self.literal(0)} : {source}"))]

    def recalled(self, line: str) -> str:
        return f"state->{line}[state->{line}_at]"

    def stored(self, line: str, source: str) -> list[str]:
        at = f"state->{line}_at"
        return [
            f"{self.recalled(line)} = {source};",
            f"{at} = (uint16_t)({at} == {self.lengths[line] - 1} ? 0 : {at} + 1);",
        ]

    def body(self, steps: tuple[Step, ...], takes_inputs: bool) -> str:
        """Return the statements of a function that runs these steps. An unread argument is cast to void."""
        inputs = self.program.inputs if takes_inputs else ()
        kept = [f"state->{name} = {self.argument(name)};" for name in inputs if name in self.members]
        read = {name for step in steps for name in sources_of(step)} | {*self.members}
        statements = self.block(steps)
        unread = {self.argument(name)[0] for name in inputs} - {self.argument(n)[0] for n in inputs if n in read}
        if not kept and "state->" not in statements:
            unread.add("state")
        return "\n".join(filter(None, [self.indented([*(f"(void){n};" for n in sorted(unread)), *kept]), statements]))

    def _chosen(self, choice: str) -> str:
        return f"({self.kind})({choice})" if self.number.is_fixed else choice


def c_comment(lines: list[str]) -> str:
    return "\n".join(["/*", *(f" * {line}".rstrip() for line in lines), " */"])


def c_files(built: Build, naming: Naming) -> dict[str, str]:
    routine, name, macro = built.routine, naming.name, naming.name.upper()
    c, program, reads_states = _C(routine, name), routine.program, built.analysis.law.reads_states
    words = {
        "comment": c_comment(header_lines(built, naming)),
        "name": name,
        "macro": macro,
        "kind": c.kind,
        "inputs": f"{c.kind} r, " + (f"const {c.kind} x[]" if reads_states else f"{c.kind} y"),
        "measurement": "x" if reads_states else "y",
    }
    members = [f"{c.kind_of(member)} {member};" for member in c.members]
    members += [text for line, size in program.lines for text in (f"{c.kind} {line}[{size}];", f"uint16_t {line}_at;")]
    header = fill(
        "controller.h.in",
        **words,
        sample_time=repr(built.analysis.law.sample_time),
        scales=_scales(routine, macro),
        # C has no empty structs.
        members=c.indented(members or [f"{c.kind} unused;"]),
        split=fill("split.h.in", **words) if routine.is_split else "",
    )
    if routine.is_split:
        bodies = {"output": c.body(program.output, True), "update": c.body(program.update, False)}
    else:
        bodies = {"body": c.body(program.steps, True)}
    functions = fill("split.c.in" if routine.is_split else "step.c.in", **words, **bodies, u=c.name("u"))
    source = fill("controller.c.in", **words, helpers=_helpers(c, functions), functions=functions.rstrip())
    return {f"{name}.h": header, f"{name}.c": source, f"{name}_test.c": _self_test(built, c, words)}


def _scales(routine: Routine, macro: str) -> str:
    lines = [f"#define {macro}_{name.upper()}_FULL_SCALE {size!r}" for name, size in routine.full_scales.items()]
    return "\n".join(["", f"/* What {routine.number.full_scale} counts stand for. */", *lines, ""]) if lines else ""


def _helpers(c: _C, functions: str) -> str:
    if not c.number.is_fixed:
        return _FAST_MATH if c.program.states != c.routine.rounded.states else ""
    words = {"name": c.prefix, "kind": c.kind, "wide": c.wide_kind, "bits": str(c.number.bits)}
    used = [helper for helper in ("rounded", "saturated") if f"{c.prefix}_{helper}(" in functions]
    return "".join(fill(f"{helper}.c.in", **words) for helper in used)


def _self_test(built: Build, c: _C, words: dict[str, str]) -> str:
    rows, tolerance = recorded(built)
    last = len(rows[0]) - 1
    near = f"u - row[{last}] <= {c.literal(tolerance)} && row[{last}] - u <= {c.literal(tolerance)}"
    return fill(
        "self_test.c.in",
        **words,
        rows=c.indented(f"{{{', '.join(map(c.literal, row))}}}," for row in rows),
        count=str(len(rows)),
        width=str(last + 1),
        given="&row[1]" if built.analysis.law.reads_states else "row[1]",
        agrees=f"u == row[{last}]" if c.number.is_fixed else near,
    )
