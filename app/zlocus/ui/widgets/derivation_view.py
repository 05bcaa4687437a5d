"""The steps of a calculation, typeset."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from zlocus.notation.derivation import Derivation, Equation, MatrixEquation
from zlocus.notation.formula import GLUE
from zlocus.ui.theme import SMALL, math_font
from zlocus.ui.widgets.controls import column, label, row
from zlocus.ui.widgets.formula_view import FormulaView, rich_text


class DerivationView(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.derivation: Derivation = ()
        self._lines: list[QWidget] = []
        self._column = column(self, SMALL)
        self.setAccessibleName(name)

    def show_derivation(self, derivation: Derivation | None) -> None:
        """Show a derivation or, given None, dim the one that is shown as out of date."""
        self.setEnabled(derivation is not None)
        if derivation is None:
            return
        if list(map(type, derivation)) != list(map(type, self.derivation)):
            self._rebuild(derivation)
        self.derivation = derivation
        for widget, line in zip(self._lines, derivation, strict=True):
            if isinstance(widget, FormulaView) and isinstance(line, Equation):
                widget.show_formula(line.name, line.formula)
            elif isinstance(widget, _MatrixView) and isinstance(line, MatrixEquation):
                widget.show_matrix(line)
            elif isinstance(widget, QLabel):
                widget.setText(str(line))

    def _rebuild(self, derivation: Derivation) -> None:
        for widget in self._lines:
            widget.hide()
            widget.deleteLater()
        self._lines = [_widget_for(line) for line in derivation]
        for widget in self._lines:
            self._column.addWidget(widget)


def _widget_for(line: str | Equation | MatrixEquation) -> QWidget:
    if isinstance(line, str):
        return label(role="muted", wraps=True)
    return FormulaView(is_compact=True) if isinstance(line, Equation) else _MatrixView()


class _MatrixView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._name, self._entries = (QLabel(textFormat=Qt.TextFormat.RichText) for _ in range(2))
        self._entries.setObjectName("matrix")
        for part in (self._name, self._entries):
            part.setFont(math_font())
        self.setLayout(row(self._name, self._entries, None))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_matrix(self, matrix: MatrixEquation) -> None:
        cell = '<td align="right" style="padding: 0 5px; white-space: nowrap">{}</td>'
        rows = ("".join(cell.format(rich_text(entry)) for entry in line) for line in matrix.rows)
        self._name.setText(rich_text(f"{matrix.name}{GLUE}="))
        self._entries.setText(f"<table>{''.join(f'<tr>{line}</tr>' for line in rows)}</table>")
        self.setAccessibleName(f"{matrix.name} = {'; '.join(' '.join(line) for line in matrix.rows)}")
