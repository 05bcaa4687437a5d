"""The difference equation, its coefficients and the steps of one sample, as plain text."""

from zlocus.export.equation import difference_equation, equation_notes
from zlocus.export.naming import Naming
from zlocus.export.printer import Printer
from zlocus.export.wording import header_lines, wrapped
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import shortest
from zlocus.quantization.structure_choice import Build


def text_files(built: Build, naming: Naming) -> dict[str, str]:
    law, printer = built.analysis.law, Printer(built.routine)
    lines = [*header_lines(built, naming), "", "Difference equation", f"  {difference_equation(law).plain()}"]
    lines += [f"  {line}" for line in wrapped(equation_notes(law))]
    paths = {"e": law.feedback} if law.acts_on_error else {"r": law.reference, "-y": law.feedback}
    for source, model in () if law.reads_states else paths.items():
        b, a = (", ".join(map(shortest, coefficients)) for coefficients in model.difference_coefficients())
        lines += ["", f"From {source} to u, with coefficients in rising powers of 1/z"]
        lines += [f"  b = [{b}]", f"  a = [{a}]", f"  {'Cr' if source == 'r' else 'C'}(z) = {model_text(model)}"]
    lines += ["", "Each sample, in this order. What is read before it is assigned starts at 0."]
    given = (*printer.program.constants, *printer.program.initial)
    lines += [f"Except that {name} starts at {printer.literal(value)}." for name, value in given if value]
    lines += filter(
        None, [printer.block(printer.program.output), "    (write u)", printer.block(printer.program.update)]
    )
    return {f"{naming.name}.txt": "\n".join(lines) + "\n"}
