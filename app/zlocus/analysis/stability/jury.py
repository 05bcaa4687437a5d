"""Jury's table of determinants, with its conditions."""

from string import ascii_lowercase

from flint import fmpq_poly

from zlocus.analysis.stability.table import Budget, Entry, Row, StabilityTable, entries, several

# The entries double in length with each row, unless their common factor is taken out.
_UNSCALED_UP_TO_DEGREE = 6


def jury_table(polynomial: fmpq_poly, budget: Budget) -> StabilityTable:
    degree = polynomial.degree()
    notes = [
        "Coefficients run in rising powers, and b_{k} = a_{0}a_{k} − a_{n}a_{n−k}, and so on down. "
        "Stable means that every condition holds. This test does not count roots."
    ]
    if polynomial.leading_coefficient() < 0:
        polynomial = -polynomial
        notes.append("The polynomial is multiplied by −1, to make its leading coefficient positive.")
    if degree > _UNSCALED_UP_TO_DEGREE:
        notes.append("Each new row is divided by its largest entry, which changes no condition.")
    rows = []
    for point, label, sign in ((1, "P(1)", 1), (-1, "P(−1)", (-1) ** degree)):
        value = polynomial(point)
        rows.append(Row(label, entries([value], value * sign > 0), f"{label} {'>' if sign > 0 else '<'} 0"))
        if value == 0:
            notes.append(f"{label} is zero, so there is a root on the circle, at z = {label[2:-1]}.")
    line = polynomial.coeffs()
    for step in range(max(degree - 1, 1)):
        name = ascii_lowercase[step % 26] + "'" * (step // 26)
        if step:
            rows.append(Row("", entries(line[::-1]), is_minor=True))
            line = budget.row(line[0] * a - line[-1] * b for a, b in zip(line[:-1], line[:0:-1], strict=True))
            if degree > _UNSCALED_UP_TO_DEGREE and any(line):
                largest = max(map(abs, line))
                line = budget.row(entry / largest for entry in line)
        holds = abs(line[0]) > abs(line[-1]) if step else abs(line[0]) < line[-1]
        last = f"{name}_{{{len(line) - 1}}}"
        condition = f"|{name}_{{0}}| > |{last}|" if step else f"|a_{{0}}| < {last}"
        marked = (*entries(line[:-1], holds), Entry(line[-1], holds))
        rows.append(Row(name, marked, condition, "" if any(line) else "zero row"))
        if not any(line):
            notes.append(
                f"Row {name} is all zeros, so the table ends: the row before it mirrors itself, which takes roots on "
                "the circle or in pairs λ, 1/λ."
            )
            break
        if abs(line[0]) == abs(line[-1]):
            notes.append(f"The ends of row {name} are equal in size. The condition is strict, so it fails.")
    failed = sum(row.entries[0].passes is False for row in rows)
    notes.append(f"Not met: {several(failed, 'condition')}." if failed else "Every condition holds.")
    headings = ("Row", *(f"z^{{{power}}}" for power in range(degree + 1)))
    return StabilityTable(headings, tuple(rows), tuple(notes), not failed, None)
