"""The difference equation and its coefficients as plain text."""

from zlocus.design.law import ControlLaw
from zlocus.export.wording import difference_equation, expansion_notes, header_lines
from zlocus.lti.quantities import shortest
from zlocus.lti.writing import model_text


def text_files(law: ControlLaw, name: str, title: str) -> dict[str, str]:
    b, a = (", ".join(map(shortest, coefficients)) for coefficients in law.feedback.difference_coefficients())
    lines = [
        *header_lines(law, title),
        *expansion_notes(law),
        "",
        "Difference equation",
        f"  {difference_equation(law).plain()}",
        "",
        "Coefficients, in rising powers of 1/z",
        f"  b = [{b}]",
        f"  a = [{a}]",
        "",
        "Transfer function",
        f"  C(z) = {model_text(law.feedback)}",
    ]
    return {f"{name}.txt": "\n".join(lines) + "\n"}
