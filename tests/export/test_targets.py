"""The targets other than C."""

import ast
import csv
import io
import json
import math
import re
import shutil
import subprocess
import warnings

import numpy as np
import pytest
from scipy import signal

from support.exporting import HOSTILE, KINDS, PRESET_ROW, builds_of, built_as, files_of, trial_rows
from support.firmware import write
from support.loops import project_of
from zlocus.errors import InputError
from zlocus.export.naming import Naming
from zlocus.export.targets import GROUPS, TARGETS

LEAD = project_of("0.1/(s(s+0.1))", 1.0, "9(z-0.905)/(z+0.2)")


def only_file(built, target, title=HOSTILE):
    (text,) = files_of(built, target, title=title).values()
    return text


def python_controller(built):
    module = {}
    exec(only_file(built, "python").encode(), module)
    return module["Controller"]()


@pytest.mark.parametrize("kind", KINDS)
def test_the_python_matches_the_simulator_bit_for_bit(kind):
    for built in builds_of(kind):
        controller, rows, found = python_controller(built), trial_rows(built), []
        for k, (r, *x, _) in enumerate(rows):
            y = x if built.analysis.law.reads_states else x[0]
            if k == PRESET_ROW:
                controller.preset(r, y, found[-1])
            found.append(controller.step(r, y))
        assert found == [row[-1] for row in rows]


