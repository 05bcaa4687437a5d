"""The difference equation and the transfer functions as LaTeX."""

from zlocus.export.equation import difference_equation, equation_notes
from zlocus.export.naming import Naming
from zlocus.export.printer import Printer
from zlocus.export.wording import header_lines, wrapped
from zlocus.notation.formula import model_formula
from zlocus.quantization.structure_choice import Build


def latex_files(built: Build, naming: Naming) -> dict[str, str]:
    law = built.analysis.law
    lines = [f"% {line}".rstrip() for line in [*header_lines(built, naming), *wrapped(equation_notes(law))]]
    lines.append(rf"\[ {difference_equation(law).latex()} \]")
    paths = {"C": law.feedback} | ({} if law.acts_on_error else {"C_r": law.reference})
    for name, model in () if law.reads_states else paths.items():
        lines.append(rf"\[ {name}(z) = {model_formula(model, expanded=True, inverse=True, digits=None).latex()} \]")
    if (law.limits and law.design.anti_windup) or law.filter.kind == "spike" or law.reads_states:
        # The equation is not the whole of such a controller.
        lines += [r"\begin{verbatim}", Printer(built.routine).block(built.routine.program.steps, 0), r"\end{verbatim}"]
    return {f"{naming.name}.tex": "\n".join(lines) + "\n"}
