"""A view of the design, which any card of the Design workspace can show."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from zlocus.ui.plotting.linking import link_plots
from zlocus.ui.plotting.view import PlotView
from zlocus.ui.widgets.controls import column, row


class Tools(QWidget):
    """The part of a card's header that belongs to the view in it."""


class View(QWidget):
    """A stack of plots, with the `tools` that stand beside the title of the card that shows it."""

    def __init__(self, plots: Sequence[PlotView] = (), shares: Sequence[int] = (1, 1)) -> None:
        super().__init__()
        self.plots = plots
        self.body = column(self, 0)
        link_plots(*plots)
        for plot, share in zip(plots, shares, strict=False):
            self.body.addWidget(plot, share)
        self.tools = Tools(self)
        self.header = row(spacing=2)
        self.tools.setLayout(self.header)

    def fit(self) -> None:
        for plot in self.plots:
            plot.fit()
