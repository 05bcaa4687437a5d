"""The Routh array, of a polynomial in s or of one in z after the bilinear map."""

from dataclasses import replace

from flint import fmpq, fmpq_poly

from zlocus.analysis.stability.boundary import Counts, to_half_plane
from zlocus.analysis.stability.table import Budget, Row, StabilityTable, entries, numbered, several
from zlocus.analysis.stability.writing import polynomial_text


def bilinear_routh_array(polynomial: fmpq_poly, budget: Budget) -> StabilityTable:
    in_w = to_half_plane(polynomial, polynomial.degree())
    table, lost = routh_array(in_w, budget, "w"), polynomial.degree() - in_w.degree()
    notes = [
        f"z = (1 + w)/(1 − w) takes the inside of the circle to the left half-plane: {polynomial_text(in_w, 'w')}."
    ]
    if lost:
        notes.append(f"The degree falls by {lost}, for {several(lost, 'root')} on the circle at z = −1.")
    counts = table.counts and table.counts._replace(on=table.counts.on + lost)
    return replace(table, notes=(*notes, *table.notes), is_stable=table.is_stable and not lost, counts=counts)


def routh_array(polynomial: fmpq_poly, budget: Budget, variable: str = "s") -> StabilityTable:
    degree, falling = polynomial.degree(), polynomial.coeffs()[::-1]
    above, line = falling[::2], falling[1::2]
    rows = [Row(f"{variable}^{{{degree}}}", entries(above, True))]
    notes = ["Stable means that the first column keeps one sign; each change is a root in the right half-plane."]
    changes, symmetric = 0, None
    for order in range(degree - 1, -1, -1):
        label, event = f"{variable}^{{{order}}}", ""
        if line[0] == 0:
            rows.append(Row(label, entries(line, False), "", "zero pivot" if any(line) else "zero row", is_minor=True))
        if not any(line):
            symmetric = symmetric or (order + 1, changes)
            auxiliary = fmpq_poly([part for entry in above for part in (entry, 0)][: order + 2][::-1])
            line, event = auxiliary.derivative().coeffs()[::-2], "derivative"
            notes.append(
                f"Row {label} is all zeros: the row above gives the auxiliary polynomial "
                f"{polynomial_text(auxiliary, variable)}, whose roots are symmetric about the origin. "
                "Its derivative takes the place of the zeros."
            )
        elif line[0] == 0:
            zeros = next(place for place, entry in enumerate(line) if entry)
            shifted = line[zeros:] + [fmpq(0)] * zeros
            line, event = [a + b * (-1) ** zeros for a, b in zip(line, shifted, strict=True)], "shifted"
            notes.append(
                f"Row {label} starts with zero, which rules out stability but need not mean a root on the axis. "
                f"The row is multiplied by 1 {'−' if zeros % 2 else '+'} {variable}^{{{2 * zeros}}}, which is positive "
                "all along the axis. Unlike a small ε, this keeps the count exact."
            )
        keeps_sign = (line[0] > 0) == (above[0] > 0)
        if not keeps_sign:
            changes += 1
        event = ", ".join(filter(None, (event, "" if keeps_sign else "sign changes")))
        rows.append(Row(label, entries(line, keeps_sign), event=event))
        ratio, padded = above[0] / line[0], [*line, fmpq(0)]
        above, line = line, budget.row(above[place] - ratio * padded[place] for place in range(1, len(above)))
    on = 0
    if symmetric:
        order, earlier = symmetric
        on = order - 2 * (changes - earlier)
        notes.append(
            f"Of the {several(order, 'root')} of row {variable}^{{{order}}}, the rows below it put {changes - earlier} "
            f"on the right. As many are on the left, which leaves {on} on the axis."
        )
    counts = Counts.of(degree, on, changes)
    return StabilityTable(numbered("Row", degree // 2 + 1), tuple(rows), tuple(notes), counts.is_stable, counts)
