"""The Schur-Cohn determinants, as the leading minors of one symmetric matrix."""

from collections.abc import Iterable
from itertools import pairwise

from flint import fmpq, fmpq_mat, fmpq_poly

from zlocus.analysis.stability.boundary import Counts, reciprocal
from zlocus.analysis.stability.table import Budget, Row, StabilityTable, entries, several

_Matrix = list[list[fmpq]]

_RULE = (
    "C = AAᵀ − BBᵀ, where A and B are the triangular Toeplitz matrices of the coefficients in falling and in rising "
    "powers. The Schur-Cohn determinant Δ_{k} is (−1)^{k} times its leading minor of size k. Stable means that "
    "1, Δ_{1}, Δ_{2}, … alternate in sign; each change of sign is a root inside."
)


def schur_cohn_table(polynomial: fmpq_poly, budget: Budget) -> StabilityTable:
    degree, matrix = polynomial.degree(), _matrix(polynomial, budget)
    rows, determinants = [], [fmpq(1)]
    for size, line in enumerate(matrix, 1):
        budget.spend(0)
        minor = fmpq_mat([each[:size] for each in matrix[:size]]).det()
        determinants.append(minor * (-1) ** size)
        condition = f"Δ_{{{size}}} {'<' if size % 2 else '>'} 0"
        rows.append(Row(str(size), entries([determinants[-1], *line], minor > 0), condition, "" if minor else "zero"))
    notes = [_RULE]
    if all(determinants):
        counts = Counts.of(degree, 0, degree - _sign_changes(determinants))
    else:
        counts = _singular_counts(polynomial, matrix, budget, notes)
    headings = ("k", "Δ_{k}", *(f"C_{{k,{place}}}" for place in range(1, degree + 1)))
    return StabilityTable(headings, tuple(rows), tuple(notes), counts.is_stable, counts)


def _matrix(polynomial: fmpq_poly, budget: Budget) -> _Matrix:
    """Return the Schur-Cohn matrix, C = AAᵀ − BBᵀ."""
    rising, size = polynomial.coeffs(), polynomial.degree()
    # A determinant cannot be interrupted, so all of them are paid for in advance.
    bits = 2 * max(polynomial.numer().height_bits(), polynomial.denom().bit_length())
    budget.spend(size**3 * (size * bits) ** 1.5 / 300 + size**5 * bits / 10)
    matrix: _Matrix = []
    for i in range(size):
        above = [fmpq(0), *matrix[-1]] if matrix else [fmpq(0)] * size
        matrix.append([above[j] + rising[size - i] * rising[size - j] - rising[i] * rising[j] for j in range(size)])
    return matrix


def _singular_counts(polynomial: fmpq_poly, matrix: _Matrix, budget: Budget, notes: list[str]) -> Counts:
    """Return the counts when a determinant is zero, from the inertia of the matrix, and add to `notes` how."""
    positive, zero, negative = _inertia(matrix)
    notes.append(
        "A determinant is zero, which rules out stability and breaks the count of signs. The eigenvalues of C count "
        f"instead, their signs found exactly: {positive} positive (roots inside), {negative} negative (outside) and "
        f"{zero} zero."
    )
    paired, rest = 0, polynomial
    while (symmetric := rest.gcd(reciprocal(rest))).degree() > 1:
        rest = symmetric.derivative()
        paired += _inertia(_matrix(rest, budget)).outside
    if zero:
        notes.append(
            f"The zero eigenvalues stand for {several(zero, 'root')} on the circle or in pairs λ, 1/λ. The same test "
            f"on the derivative of their factor finds {several(paired, 'such pair')}."
        )
    return Counts(positive + paired, zero - 2 * paired, negative + paired)


def _inertia(matrix: _Matrix) -> Counts:
    """Return the numbers of positive, zero and negative eigenvalues of a symmetric matrix.

    The eigenvalues are real, so Descartes' rule of signs is exact.
    """
    coefficients = fmpq_mat(matrix).charpoly().coeffs()
    positive, zero = _sign_changes(coefficients), next(place for place, value in enumerate(coefficients) if value)
    return Counts(positive, zero, len(matrix) - positive - zero)


def _sign_changes(numbers: Iterable[fmpq]) -> int:
    return sum(first != second for first, second in pairwise(number > 0 for number in numbers if number))
