import random
from fractions import Fraction
from itertools import product

import mpmath
import pytest
from flint import fmpq, fmpq_mat, fmpq_poly

from zlocus.analysis.stability.boundary import Boundary, Counts
from zlocus.analysis.stability.counting import count_roots
from zlocus.analysis.stability.methods import TESTS, applicable, tabulate
from zlocus.analysis.stability.table import TooLargeError
from zlocus.analysis.stability.writing import FRACTIONS, as_latex, as_text, decimal_text
from zlocus.notation.symbolic_polynomial import read_polynomial

CIRCLE, AXIS = Boundary.usual("z"), Boundary.usual("s")
ON_CIRCLE = [(1, 0), (-1, 0), (0, 1), (fmpq(3, 5), fmpq(4, 5)), (fmpq(-5, 13), fmpq(12, 13))]


def table(test, text, boundary=CIRCLE):
    return tabulate(test, read_polynomial(text, {}), boundary)


def numbers(result):
    return [[entry.value for entry in row.entries] for row in result.rows]


def from_roots(roots, side, leading):
    """Return the polynomial with these roots, and how they lie.

    Each root is (re, im), with its conjugate implied. `side` is negative inside.
    """
    polynomial, counts = fmpq_poly([leading]), [0, 0, 0]
    for re, im in roots:
        polynomial *= fmpq_poly([re**2 + im**2, -2 * re, 1] if im else [-re, 1])
        counts[(side(re, im) >= 0) + (side(re, im) > 0)] += 2 if im else 1
    return polynomial, Counts(*counts)


def random_root(dice, size):
    return fmpq(dice.randint(-size, size), 4), fmpq(dice.choice([0, dice.randint(1, size)]), 4)


def assert_all_agree(polynomial, boundary, expected):
    events = set()
    assert count_roots(polynomial, boundary) == expected, polynomial
    for test in applicable(boundary.variable):
        result = tabulate(test, polynomial, boundary)
        assert result.is_stable == expected.is_stable, (test, polynomial)
        assert result.counts == (None if test == "jury" else expected), (test, polynomial)
        # What is marked must tell the same story, except for roots at −1, which never reach Routh's array.
        if not (test == "routh" and boundary.variable == "z" and polynomial(-boundary.level) == 0):
            marks = [entry.passes for row in result.rows for entry in row.entries]
            assert (False not in marks) == expected.is_stable, (test, polynomial)
        events |= {(test, row.event.partition(",")[0]) for row in result.rows}
    return events


@pytest.mark.parametrize("radius", [fmpq(1), fmpq(9, 10), fmpq(3, 2)])
def test_all_four_tests_agree_with_known_roots(radius):
    dice, stable, events = random.Random(int(radius.p)), 0, set()
    for _ in range(350):
        roots = [random_root(dice, dice.choice([2, 3, 6])) for _ in range(dice.randint(1, 3))]
        if dice.random() < 0.4:
            roots += dice.sample(ON_CIRCLE, dice.randint(1, 2)) * dice.randint(1, 3)
        if dice.random() < 0.3 and any(roots[0]):
            re, im = roots[0]
            roots += [(re / (re**2 + im**2), im / (re**2 + im**2)), roots[0]] * dice.randint(1, 2)
        roots = [(re * radius, im * radius) for re, im in roots]
        polynomial, counts = from_roots(roots, lambda re, im: re**2 + im**2 - radius**2, dice.choice([1, -2, 3]))
        events |= assert_all_agree(polynomial, Boundary("z", radius), counts)
        stable += counts.is_stable
    assert stable > 30
    assert {("raible", "zero row"), ("jury", "zero row"), ("schur-cohn", "zero"), ("routh", "zero row")} <= events


@pytest.mark.parametrize("sigma", [fmpq(0), fmpq(1, 2), fmpq(-3)])
def test_routh_agrees_with_known_roots_in_s(sigma):
    dice = random.Random(int(sigma.p))
    for _ in range(400):
        roots = [random_root(dice, 4) for _ in range(dice.randint(1, 4))]
        roots += [(0, fmpq(dice.randint(0, 2)))] * dice.choice([0, 0, 1, 2, 3])
        roots += [(-roots[0][0], roots[0][1])] * dice.choice([0, 0, 1, 2])
        roots = [(re - sigma, im) for re, im in roots]
        polynomial, counts = from_roots(roots, lambda re, _: re + sigma, dice.choice([1, -2]))
        assert_all_agree(polynomial, Boundary("s", sigma), counts)


