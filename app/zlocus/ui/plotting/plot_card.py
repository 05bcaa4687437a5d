"""The card that frames plots, and gives them their entries for copying and saving."""

from functools import partial

from PySide6.QtWidgets import QMenu

from zlocus.ui.plotting.view import PlotView, stack
from zlocus.ui.widgets.controls import Card


class PlotCard(Card):
    def take_plots(self, *plots: PlotView) -> None:
        """Give the plots one horizontal axis, and the Copy and Save entries. The caller lays them out."""
        stack(*plots)
        for plot in plots:
            plot.menu_opening.connect(partial(_offer_saving, plot))


def _offer_saving(plot: PlotView, menu: QMenu) -> None:
    # Saving needs modules that a launch can do without.
    from zlocus.ui.plotting.save_actions import add_saving_actions

    menu.addSeparator()
    add_saving_actions(menu, plot)
