"""The exported C, through a compiler."""

import re
import shutil
import subprocess

import pytest

from support.exporting import KINDS, PRESET_ROW, builds_of, built_as, files_of, trial_rows
from support.firmware import STRICT, TYPES, write
from support.loops import project_of
from zlocus.design.methods.pid.method import Pid

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")

RUN = """
    {{
        {name}_state state; {kind} x[{count}], u = 0;
        {name}_init(&state);
        printf("%d\\n", {name}_self_test());
        for (int k = 0; k < {rows}; ++k) {{
            const {kind} r = ({kind})next();
            for (int i = 0; i < {count}; ++i) x[i] = ({kind})next();
            if (k == {preset}) {name}_preset(&state, r, {given}, u);
            u = {name}_step(&state, r, {given});
            printf("%.17g\\n", (double)u);
        }}
    }}"""
DRIVER = """#include <stdio.h>
{includes}
static double next(void) {{ double value = 0; return scanf("%lf", &value) == 1 ? value : 0; }}
int main(void) {{{runs}
    return 0;
}}
"""


@pytest.mark.parametrize("kind", KINDS)
def test_each_structure_and_format_compiles_cleanly_and_matches_the_simulator_bit_for_bit(tmp_path, kind):
    includes, runs, inputs, wanted = [], [], [], []
    for number, built in enumerate(builds_of(kind)):
        name, rows = f"law{number}", trial_rows(built)
        write(tmp_path, files_of(built, "c", name))
        includes += [f'#include "{name}.c"', f'#include "{name}_test.c"']
        given = "x" if built.analysis.law.reads_states else "x[0]"
        words = {"kind": TYPES[built.routine.number.key], "count": len(rows[0]) - 2, "rows": len(rows), "given": given}
        runs.append(RUN.format(name=name, preset=PRESET_ROW, **words))
        inputs += [value for row in rows for value in row[:-1]]
        wanted += [0, *(row[-1] for row in rows)]
    write(tmp_path, {"driver.c": DRIVER.format(includes="\n".join(includes), runs="".join(runs))})
    flags = ["-std=c99", *STRICT, "-ffp-contract=off", "-fsanitize=undefined", "-fno-sanitize-recover=all"]
    subprocess.run(["cc", *flags, "driver.c", "-o", "driver"], cwd=tmp_path, check=True)
    done = subprocess.run([tmp_path / "driver"], input=" ".join(map(repr, inputs)), capture_output=True, text=True)
    assert done.stderr == ""
    assert list(map(float, done.stdout.split())) == wanted


def one_percent_off(text, is_fixed):
    """Yield the text with each coefficient, limit and constant in turn made 1 % larger, and 1 % smaller."""
    for found in re.finditer(
        r"(?<=\()[\d.][\d.e+-]*(?=f? \* )|(?<=_M(?:IN|AX) \()-?[\d.]+|(?<=_REST \()-?[\d.]+", text
    ):
        for side in (1, -1):
            value = float(found[0])
            change = side * (abs(value) / 100 or 0.01)
            wrong = int(value) + (round(change) or side) if is_fixed else value + change
            yield f"{text[: found.start()]}{wrong!r}{text[found.end() :]}"


HEATER = project_of("150/((300s+1)(10s+1))", 1.0, Pid(0.06, 120.0, 5.0), limits=(0.0, 1.0))


@pytest.mark.parametrize("number", ["float64", "float32", "q31", "q15"])
@pytest.mark.parametrize("kind", ["held, resonant", "tracking, smith", "pid, velocity", "states", "direct", "heater"])
def test_the_self_test_passes_when_optimized_and_fails_with_any_number_one_percent_off(tmp_path, kind, number):
    # The heater's step keeps u at its limit throughout.
    built = built_as(HEATER, number, step=200.0) if kind == "heater" else built_as(KINDS[kind], number)
    files = files_of(built, "c", title="")
    whole = (
        files["law.h"] + files["law.c"].partition('#include "law.h"')[2] + files["law_test.c"].partition('"law.h"')[2]
    )
    versions = [whole, *one_percent_off(whole, built.routine.number.is_fixed)]
    assert len(versions) > 2 * built.routine.cost.multiplications
    text = "".join(
        version.replace("law_", f"law{k}_").replace("LAW_", f"LAW{k}_") for k, version in enumerate(versions)
    )
    calls = "".join(f'printf("%d ", law{k}_self_test());' for k in range(len(versions)))
    write(tmp_path, {"all.c": f"{text}\n#include <stdio.h>\nint main(void) {{ {calls} return 0; }}\n"} | files)
    subprocess.run(["cc", "all.c", "-o", "all"], cwd=tmp_path, check=True)
    true, *mutants = subprocess.run([tmp_path / "all"], capture_output=True, text=True).stdout.split()
    assert true == "0" and "0" not in mutants and len(mutants) == len(versions) - 1
    command = ["cc", "-O2", "-march=native", *STRICT, "-DLAW_TEST_MAIN", "law.c", "law_test.c", "-o", "check"]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "check"], capture_output=True).returncode == 0


def test_float64_refuses_a_compiler_whose_double_is_short(tmp_path):
    def compiles(number):
        write(tmp_path, files_of(built_as(KINDS["pid"], number), "c") | {"float.h": "#define DBL_MANT_DIG 24\n"})
        return subprocess.run(["cc", "-I.", "-c", "law.c"], cwd=tmp_path, capture_output=True, text=True)

    assert "Export in float32" in compiles("float64").stderr
    assert compiles("float32").returncode == 0


def test_the_comments_give_the_gains_and_say_what_each_state_is():
    header = files_of(built_as(KINDS["off zero, pid"], "q15", y_range=64.0), "c")["law.h"]
    assert "Gains: kp = 1.5, ki = 0.5, kd = 0.75." in header and "C(z) = " in header
    assert re.search(r"int16_t e_last; +/\* e, one sample ago; full scale 256 \*/", header)
    assert "Operating point: u = 11.5 and y = 20.25" in header


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_cpp_links_against_the_c_and_compiles_it_too(tmp_path):
    main = '#include "law.h"\nint main() { return law_self_test(); }\n'
    write(tmp_path, files_of(built_as(KINDS["states"], "q31", split=True), "c") | {"main.cpp": main})
    subprocess.run(["cc", "-c", "law.c", "law_test.c"], cwd=tmp_path, check=True)
    subprocess.run(["c++", *STRICT, "main.cpp", "law.o", "law_test.o", "-o", "main"], cwd=tmp_path, check=True)
    subprocess.run(["c++", *STRICT, "-fsyntax-only", "-x", "c++", "law.c"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 0