@pytest.mark.parametrize("boundary", [CIRCLE, AXIS])
def test_zero_pivots_alone_and_with_roots_on_the_boundary(boundary):
    """Coefficients of −1, 0 and 1 give zero pivots at every depth. Roots on the boundary are what defeats ε."""
    on_boundary, events = fmpq_poly([1, 0, 1]), set()
    for coefficients in list(product((-1, 0, 1), repeat=6))[::5]:
        polynomial, counts = fmpq_poly([*coefficients, 1]), [0, 0, 0]
        for factor, power in polynomial.factor()[1]:
            with mpmath.workdps(25):
                for root in mpmath.polyroots([int(c) for c in factor.coeffs()], maxsteps=200, asc=True):
                    excess = abs(root) - 1 if boundary is CIRCLE else mpmath.re(root)
                    counts[(excess > -1e-18) + (excess > 1e-18)] += power
        for power in range(3):
            expected = Counts(counts[0], counts[1] + 2 * power, counts[2])
            events |= assert_all_agree(polynomial * on_boundary**power, boundary, expected)
    assert {("routh", "zero pivot"), *([("raible", "zero pivot")] if boundary is CIRCLE else [])} <= events


def test_the_arrays_are_those_worked_by_hand():
    text = "2z^4-3z^3+2z^2-z+1"
    assert table("raible", text).first_column == [2, fmpq(3, 2), fmpq(4, 3), fmpq(-19, 16), fmpq(-9, 38)]
    assert numbers(table("jury", text)) == [
        *([1], [9], [1, -1, 2, -3, 2], [2, -3, 2, -1, 1]),
        *([-3, 5, -2, -1], [-1, -2, 5, -3], [8, -17, 11]),
    ]
    assert numbers(table("routh", "2z^3+z^2+z+1")) == [[1, 3], [7, 5], [fmpq(16, 7)], [5]]
    routh = table("routh", "s^5+2s^4+24s^3+48s^2-25s-50", AXIS)
    assert numbers(routh) == [[1, 24, -25], [2, 48, -50], [0, 0], [8, 96], [24, -50], [fmpq(338, 3)], [-50]]
    assert any("2\u00a0s^{4} +\u00a048\u00a0s^{2} −\u00a050" in note for note in routh.notes)


def test_schur_cohn_determinants_are_those_of_the_definition():
    rising = [3, -1, 4, 1, -5, 9]
    for size, found in enumerate(tabulate("schur-cohn", fmpq_poly(rising), CIRCLE).first_column, 1):
        low, high = (
            [[ends[i - j] if i >= j else 0 for j in range(size)] for i in range(size)]
            for ends in (rising, rising[::-1])
        )
        top = [low[i] + [line[i] for line in high] for i in range(size)]
        bottom = [high[i] + [line[i] for line in low] for i in range(size)]
        assert found == fmpq_mat(top + bottom).det()


def test_a_root_a_hair_from_the_circle_is_placed():
    for sign, counts in (("-", Counts(5, 0, 0)), ("+", Counts(4, 0, 1))):
        assert_all_agree(read_polynomial(f"(z-(1{sign}1e-60))(z-0.999999)^4", {}), CIRCLE, counts)


def test_a_table_too_large_is_refused_but_the_roots_are_counted():
    polynomial = read_polynomial("(z-0.5)^120(z^70-1.001)(z^2+1)^5", {})
    assert count_roots(polynomial, CIRCLE) == Counts(120, 10, 70)
    with pytest.raises(TooLargeError):
        tabulate("schur-cohn", polynomial, CIRCLE)


def test_numbers_past_the_range_of_floats_are_written():
    assert decimal_text(-fmpq(2, 3) * fmpq(10) ** -700, 4) == "−6.667×10^{−701}"
    assert [decimal_text(number, 5) for number in (fmpq(0), fmpq(1200), fmpq(1, 8))] == ["0", "1200", "0.125"]


@pytest.mark.parametrize("test", TESTS)
def test_copies_hold_every_entry(test):
    result = table(test, "(z^2+z-1)(z^2+1)(z-1/3)")
    lines = as_text(result, FRACTIONS).splitlines()[1:]
    for row, line in zip(result.rows, lines, strict=False):
        words = line.split()[bool(row.label) :][: len(row.entries)]
        assert [str(Fraction(word.strip("[]"))) for word in words] == [str(entry.value) for entry in row.entries]
        assert [word.startswith("[") for word in words] == [entry.passes is not None for entry in row.entries]
    latex = as_latex(result, FRACTIONS)
    assert latex.isascii()
    assert latex.count("{") == latex.count("}")
    assert {line.count("&") for line in latex.splitlines()[1:-1]} == {len(result.headings)}
