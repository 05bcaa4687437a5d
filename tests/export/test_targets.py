import random
import re
import shutil
import subprocess

import mpmath
import pytest

from support.loops import project_of
from zlocus.design.emulation import Emulation
from zlocus.errors import InputError
from zlocus.export.targets import export_files
from zlocus.lti.roots import polynomial_of
from zlocus.project.evaluation import control_law
from zlocus.realization.machine import Machine
from zlocus.realization.structures import realize

FAST = Emulation("(s+3)(s^2+s+40)(s+9)/(s(s+1)(s^2+5s+30)(s+20)(s+6))")
LAWS = {
    "lead": control_law(project_of("1", 1.0, "9(z-0.905)/(z+0.2)")),
    "gain": control_law(project_of("1", 1.0, "2.5")),
    "nothing": control_law(project_of("1", 1.0, "0")),
    "limited": control_law(project_of("1", 0.1, "0.3(z^2-z+0.5)/(z^3(z-1)(z-1/3))", limits=(-0.2, 0.3))),
    "one-sided": control_law(project_of("1", 0.1, "2", limits=(0.0, float("inf")))),
    "fast": control_law(project_of("1", 5e-5, FAST)),
}
HOSTILE = 'x */ #error /* \\\n""" ??/ coding: rot13 \r\x00 ^^M \\input{y} ü $name'
DRIVER = """#include <stdio.h>
#include "law.h"
int main(void) {
    law_state state; double r, y;
    law_init(&state);
    while (scanf("%lf %lf", &r, &y) == 2) printf("%.17g\\n", law_step(&state, r, y));
    return 0;
}
"""
_rng = random.Random(3)
INPUTS = [(1.0, _rng.uniform(-1, 2)) for _ in range(300)]


def simulated(law, inputs=INPUTS):
    machine, controls = Machine(realize(law)), []
    for r, y in inputs:
        controls.append(machine.output(r, [y]))
        machine.update()
    return controls


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("name", LAWS)
def test_the_c_compiles_cleanly_and_matches_the_simulator_bit_for_bit(tmp_path, name):
    for file, text in {**export_files(LAWS[name], "c", "law", HOSTILE), "driver.c": DRIVER}.items():
        (tmp_path / file).write_text(text, encoding="utf-8")
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-ffp-contract=off"]
    subprocess.run(["cc", *flags, "driver.c", "law.c", "-o", "driver"], cwd=tmp_path, check=True)
    rows = "".join(f"{r!r} {y!r}\n" for r, y in INPUTS)
    done = subprocess.run([tmp_path / "driver"], input=rows, capture_output=True, text=True, check=True)
    assert list(map(float, done.stdout.split())) == simulated(LAWS[name])


@pytest.mark.parametrize("name", LAWS)
def test_the_python_matches_the_simulator_bit_for_bit(name):
    module = {}
    exec(export_files(LAWS[name], "python", "law", HOSTILE)["law.py"].encode(), module)
    controller = module["Controller"]()
    assert [controller.step(r, y) for r, y in INPUTS] == simulated(LAWS[name])


def test_a_fast_controller_gets_a_structure_that_holds_it():
    law, steps = LAWS["fast"], 20_000
    found = simulated(law, [(1.0, 0.0)] * steps)[-1]
    with mpmath.workdps(60):
        b, a = (
            [mpmath.mpf(int(c.p)) / int(c.q) for c in polynomial.coeffs()]
            for polynomial in (polynomial_of(law.feedback.zeros) * law.feedback.gain, polynomial_of(law.feedback.poles))
        )
        past = [0] * 6
        for k in range(steps):
            past = [*past[1:], sum(b[max(6 - k, 0) :]) - mpmath.fdot(a[:-1], past)]
        assert found == pytest.approx(float(past[-1]), rel=1e-11)
    assert "Warning" in export_files(law, "text", "law", "")["law.txt"]


def test_the_equation_as_text_and_latex():
    text, latex = (next(iter(export_files(LAWS["lead"], t, "law", "").values())) for t in ("text", "latex"))
    assert "u(k) = 9 e(k) - 8.145 e(k-1) - 0.2 u(k-1)" in text
    assert "b = [9, -8.145]\n  a = [1, 0.2]" in text
    assert r"\frac{9 - 8.145 z^{-1}}{1 + 0.2 z^{-1}}" in latex


def test_coefficients_have_full_precision():
    text = export_files(LAWS["limited"], "text", "law", "")["law.txt"]
    assert [float(c) for c in re.search(r"a = \[(.*)\]", text)[1].split(",")][:3] == [1, -4 / 3, 1 / 3]


def test_a_title_stays_inside_the_latex_comment():
    lines = export_files(LAWS["lead"], "latex", "law", HOSTILE)["law.tex"].splitlines()
    assert all(line.startswith("%") for line in lines[:-2])


@pytest.mark.parametrize("name", ["", "2fast", "a b", "../law", "a\n"])
def test_a_name_must_be_an_identifier(name):
    with pytest.raises(InputError, match="identifier"):
        export_files(LAWS["lead"], "c", name, "")


@pytest.mark.parametrize(
    ("controller", "is_direct"),
    [("0.2/(1-0.5z^-60)", True), ("(z+1)^4/(z-0.5)^4", True), ("1/(z+0.9)^20", False), ("1/(z-0.9999)^3", False)],
)
def test_direct_form_is_used_only_where_it_holds(controller, is_direct):
    assert ("direct" in realize(control_law(project_of("1", 1.0, controller))).structure) == is_direct
