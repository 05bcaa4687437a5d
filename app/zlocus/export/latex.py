"""The difference equation and the transfer function as LaTeX."""

from zlocus.design.law import ControlLaw
from zlocus.export.wording import difference_equation, expansion_notes, header_lines
from zlocus.lti.formula import model_formula


def latex_files(law: ControlLaw, name: str, title: str) -> dict[str, str]:
    transfer = model_formula(law.feedback, expanded=True, inverse=True, digits=None)
    lines = [
        *(f"% {line}" for line in [*header_lines(law, title), *expansion_notes(law)]),
        rf"\[ {difference_equation(law).latex()} \]",
        rf"\[ C(z) = {transfer.latex()} \]",
    ]
    return {f"{name}.tex": "\n".join(lines) + "\n"}
