"""The worst of each metric among the plants tried, and the parameter values that cause it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from zlocus.errors import InputError
from zlocus.evaluation.summary import quantity_text, verdict_texts
from zlocus.project.requirements import REQUIREMENTS
from zlocus.studies.plant_family import values_text
from zlocus.studies.robustness import Member, worst_metrics
from zlocus.ui.theme import MEDIUM, SMALL, Appearance
from zlocus.ui.widgets.controls import Card, label, restyle, row
from zlocus.ui.widgets.table import Cell, TableView


class WorstCard(Card):
    def __init__(self, appearance: Appearance, load: Callable[[Member], None]) -> None:
        super().__init__("Worst cases")
        self._appearance = appearance
        self._members: list[Member] = []
        self.verdict = label(wraps=True)
        self.verdict.setAccessibleName("Verdict on the family")
        self.table = TableView(appearance, "Worst figures among the plants tried")
        self.table.setToolTip("Click a row, or press Enter on it, to load that plant")
        self.table.setSelectionMode(TableView.SelectionMode.NoSelection)
        for signal in (self.table.clicked, self.table.activated):
            signal.connect(lambda index: load(self._members[index.row()]))
        self.header.addStretch()
        self.header.addWidget(label("Click a row to load its plant", "muted"))
        line = row(self.verdict)
        line.setContentsMargins(MEDIUM, 0, 0, SMALL)
        self.body.addLayout(line)
        self.body.addWidget(self.table, 1)

    def show_members(self, members: Sequence[Member] | InputError | None) -> None:
        self.table.setEnabled(isinstance(members, Sequence))
        if not isinstance(members, Sequence):
            self.say(members.named if members else "", "mistake")
            return
        unstable = [member for member in members if not member.stable]
        self._members, rows = [max(unstable, key=lambda member: member.log_radius)] if unstable else [], []
        for member in self._members:
            state = "Stable" if members[0].stable else "Unstable"
            rows.append([Cell("Closed loop"), Cell(state), Cell("✗ Unstable", "bad", True), _where(member)])
        unit = self._appearance.frequency_unit
        for worst in worst_metrics(list(members)):
            nominal, value = (
                quantity_text(each.metric(worst.name), worst.unit, unit) for each in (members[0], worst.member)
            )
            if worst.verdict and REQUIREMENTS[worst.name].is_ratio:
                judged = (replace(worst.verdict, value=each.metric(worst.name)) for each in (members[0], worst.member))
                nominal, value = (verdict_texts(verdict, unit)[0] for verdict in judged)
            if worst.verdict is None:
                mark, colour = "", "text"
            else:
                mark, colour = ("✓ ", "good") if worst.verdict.met else ("✗ ", "bad")
            rows.append([Cell(worst.title), Cell(nominal), Cell(mark + value, colour, True), _where(worst.member)])
            self._members.append(worst.member)
        self.table.show_rows(["", "Nominal", "Worst", "Plant"], rows)
        self.say(*_verdict(members))

    def say(self, text: str, role: str) -> None:
        """Show a sentence above the table, in the style `role`."""
        self.verdict.setText(text)
        restyle(self.verdict, "role", role)


def _where(member: Member) -> Cell:
    return Cell(values_text(member.values), "muted")


def _verdict(members: Sequence[Member]) -> tuple[str, str]:
    """Return a sentence on the whole family, and the role that styles it."""
    count, unstable = len(members), sum(not member.stable for member in members)
    if mistake := next((member for member in members if member.mistake), None):
        return f"With {values_text(mistake.values)}: {mistake.mistake}", "mistake"
    if count == 1:
        return "Only the nominal plant so far. Give a parameter a range.", "muted"
    if unstable:
        return f"{unstable} of the {count} plants tried are not stable. The figures are those of the others.", "mistake"
    if failing := sum(not member.is_met for member in members):
        return f"All {count} plants tried are stable, but {failing} of them miss a requirement.", "caution"
    met = " and meet every requirement" if members[0].verdicts else ""
    return f"All {count} plants tried are stable{met}.", ""
