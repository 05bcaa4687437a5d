"""The Jury/Raible array."""

from itertools import count

from flint import fmpq, fmpq_poly

from zlocus.analysis.stability.boundary import Counts, turned
from zlocus.analysis.stability.table import Budget, Row, StabilityTable, entries, numbered, several
from zlocus.analysis.stability.writing import decimal_text


def raible_array(polynomial: fmpq_poly, budget: Budget) -> StabilityTable:
    degree, line = polynomial.degree(), polynomial.coeffs()[::-1]
    sign = 1 if line[0] > 0 else -1
    rows, notes = [], []
    event, outside, symmetric = "", 0, None
    while True:
        order = len(line) - 1
        rows.append(Row(f"z^{{{order}}}", entries(line, line[0] * sign > 0), event=event))
        if event != "turned" and line[0] * sign < 0:
            outside += 1
        if not order:
            break
        ratio = line[-1] / line[0]
        rows.append(Row("", entries(line[::-1]), f"r = {decimal_text(ratio, 5)}", is_minor=True))
        below = budget.row(entry - ratio * other for entry, other in zip(line[:-1], line[:0:-1], strict=True))
        if below[0] != 0:
            line, event = below, ""
            continue
        is_empty = not any(below)
        label = f"z^{{{order - 1}}}"
        rows.append(Row(label, entries(below, False), event="zero row" if is_empty else "zero pivot", is_minor=True))
        if is_empty:
            symmetric = symmetric or (order, outside)
            scale = sign if line[0] > 0 else -sign
            line, event = [entry * (order - place) * scale for place, entry in enumerate(line[:-1])], "derivative"
            notes.append(
                f"Row {label} is all zeros: the roots of row z^{{{order}}} lie on the circle or in pairs λ, 1/λ. "
                "Its derivative has as many roots outside, so the array goes on with that, signed like the top row."
            )
        else:
            m, line = _past_zero_pivot(line)
            event = "turned"
            notes.append(
                f"Row {label} starts with zero, which rules out stability but need not mean a root on the circle. "
                f"Row z^{{{order}}} is taken again after z → ({m}z + 1)/(z + {m}), which moves no root across the "
                "circle. Unlike a small ε, this keeps the count exact."
            )
    on = 0
    if symmetric:
        order, earlier = symmetric
        on = order - 2 * (outside - earlier)
        notes.append(
            f"Of the {several(order, 'root')} of row z^{{{order}}}, the rows below it put {outside - earlier} outside. "
            f"As many are inside, which leaves {on} on the circle."
        )
    rule = (
        "Each row is the one two above, less r times its reverse. Stable means that every marked entry is "
        f"{'positive' if sign > 0 else 'negative, like the first'}; each of the other sign is a root outside."
    )
    counts = Counts.of(degree, on, outside)
    return StabilityTable(numbered("Row", degree + 1, 0), tuple(rows), (rule, *notes), counts.is_stable, counts)


def _past_zero_pivot(line: list[fmpq]) -> tuple[int, list[fmpq]]:
    """Return m and the row after z → (mz + 1)/(z + m), for the first m that keeps the degree and gives a pivot.

    The new row is scaled to keep the first entry.
    """
    polynomial = fmpq_poly(line[::-1])
    trials = ((m, turned(polynomial, m).coeffs()[::-1]) for m in count(2))
    m, new = next((m, new) for m, new in trials if len(new) == len(line) and abs(new[0]) != abs(new[-1]))
    return m, [entry * line[0] / new[0] for entry in new]
