"""The four tests of stability, by name, and the making of their tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq_poly

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.jury import jury_table
from zlocus.analysis.stability.raible import raible_array
from zlocus.analysis.stability.routh import bilinear_routh_array, routh_array
from zlocus.analysis.stability.schur_cohn import schur_cohn_table
from zlocus.analysis.stability.subject import Subject
from zlocus.analysis.stability.table import Budget, StabilityTable
from zlocus.analysis.stability.writing import polynomial_text
from zlocus.errors import InputError, suggestion
from zlocus.notation.formula import signed_sum
from zlocus.progress import UNWATCHED, Progress


class Test(NamedTuple):
    """A test's title, and the function that makes its table for a polynomial in z."""

    title: str
    in_z: Callable[[fmpq_poly, Budget], StabilityTable]


TESTS = {
    "raible": Test("Jury/Raible", raible_array),
    "jury": Test("Jury determinants", jury_table),
    "schur-cohn": Test("Schur-Cohn", schur_cohn_table),
    "routh": Test("Routh", bilinear_routh_array),
}


def applicable(variable: str) -> list[str]:
    """Return the names of the tests that apply to a polynomial in this variable."""
    return list(TESTS) if variable == "z" else ["routh"]


def check_test(test: str, variable: str) -> None:
    if test not in TESTS:
        raise InputError(f"There is no test {test}. {suggestion(test, list(TESTS))}")
    if test not in applicable(variable):
        raise InputError(f"The test {test} is for a polynomial in z. For one in s, use routh.")


def tabulate(test: str, polynomial: fmpq_poly, boundary: Boundary, progress: Progress = UNWATCHED) -> StabilityTable:
    """Return the table of a test against the boundary.

    It raises TooLargeError rather than take more than a few seconds.
    """
    variable, level = boundary.variable, float(boundary.level)
    check_test(test, variable)
    tested = boundary.normalized(polynomial)
    table = (TESTS[test].in_z if variable == "z" else routh_array)(tested, Budget(progress))
    notes = [*table.notes, *([boundary.tally(table.counts)] if table.counts else [])]
    if not boundary.is_usual:
        new = signed_sum([(level, "z")] if variable == "z" else [(1, "s"), (-level, "")], 12)
        notes.insert(
            0, f"To test against {boundary.name}, {new} is put for {variable}: {polynomial_text(tested, variable)}."
        )
    return replace(table, notes=tuple(notes))


def subject_table(test: str, subject: Subject, boundary: Boundary, progress: Progress) -> StabilityTable:
    """Return the table of a test on the subject's polynomial.

    It starts with a caution if a root is so near the boundary that the table and the subject's own count differ.
    """
    table, counts = tabulate(test, subject.polynomial(), boundary, progress), subject.counts(boundary, progress)
    if table.is_stable == counts.is_stable and table.counts in (None, counts):
        return table
    caution = (
        f"Caution: a root is within rounding of {boundary.name}. The verdict counts it as on the boundary, while this "
        "table decides for the coefficients as they were rounded."
    )
    return replace(table, notes=(caution, *table.notes))
