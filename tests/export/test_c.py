"""The exported C, through a compiler."""

import shutil
import subprocess

import pytest

from support.exporting import KINDS, builds_of, built_as, files_of, trial_rows

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")

STRICT = ["-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
TYPES = {"float64": "double", "float32": "float", "q31": "int32_t", "q15": "int16_t"}
RUN = """
    {{
        {name}_state state; {kind} x[{count}];
        {name}_init(&state);
        printf("%d\\n", {name}_self_test());
        for (int k = 0; k < {rows}; ++k) {{
            const {kind} r = ({kind})next();
            for (int i = 0; i < {count}; ++i) x[i] = ({kind})next();
            printf("%.17g\\n", (double){name}_step(&state, r, {given}));
        }}
    }}"""
DRIVER = """#include <stdio.h>
{includes}
static double next(void) {{ double value = 0; return scanf("%lf", &value) == 1 ? value : 0; }}
int main(void) {{{runs}
    return 0;
}}
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("kind", KINDS)
def test_every_structure_and_format_compiles_cleanly_and_matches_the_simulator_bit_for_bit(tmp_path, kind):
    includes, runs, inputs, wanted = [], [], [], []
    for number, built in enumerate(builds_of(kind)):
        name, rows = f"law{number}", trial_rows(built)
        write(tmp_path, files_of(built, "c", name))
        includes += [f'#include "{name}.c"', f'#include "{name}_test.c"']
        given = "x" if built.analysis.law.reads_states else "x[0]"
        words = {"kind": TYPES[built.routine.number.key], "count": len(rows[0]) - 2, "rows": len(rows), "given": given}
        runs.append(RUN.format(name=name, **words))
        inputs += [value for row in rows for value in row[:-1]]
        wanted += [0, *(row[-1] for row in rows)]
    write(tmp_path, {"driver.c": DRIVER.format(includes="\n".join(includes), runs="".join(runs))})
    flags = ["-std=c99", *STRICT, "-ffp-contract=off", "-fsanitize=undefined", "-fno-sanitize-recover=all"]
    subprocess.run(["cc", *flags, "driver.c", "-o", "driver"], cwd=tmp_path, check=True)
    done = subprocess.run([tmp_path / "driver"], input=" ".join(map(repr, inputs)), capture_output=True, text=True)
    assert done.stderr == ""
    assert list(map(float, done.stdout.split())) == wanted


@pytest.mark.parametrize("number", ["float32", "q15"])
def test_the_self_test_passes_when_optimized_and_finds_a_changed_coefficient(tmp_path, number):
    files = files_of(built_as(KINDS["smith, pid"], number), "c")

    def status(source):
        write(tmp_path, files | {"law.c": source})
        command = ["cc", "-O2", *STRICT, "-DLAW_TEST_MAIN", "law.c", "law_test.c", "-o", "check"]
        subprocess.run(command, cwd=tmp_path, check=True)
        return subprocess.run([tmp_path / "check"], capture_output=True).returncode

    assert status(files["law.c"]) == 0
    assert status(files["law.c"].replace("return u;", "return u / 2;")) == 1


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_cpp_links_against_the_c_and_compiles_it_too(tmp_path):
    main = '#include "law.h"\nint main() { return law_self_test(); }\n'
    write(tmp_path, files_of(built_as(KINDS["states"], "q31", split=True), "c") | {"main.cpp": main})
    subprocess.run(["cc", "-c", "law.c", "law_test.c"], cwd=tmp_path, check=True)
    subprocess.run(["c++", *STRICT, "main.cpp", "law.o", "law_test.o", "-o", "main"], cwd=tmp_path, check=True)
    subprocess.run(["c++", *STRICT, "-fsyntax-only", "-x", "c++", "law.c"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == 0
