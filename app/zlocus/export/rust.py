"""The controller as a Rust module that needs only `core`, so that it suits a `no_std` crate."""

import re

from zlocus.export.braced import Braced
from zlocus.export.language import nested
from zlocus.export.meanings import meaning_of
from zlocus.export.naming import Naming
from zlocus.export.templates import fill
from zlocus.export.vectors import recorded
from zlocus.export.wording import header_lines, wrapped
from zlocus.program.bias import FEED_FORWARD
from zlocus.quantization.structure_choice import Build


class _Rust(Braced):
    owner = "self."

    def __init__(self, built: Build) -> None:
        super().__init__(built)
        bits = self.number.bits
        self.kind, self.wide_kind = f"{'i' if self.number.is_fixed else 'f'}{bits}", f"i{2 * bits}"

    def value_named(self, name: str) -> str:
        return name.upper()

    def wide(self, name: str) -> str:
        return self.name(name) if name in self.routine.wide else f"{self.wide_kind}::from({self.name(name)})"

    def literal(self, value: float) -> str:
        text = super().literal(value)
        return text if self.number.is_fixed or "." in text else text.replace("e", ".0e")

    def assignment(self, target: str, value: str) -> str:
        if self.is_field(target):
            return f"{self.name(target)} = {value};"
        return f"let {target}: {self.kind_of(target)} = {value};"

    def rounded(self, value: str, shift: str) -> str:
        return f"rounded({value}, {shift})"

    def saturated(self, value: str) -> str:
        return f"saturated({value})"

    def clipped(self, value: str, low: str | None, high: str | None) -> str:
        return value + (f".max({low})" if low else "") + (f".min({high})" if high else "")

    def gated(self, target: str, is_held: str, source: str) -> list[str]:
        is_held = is_held if self.either in is_held else is_held[1:-1]
        return [self.assignment(target, f"if {is_held} {{ {self.literal(0)} }} else {{ {source} }}")]

    def stored(self, line: str, source: str) -> list[str]:
        at = f"self.{line}_at"
        return [f"{self.recalled(line)} = {source};", f"{at} = ({at} + 1) % self.{line}.len();"]

    def filled(self, line: str, value: str) -> list[str]:
        return [f"self.{line}.fill({value});"]

    def branch(self, condition: str, lines: list[str]) -> list[str]:
        return [f"if {condition} {{", *nested(lines), "}"]

    def finite(self, value: str) -> str:
        return f"{value}.is_finite()"

    def body(self, lines: list[str], arguments: tuple[str, ...] = ()) -> str:
        """Return the statements of a method, which first keep what the update needs and discard unread arguments."""
        lines = [*(self.keeping_inputs() if arguments else ()), *lines]
        unread = [name for name in arguments if not re.search(rf"(?<![\w.]){name}\b", " ".join(lines))]
        return self.indented([*(f"let _ = {name};" for name in unread), *lines], 2)


def rust_files(built: Build, naming: Naming) -> dict[str, str]:
    rust, routine, vectors = _Rust(built), built.routine, recorded(built)
    kind, count, measurement = rust.kind, len(rust.program.measurements), "x" if rust.reads_states else "y"
    measured, presetter = f"[{kind}; {count}]" if rust.reads_states else kind, rust.for_preset()
    inputs = f"r: {kind}, {measurement}: {'&' if rust.reads_states else ''}{measured}"
    words = {"kind": kind, "inputs": inputs, "measurement": measurement}
    if routine.is_split:
        output, update = rust.body([*rust.output(), rust.result], ("r", measurement)), rust.body(rust.update())
        methods = fill("split.rs.in", **words, output=output, update=update)
    else:
        methods = fill("step.rs.in", **words, body=rust.body([*rust.sample(), rust.result], ("r", measurement)))
    preset = presetter.body(presetter.presetting(), ("r", measurement, "u"))
    used = [helper for helper in ("rounded", "saturated") if f"{helper}(" in methods + preset]

    def row_text(samples: int, inputs: tuple[float, ...], *rest: float) -> str:
        r, *others = map(rust.literal, inputs)
        y = f"[{', '.join(others)}]" if rust.reads_states else others[0]
        return f"({samples}, {r}, {y}, {', '.join(map(rust.literal, rest))}),"

    source = fill(
        "controller.rs.in",
        **words,
        **_fields(rust),
        comment="\n".join(f"// {line}".rstrip() for line in header_lines(built, naming)),
        sample_time=repr(built.analysis.law.sample_time),
        constants=_constants(rust),
        helpers="".join(fill(f"{helper}.rs.in", kind=kind, wide=rust.wide_kind) for helper in used),
        preset=preset,
        methods=methods.rstrip(),
        measured=measured,
        count=str(len(vectors.rows)),
        rows=rust.indented(row_text(*row) for row in vectors.rows),
        claim="\n".join(f"/// {line}" for line in wrapped([vectors.claim])),
        feed_forward="controller.feed_forward = feed_forward;" if routine.has_feed_forward else "let _ = feed_forward;",
        given="&y" if rust.reads_states else "y",
        agrees="u.abs_diff(wanted) <= tolerance.unsigned_abs()"
        if routine.number.is_fixed
        else "u - wanted <= tolerance && wanted - u <= tolerance",
    )
    return {f"{naming.name}.rs": source}


def _constants(rust: _Rust) -> str:
    scales = [
        f"/// What {rust.number.full_scale} counts of {name} stand for.\n"
        f"pub const {name.upper()}_FULL_SCALE: f64 = {float(size)!r};\n"
        for name, size in rust.routine.full_scales.items()
    ]
    rests = [f"const {name.upper()}: {rust.kind} = {rust.literal(value)};\n" for name, value in rust.constants.items()]
    return "".join([*scales, *rests])


def _fields(rust: _Rust) -> dict[str, str]:
    """Return the declarations of the struct's fields, and their values at rest."""
    kinds = {name: rust.kind_of(name) for name in (*rust.members, *rust.switches)}
    values = {name: rust.literal(value) for name, value in rust.starting_values.items()}
    values |= dict.fromkeys(rust.switches, rust.false)
    declared = []
    for name, kind in (kinds | {line: f"[{rust.kind}; {size}]" for line, size in rust.lengths.items()}).items():
        is_public = name in (FEED_FORWARD, *rust.flags)
        declared += [f"/// {meaning_of(name, rust.routine)}", f"{'pub ' if is_public else ''}{name}: {kind},"]
    for line, size in rust.lengths.items():
        declared.append(f"{line}_at: usize,")
        values |= {line: f"[{rust.literal(0)}; {size}]", f"{line}_at": "0"}
    starts = rust.indented((f"{name}: {value}," for name, value in values.items()), 3)
    return {"fields": "\n".join(nested(declared)), "starts": starts}