class FunctionBlock:
    """The block's statements run as Python, with the words changed. Only fixed point and LREAL come out right so."""

    def __init__(self, text):
        body = re.sub(r"\s+", " ", text.rpartition("END_VAR")[2].partition("END_FUNCTION_BLOCK")[0])
        words = {"LINT#": "", r"\w+_TO_\w+": "", "MOD": "%", " = ": " == ", ":=": "=", "FALSE": "False"}
        words |= {r"FOR (\w+) = 0 TO (\d+) DO": r"for \1 in range(\2 + 1):;", " THEN": ":;", "ELSE": "else:;"}
        for old, new in (words | {"ELSIF": "elif", r"\b(IF|AND|OR|NOT|ABS)\b": lambda word: word[0].lower()}).items():
            body = re.sub(old, new, body)
        lines, depth = [], 0
        for statement in map(str.strip, body.split(";")):
            depth -= statement.startswith(("END_", "elif", "else"))
            lines += [] if statement.startswith("END_") else [" " * depth + statement]
            depth += statement.endswith(":")
        self._code = compile("\n".join(lines), "block", "exec")
        declared = re.findall(r"(\w+) : \w+(?: := (?:LINT#)?(\S+))?;", text)
        self.names = {name: ast.literal_eval(value or "0") for name, value in declared}
        self.names |= {name: [0] * (int(last) + 1) for name, last in re.findall(r"(\w+) : ARRAY\[0..(\d+)\]", text)}
        self.names |= {"MIN": min, "MAX": max, "LIMIT": lambda a, x, b: min(max(x, a), b), "SEL": lambda g, *x: x[g]}
        self.names["F_law_Rounded"] = lambda total, by: (abs(total) + by // 2) // by * (-1 if total < 0 else 1)

    def call(self, r, *x, **inputs):
        self.names |= {"Setpoint": r, "Measurement": x[0], "States": [None, *x], "Preset": False, "Reset": False}
        self.names |= inputs
        exec(self._code, self.names)
        return self.names["Control"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_structured_text_computes_the_same(kind):
    for built in (built for built in builds_of(kind) if built.routine.number.key != "float32"):
        rows, block = trial_rows(built), FunctionBlock(only_file(built, "st"))
        for _ in range(2):
            found = []
            for k, (*inputs, _) in enumerate(rows):
                if k == PRESET_ROW:
                    assert block.call(*inputs, Preset=True, PresetControl=found[-1]) == found[-1]
                found.append(block.call(*inputs))
            assert found == [row[-1] for row in rows]
            block.call(*inputs, Reset=True)


def test_no_variable_of_the_structured_text_can_be_a_reserved_word():
    interface = {"Setpoint", "Measurement", "States", "Reset", "Preset", "PresetControl", "FeedForward", "Control"}
    interface |= {"AtLow", "AtHigh", "Overflow", "BadInput", "Total", "Divisor"}
    for kind in ("pid, conditional", "states", "smith"):
        names = {name for built in builds_of(kind) for name in re.findall(r"(?m)^    (\w+) : ", only_file(built, "st"))}
        assert len(names) > 15 and all(name.startswith("z_") for name in names - interface)


def test_python_and_structured_text_skip_a_bad_reading_and_take_a_feed_forward():
    built = built_as(KINDS["off zero, pid"], feed_forward=True, flags=True)
    python, block = python_controller(built), FunctionBlock(only_file(built, "st"))
    python.feed_forward = 9.0
    assert python.step(20.25, 60.75) == block.call(20.25, 60.75, FeedForward=9.0) == 14.0
    assert python.at_high and block.names["AtHigh"]
    python.feed_forward = 1.0
    assert python.step(20.25, math.nan) == block.call(20.25, math.nan, FeedForward=1.0) == 14.0
    assert python.bad_input and block.names["BadInput"]
    assert python.step(20.25, 60.75) == block.call(20.25, 60.75) == 12.5


def some_builds(stride):
    return [built for turn, kind in enumerate(KINDS) for built in builds_of(kind)[turn % stride :: stride]]


@pytest.mark.skipif(not shutil.which("rustc"), reason="needs a Rust compiler")
def test_the_rust_builds_without_std_and_passes_its_self_test(tmp_path):
    sources = [only_file(built, "rust") for built in some_builds(5)]
    sources.append(only_file(built_as(KINDS["pid, conditional"]), "rust").replace("-1.5 * e", "-1.515 * e"))
    write(tmp_path, {f"law{k}.rs": source for k, source in enumerate(sources)})
    modules = "".join(f"pub mod law{k};\n" for k in range(len(sources)))
    calls = "".join(f'print!("{{}} ", laws::law{k}::self_test());' for k in range(len(sources)))
    write(tmp_path, {"laws.rs": f"#![no_std]\n#![deny(warnings)]\n{modules}", "main.rs": f"fn main() {{ {calls} }}"})
    subprocess.run(["rustc", "--edition=2021", "--crate-type=lib", "laws.rs"], cwd=tmp_path, check=True)
    subprocess.run(["rustc", "--edition=2021", "--extern=laws=liblaws.rlib", "main.rs"], cwd=tmp_path, check=True)
    *results, broken = subprocess.run([tmp_path / "main"], capture_output=True, text=True).stdout.split()
    assert results == ["0"] * (len(sources) - 1) and broken != "0"


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_octave_runs_the_matlab_functions(tmp_path):
    builds = some_builds(7)
    for k, built in enumerate(builds):
        write(tmp_path, files_of(built, "matlab", f"law{k}"))
    script = "".join(f"law{k}; " for k in range(len(builds)))
    done = subprocess.run(["octave-cli", "--eval", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.count("agree with the simulation") == len(builds), done.stderr


@pytest.mark.parametrize(
    ("kind", "number"), [("smith, pid", "q31"), ("states", "float32"), ("gain", "q15"), ("root locus", "float64")]
)
def test_blark_parses_the_structured_text(kind, number):
    with warnings.catch_warnings(action="ignore"):
        import blark

        text = only_file(built_as(KINDS[kind], number), "st")
        assert blark.parse_source_code(text).exception is None
        assert blark.parse_source_code(text.replace("END_VAR", "", 1)).exception is not None


def test_the_equation_as_text():
    text = only_file(built_as(LEAD), "text")
    assert "u(k) = 9 e(k) - 8.145 e(k-1) - 0.2 u(k-1)" in text
    assert "b = [9, -8.145]\n  a = [1, 0.2]" in text


def test_json_and_csv_have_the_coefficients_at_full_precision():
    built = built_as(KINDS["direct"], "q15")
    data = json.loads(only_file(built, "json"), parse_constant=pytest.fail)
    assert data["feedback"]["a"][:4] == [1, -5 / 3, 7 / 9, -1 / 9]
    b, a = signal.sos2tf(data["feedback"]["sos"])
    assert np.trim_zeros(b, "f")[:4] == pytest.approx(np.trim_zeros(data["feedback"]["b"], "f"), abs=1e-14)
    assert a[:6] == pytest.approx(data["feedback"]["a"], abs=1e-14)
    rows = list(csv.reader(io.StringIO(only_file(built, "csv", "=HYPERLINK(1)"))))
    assert rows[1][2].startswith("'=")
    assert [float(value) for part, name, value in rows if (part, name[:1]) == ("feedback", "a")] == data["feedback"][
        "a"
    ]


@pytest.mark.parametrize("target", [key for key in TARGETS if key not in GROUPS["Vendor tables"]])
def test_every_file_states_the_sample_time_signs_limits_and_scaling(target):
    for text in files_of(built_as(KINDS["pid, conditional"], "q15", y_range=math.pi), target).values():
        for words in ("Sample time: 0.25 s", "e = r - y", "[-1.2, 0.9]", repr(math.pi)):
            assert words in text


@pytest.mark.parametrize("name", ["", "2fast", "a b", "../law", "a\n"])
def test_a_name_must_be_an_identifier(name):
    with pytest.raises(InputError, match="identifier"):
        Naming(name)
