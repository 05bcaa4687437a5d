"""The LaTeX export: that it loses no digit, and stays within the text of a 10pt article."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

from support.exporting import KINDS, LAGS, built_as, files_of
from support.loops import project_of
from zlocus.design.methods.direct import Direct
from zlocus.export.equation import difference_equation
from zlocus.export.latex import _Listing
from zlocus.export.printer import Printer
from zlocus.notation.formula import model_formula
from zlocus.project.reader import read_project

PROJECTS = {
    **KINDS,
    **{path.name: read_project(path) for path in sorted((Path(__file__).parents[2] / "projects").glob("*.zlocus"))},
    "no poles": project_of(LAGS, 0.25, "0.123456789(z-1/3)^12/z^14"),
    "several pages": project_of(LAGS, 0.25, "1e-21(z-1/3)^50/(z-1/7)^50"),
    "long delay": project_of("exp(-30s)/(2s+1)", 0.25, Direct("2(z-0.88)/(z-1)", smith=True)),
}
# No line of 345 pt holds more characters of verbatim text, nor more digits.
MOST_LETTERS, MOST_DIGITS = 65, 69


@cache
def exported(key):
    built = built_as(PROJECTS[key])
    return built, files_of(built, "latex")["law.tex"]


def squeezed(text):
    return re.sub(r"\\\\|\{\}|[\s&]", "", text)


def test_a_short_equation_stays_one_fraction():
    latex = files_of(built_as(project_of("0.1/(s(s+0.1))", 1.0, "9(z-0.905)/(z+0.2)")), "latex")["law.tex"]
    assert r"\frac{9 - 8.145 z^{-1}}{1 + 0.2 z^{-1}}" in latex
    assert all(line.startswith("%") for line in latex.splitlines()[:-2])


@pytest.mark.parametrize("key", PROJECTS)
def test_the_lines_are_short_and_hold_every_term(key):
    built, latex = exported(key)
    law, (formulas, _, listing) = built.analysis.law, re.sub(r"(?m)^%.*\n", "", latex).partition(r"\begin{verbatim}")
    for line in formulas.splitlines():
        assert all(sum(map(str.isdigit, side)) < MOST_DIGITS for side in line.split("}{"))
    wanted = difference_equation(law).latex().split(";")
    for model in () if law.reads_states else (law.feedback, law.reference):
        formula = model_formula(model, expanded=True, inverse=True, digits=None)
        wanted += [type(formula)(part).latex() for part in (formula.above, formula.below, formula.after)]
    assert all(squeezed(part) in squeezed(formulas) for part in wanted)
    if listing:
        assert max(map(len, listing.splitlines())) <= MOST_LETTERS
        assert squeezed(Printer(built.routine).block(built.routine.program.steps)) in squeezed(listing)


def test_the_listing_wraps_whatever_it_holds():
    statements = ["a = " + "f(" * 70 + "b" + ")" * 70, "c = " + " * ".join(["a_long_name"] * 30), "d = 1"]
    listing = _Listing(exported("gain")[0].routine).indented(statements, 0)
    assert max(map(len, listing.splitlines())) <= MOST_LETTERS
    assert [squeezed(part) for part in re.split(r"\n(?! )", listing)] == list(map(squeezed, statements))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_plain_latex_sets_every_export_with_no_overfull_box(tmp_path):
    body = "\n".join(exported(key)[1] for key in PROJECTS)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{body}\\end{{document}}", "utf-8"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "all.tex"]
    assert b"Overfull" not in subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stdout
