"""The small dialog in which the limits of a plot's axes are typed."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLayout

from zlocus.errors import InputError
from zlocus.ui.plotting.navigation import Axes
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.theme import LARGE, SMALL
from zlocus.ui.widgets.controls import column, label, push_button, row
from zlocus.ui.widgets.input import Input

_NAMES = (("Left", "Right"), ("Bottom", "Top"))


class LimitsDialog(QDialog):
    """Four fields, which move the view as they are typed in."""

    def __init__(self, view: PlotView) -> None:
        super().__init__(view.window())
        self._view = view
        self.setWindowTitle("Limits of the axes")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        layout, unit = column(self, SMALL, (LARGE, LARGE, LARGE, LARGE)), view.appearance.frequency_unit
        layout.addWidget(label(view.accessibleName(), "title"))
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self._fields: list[list[Input[float]]] = []
        for index, (axis, names) in enumerate(zip((view.x_axis, view.y_axis), _NAMES, strict=True)):
            low, high = view.box.viewRange()[index]
            read = partial(axis.meaning.read, frequency_unit=unit)
            texts = (axis.meaning.text_at(end, (high - low) / 1000, unit) for end in (low, high))
            self._fields.append(
                [Input(f"{name} limit", text, read, title=name) for name, text in zip(names, texts, strict=True)]
            )
            for field in self._fields[-1]:
                field.changed.connect(partial(self._move, index))
                layout.addWidget(field)
        if view.is_plane:
            layout.addWidget(label("The scales stay equal, so more may show.", "muted"))
        close = push_button("Close", "Keep these limits", self.accept, "primary")
        close.setDefault(True)
        layout.addLayout(row(push_button("Automatic", "Let the view follow the data again", self._fit), None, close))
        self._fields[0][0].line.selectAll()

    def _move(self, index: int) -> None:
        (left, right), (bottom, top) = self._fields
        low, high = self._fields[index]
        if not (low.is_valid and high.is_valid):
            return
        low.mark(None)
        high.mark(
            None if low.value < high.value else InputError(f"This must be above the {_NAMES[index][0].lower()} limit.")
        )
        if low.value < high.value:
            axes = Axes() if self._view.is_plane else Axes(index == 0, index == 1)
            self._view.move_view(
                complex(left.value, bottom.value), complex(right.value, top.value), axes, is_typed=True
            )

    def _fit(self) -> None:
        for plot in self._view.stacked:
            plot.fit()
        self.accept()
