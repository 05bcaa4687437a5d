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
from zlocus.export.cmsis import tables_for
from zlocus.export.naming import Naming
from zlocus.export.targets import TARGETS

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


def through_cmsis(header, suffix, errors):
    import cmsisdsp

    kind = {"f32": np.float32, "q31": np.int32, "q15": np.int16}[suffix]
    table = re.search(r"_STAGES\] = \{(.*?)\};", header, re.DOTALL)[1]
    coefficients = np.array([float(word.rstrip("f")) for word in table.replace(",", " ").split()]).astype(kind)
    stages, shift = int(re.search(r"_STAGES (\d+)", header)[1]), re.findall(r"_POST_SHIFT (\d+)", header)
    cascade, history = getattr(cmsisdsp, f"arm_biquad_casd_df1_inst_{suffix}")(), np.zeros(4 * stages, kind)
    getattr(cmsisdsp, f"arm_biquad_cascade_df1_init_{suffix}")(cascade, stages, coefficients, history, *map(int, shift))
    return getattr(cmsisdsp, f"arm_biquad_cascade_df1_{suffix}")(cascade, errors.astype(kind))


@pytest.mark.parametrize(("number", "tolerance"), [("float32", 1e-4), ("q31", 1e-5), ("q15", 0.03)])
@pytest.mark.parametrize("kind", ["gain", "direct", "emulation", "w-plane", "pid", "dahlin"])
def test_the_real_cmsis_library_runs_the_tables(kind, number, tolerance):
    built, errors = built_as(KINDS[kind], number), 0.3 * np.sin(0.9 * np.arange(25))
    tables = tables_for(built)
    e_unit, u_unit = (tables.full_scales.get(name, 0) / tables.number.full_scale or 1.0 for name in "eu")
    given = np.round(errors / e_unit) if built.routine.units else errors
    found = u_unit * through_cmsis(only_file(built, "cmsis"), number.replace("float", "f"), given)
    wanted = signal.lfilter(*built.analysis.law.feedback.difference_coefficients(), errors)
    assert abs(found - wanted).max() < tolerance * abs(wanted).max()


@pytest.mark.parametrize("number", ["float32", "q31", "q15"])
@pytest.mark.parametrize("pole", [0.123456789, -0.7654321, 0.987654321])
def test_an_integrator_in_a_biquad_stays_exactly_at_one(number, pole):
    tables = tables_for(built_as(project_of("1/(s+1)", 0.1, f"0.0007(z-0.9)/((z-1)(z-{pole}))"), number))
    ((*_, a1, a2),) = tables.rows
    assert a1 + a2 == (tables.number.full_scale >> tables.post_shift if tables.number.is_fixed else 1)


def test_cmsis_says_what_biquads_cannot_hold():
    assert "anti-windup" in only_file(built_as(KINDS["pid, conditional"]), "cmsis")
    assert "separate path from r" in only_file(built_as(KINDS["rst"]), "cmsis")
    assert "cannot hold" not in only_file(built_as(LEAD), "cmsis")
    with pytest.raises(InputError, match="reads every state"):
        only_file(built_as(KINDS["states"]), "cmsis")


def test_the_equation_as_text_and_latex():
    text, latex = (only_file(built_as(LEAD), target) for target in ("text", "latex"))
    assert "u(k) = 9 e(k) - 8.145 e(k-1) - 0.2 u(k-1)" in text
    assert "b = [9, -8.145]\n  a = [1, 0.2]" in text
    assert r"\frac{9 - 8.145 z^{-1}}{1 + 0.2 z^{-1}}" in latex
    assert all(line.startswith("%") for line in latex.splitlines()[:-2])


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


@pytest.mark.parametrize("target", TARGETS)
def test_every_file_states_the_sample_time_signs_limits_and_scaling(target):
    for text in files_of(built_as(KINDS["pid, conditional"], "q15", y_range=math.pi), target).values():
        for words in (
            "Sample time: 0.25 s",
            "e = r - y",
            "limits" if target == "cmsis" else "[-1.2, 0.9]",
            repr(math.pi),
        ):
            assert words in text


@pytest.mark.parametrize("name", ["", "2fast", "a b", "../law", "a\n"])
def test_a_name_must_be_an_identifier(name):
    with pytest.raises(InputError, match="identifier"):
        Naming(name)
