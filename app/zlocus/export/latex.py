"""The difference equation and the transfer functions as LaTeX that needs no package and fits a 10pt article."""

import re
import textwrap
from collections.abc import Iterable
from dataclasses import replace

from zlocus.export.equation import equation_notes, recurrences
from zlocus.export.naming import Naming
from zlocus.export.printer import INDENT, Printer
from zlocus.export.wording import header_lines, wrapped
from zlocus.notation.formula import GLUE, Formula, model_formula
from zlocus.notation.quantities import MINUS
from zlocus.quantization.structure_choice import Build

# The width of the text in points, and in characters of verbatim text.
_TEXT_WIDTH, _LISTING_WIDTH = 345, 65
# The points that eqnarray takes for its equals sign with the space round it, and that a fraction adds to its parts.
_RELATION_WIDTH, _FRACTION_MARGIN = 28, 5
# Upper bounds on the width in points of a formula's characters, with the space that TeX puts round an operator.
_WIDTHS = {
    **dict.fromkeys("0123456789", 5.01),
    **dict.fromkeys(f"+×{MINUS}", 12.3),
    **dict.fromkeys("ekruvxyz", 5.8),
    **dict.fromkeys("()", 3.9),
    **dict.fromkeys(f" ^_{{}}{GLUE}", 0.0),
    ".": 2.8,
}
_WIDEST_LETTER = 9.2
# A raised or lowered character is at most this share of its full width.
_SCRIPT_SHARE = 0.9
_SCRIPT = re.compile(r"[_^]\{.*?\}")

# The two sides of an equation.
_Equation = tuple[str, Formula]


class _Listing(Printer):
    """A printer whose lines fit verbatim text. They break between terms if they can, and anywhere if they must."""

    def indented(self, lines: Iterable[str], depth: int = 1) -> str:
        indent, wrapped_lines = INDENT * depth, []
        wrapper = textwrap.TextWrapper(_LISTING_WIDTH, indent, indent + INDENT, break_on_hyphens=False)
        room = _LISTING_WIDTH - len(wrapper.subsequent_indent)
        for line in lines:
            statement = re.sub(r"\n *", " ", super().indented([line], 0))
            terms = re.split(r" (?=(?:[-+/]|if|else|or) )", statement)
            wrapped_lines += wrapper.wrap(" ".join(t.replace(" ", GLUE) if len(t) <= room else t for t in terms))
        return "\n".join(wrapped_lines).replace(GLUE, " ")


def latex_files(built: Build, naming: Naming) -> dict[str, str]:
    law = built.analysis.law
    lines = [f"% {line}".rstrip() for line in [*header_lines(built, naming), *wrapped(equation_notes(law))]]
    sides = (each.formula().above.split(" = ") for each in recurrences(law))
    lines += _display([(left, Formula(right)) for left, right in sides])
    paths = {"": law.feedback} | ({} if law.acts_on_error else {"_{r}": law.reference})
    for index, model in () if law.reads_states else paths.items():
        lines += _display(_transfer_function(index, model_formula(model, expanded=True, inverse=True, digits=None)))
    program = built.routine.program
    if (law.limits and law.design.anti_windup) or law.filter.kind == "spike" or law.reads_states:
        # The equation is not the whole of such a controller.
        listing = _Listing(built.routine)
        constants = [listing.assignment(name, listing.literal(value)) for name, value in program.constants]
        lines += [
            r"\begin{verbatim}",
            listing.indented([*constants, *listing.lines(program.steps)], 0),
            r"\end{verbatim}",
        ]
    return {f"{naming.name}.tex": "\n".join(lines) + "\n"}


def _transfer_function(index: str, formula: Formula) -> list[_Equation]:
    """Return the equation of C with this index, and those of N and D if its fraction is too wide for a line."""
    name, above, below = (f"{letter}{index}(z)" for letter in "CND")
    if not formula.below or _fits(name, formula):
        return [(name, formula)]
    named = replace(formula, above=above, below=below)
    return [(name, named), (above, Formula(formula.above)), (below, Formula(formula.below))]


def _display(equations: list[_Equation]) -> list[str]:
    """Return the lines of one display. Unlike an array, an eqnarray can run over several pages."""
    (name, formula), *others = equations
    if not others and _fits(name, formula):
        return [rf"\[ {name} = {formula.latex()} \]"]
    room, rows = _room(*(left for left, _ in equations)), []
    for left, right in equations:
        first, *rest = (part.latex() for part in _broken(right, room))
        # The empty group makes the sign that begins a row a binary operator.
        rows += [f"{left} & = & {first}", *(f"& & {{}} {part}" for part in rest)]
    return [r"\begin{eqnarray*}", " \\\\\n".join(rows), r"\end{eqnarray*}"]


def _broken(formula: Formula, room: float) -> list[Formula]:
    """Return a sum in parts that are each within `room` points. A fraction stays whole."""
    if formula.below:
        return [formula]
    first, *terms = formula.above.split(" ")
    parts = [first]
    for term in terms:
        if _formula_width(replace(formula, above=f"{parts[-1]} {term}")) <= room:
            parts[-1] += f" {term}"
        else:
            parts.append(term)
    return [*map(Formula, parts[:-1]), replace(formula, above=parts[-1])]


def _fits(name: str, formula: Formula) -> bool:
    return _formula_width(formula) <= _room(name)


def _room(*names: str) -> float:
    """Return the points that are left for the right sides of equations with these left sides."""
    return _TEXT_WIDTH - _RELATION_WIDTH - max(map(_width, names))


def _formula_width(formula: Formula) -> float:
    margin = _FRACTION_MARGIN if formula.below or formula.after else 0
    return max(_width(formula.above), _width(formula.below)) + _width(formula.after) + margin


def _width(text: str) -> float:
    """Return an upper bound on the width in points of a part of a Formula."""
    whole, scripts = (
        sum(_WIDTHS.get(character, _WIDEST_LETTER) for character in part)
        for part in (text, "".join(_SCRIPT.findall(text)))
    )
    return whole - (1 - _SCRIPT_SHARE) * scripts
