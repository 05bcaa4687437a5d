"""The targets other than C."""

import csv
import io
import json
import math
import re
import warnings

import numpy as np
import pytest
from scipy import signal

from support.exporting import HOSTILE, KINDS, builds_of, built_as, files_of, trial_rows
from support.loops import project_of
from zlocus.errors import InputError
from zlocus.export.naming import Naming
from zlocus.export.targets import GROUPS, TARGETS

LEAD = project_of("0.1/(s(s+0.1))", 1.0, "9(z-0.905)/(z+0.2)")


def only_file(built, target, title=HOSTILE):
    (text,) = files_of(built, target, title=title).values()
    return text


@pytest.mark.parametrize("kind", KINDS)
def test_the_python_matches_the_simulator_bit_for_bit(kind):
    for built in builds_of(kind):
        module, rows = {}, trial_rows(built)
        exec(only_file(built, "python").encode(), module)
        controller, reads_states = module["Controller"](), built.analysis.law.reads_states
        assert [controller.step(r, x if reads_states else x[0]) for r, *x, _ in rows] == [row[-1] for row in rows]


def run_structured_text(text, rows):
    """Run its statements as Python, with the words changed. Only fixed point and LREAL come out right this way."""
    body = text.partition("END_IF;")[2].partition("END_FUNCTION_BLOCK")[0]
    for old, new in ((r"\s+", " "), (" ?; ?", "\n"), (":=", "="), ("LINT#", ""), (r"\w+_TO_\w+", ""), ("MOD", "%")):
        body = re.sub(old, new, body)
    code = compile(body.replace(" AND ", " and ").replace(" OR ", " or ").strip(), "block", "exec")
    names = dict.fromkeys(re.findall(r"(\w+) : \w+;", text), 0)
    names |= {name: [0] * (int(last) + 1) for name, last in re.findall(r"(\w+) : ARRAY\[0..(\d+)\]", text)}
    names |= {"MIN": min, "MAX": max, "LIMIT": lambda low, x, high: min(max(x, low), high), "SEL": lambda g, *x: x[g]}
    names["F_law_Rounded"] = lambda total, divisor: (abs(total) + divisor // 2) // divisor * (-1 if total < 0 else 1)
    for r, *x, _ in rows:
        names |= {"Setpoint": r, "Measurement": x[0], "States": [None, *x]}
        exec(code, names)
        yield names["Control"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_structured_text_computes_the_same(kind):
    for built in builds_of(kind):
        if built.routine.number.key != "float32":
            rows = trial_rows(built)
            assert list(run_structured_text(only_file(built, "st"), rows)) == [row[-1] for row in rows]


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
