"""What the report says, as pieces of HTML that each fit on a page."""

from collections.abc import Iterator
from html import escape

from zlocus.design.measurement_filter import FILTER_TITLES
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis
from zlocus.evaluation.plant import computation_delay_of
from zlocus.evaluation.summary import NO_VALUE, summarize
from zlocus.export.digits import digits_needed
from zlocus.export.equation import difference_equation, equation_notes
from zlocus.export.wording import implementation_lines
from zlocus.notation.derivation import Derivation, Equation, MatrixEquation, model_equation
from zlocus.notation.formula import Formula, model_formula, roots_summary
from zlocus.notation.quantities import format_number, with_prefix
from zlocus.project.document import BLOCKS
from zlocus.quantization.closed_loop_trial import try_out
from zlocus.quantization.structure_choice import build
from zlocus.ui.theme import Theme, math_font
from zlocus.ui.widgets.formula_view import rich_text

# Lengths in characters.
_LONGEST_TITLE = 200
_LONGEST_EQUATION = 1500
_LONGEST_PARAGRAPH = 2500
# The difference equation has at least this many significant digits.
_EQUATION_DIGITS = 10


def design_pieces(analysis: Analysis, title: str, theme: Theme) -> Iterator[str]:
    """Yield the HTML that comes before the plots: the plant, the sampling, the controller and the metrics."""
    project, process = analysis.project, analysis.process
    yield f"<h1>{escape(title[:_LONGEST_TITLE])}</h1>"
    yield from (_paragraph(part) for part in project.notes.split("\n\n") if part.strip())
    yield _heading("Plant")
    plant = process.plant
    yield from _derivation((model_equation(f"G({plant.variable})", plant),))
    poles, zeros = (
        roots_summary(roots, plant.variable, project.frequency_unit) for roots in (plant.poles, plant.zeros)
    )
    yield _paragraph(f"Poles: {poles}. Zeros: {zeros}. DC gain: {format_number(plant.dc_gain())}.")
    facts = [f"{name} = {format_number(value, 6)}" for name, value in project.parameters]
    facts += [f"{name}: {getattr(project, name)}" for name in BLOCKS if getattr(project, name).strip()]
    if rest := project.operating_point:
        facts.append(f"operating point: u = {format_number(rest.u, 6)}, y = {format_number(rest.y, 6)}")
    if facts:
        yield _paragraph("; ".join(facts) + ".")
    yield _heading("Sampling")
    period, delay = project.sample_time, computation_delay_of(project)
    yield _paragraph(
        f"The sample time is {with_prefix(period, 's', 6)}, a rate of {with_prefix(1 / period, 'Hz', 6)}"
        + (f", and u is written {with_prefix(delay, 's', 6)} after y is read" if delay else "")
        + ". From u, through a zero-order hold, to the measurement:"
    )
    yield _equation("G(z)", model_formula(process.sampled))
    yield _heading(f"Controller: {project.controller.title}")
    yield from _derivation(analysis.law.design.derivation())
    if project.filter.kind != "none":
        yield _paragraph(
            f"The measurement passes through a filter first: {FILTER_TITLES[project.filter.kind].lower()}."
        )
    yield _heading("Figures and requirements")
    yield _metrics_table(analysis, theme)
    yield from (_paragraph(warning) for warning in analysis.warnings)


def implementation_pieces(analysis: Analysis) -> Iterator[str]:
    """Yield the HTML that comes after the plots: the difference equation and the implementation notes."""
    law = analysis.law
    yield _heading("Difference equation")
    text = difference_equation(law, max(digits_needed(analysis), _EQUATION_DIGITS)).above
    is_short = len(text) <= _LONGEST_EQUATION
    yield f"<p>{_math(text)}</p>" if is_short else _paragraph("It is too long for a page. Export gives it in full.")
    meaning = "e is r − y. " if law.acts_on_error else ""
    yield _paragraph(meaning + " ".join(equation_notes(law)))
    yield _heading("Implementation notes")
    try:
        trial = try_out(built := build(analysis))
        notes = [" ".join(implementation_lines(built)), f"{built.reason} {trial.summary}", *trial.warnings]
    except InputError as mistake:
        notes = [str(mistake)]
    yield from map(_paragraph, notes)


def is_heading(piece: str) -> bool:
    return piece.startswith("<h2>")


def _heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def _paragraph(text: str) -> str:
    ellipsis = "…" if len(text) > _LONGEST_PARAGRAPH else ""
    return f"<p>{escape(text[:_LONGEST_PARAGRAPH])}{ellipsis}</p>"


def _math(text: str) -> str:
    font = math_font()
    families = ", ".join(f"'{family}'" for family in font.families())
    return (
        f'<span style="font-family: {families}; font-size: {0.92 * font.pointSizeF():.1f}pt">{rich_text(text)}</span>'
    )


def _derivation(derivation: Derivation) -> Iterator[str]:
    for line in derivation:
        if isinstance(line, Equation):
            yield _equation(line.name, line.formula)
        elif isinstance(line, MatrixEquation):
            cells = "".join(
                "<tr>"
                + "".join(f'<td align="right" style="padding: 0 6px">{_math(entry)}</td>' for entry in row)
                + "</tr>"
                for row in line.rows
            )
            yield _named(line.name, f"{_bracket('left')}<td><table>{cells}</table></td>{_bracket('right')}")
        else:
            yield _paragraph(line)


def _equation(name: str, formula: Formula) -> str:
    body = _math(formula.above)
    if formula.below:
        above = f'<td align="center" style="border-bottom: 1px solid black">{body}</td>'
        below = f'<td align="center">{_math(formula.below)}</td>'
        body = f'<table style="border-collapse: collapse"><tr>{above}</tr><tr>{below}</tr></table>'
    return _named(name, f'<td valign="middle">{body}</td><td valign="middle">{_math(formula.after)}</td>')


def _bracket(side: str) -> str:
    borders = "; ".join(f"border-{edge}: 1px solid black" for edge in (side, "top", "bottom"))
    return f'<td width="4" style="{borders}"></td>'


def _named(name: str, cells: str) -> str:
    start = f'<td valign="middle" style="white-space: nowrap; padding: 0 6px 0 16px">{_math(name + " =")}</td>'
    return f'<table style="border-collapse: collapse"><tr>{start}{cells}</tr></table>'


def _metrics_table(analysis: Analysis, theme: Theme) -> str:
    cell = f'style="border-bottom: 1px solid {theme.border}; padding: 2px 8px 2px 0"'
    rows = ["".join(f'<th align="left" {cell}>{text}</th>' for text in ("Figure", "Value", "", "Required", ""))]
    for metric in summarize(analysis):
        colour, verdict = (theme.good, "met") if metric.met else (theme.bad, "not met")
        detail = metric.detail if metric.value != NO_VALUE else ""
        texts = map(escape, (metric.title, metric.value, detail, metric.wanted))
        mark = f'<b style="color: {colour}">{verdict}</b>' if metric.wanted else ""
        rows.append("".join(f"<td {cell}>{text}</td>" for text in (*texts, mark)))
    return f'<table width="100%" style="border-collapse: collapse">{"".join(f"<tr>{row}</tr>" for row in rows)}</table>'
