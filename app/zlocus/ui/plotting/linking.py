"""What plots that are shown together share: one horizontal axis, and their entries for limits, copying and saving."""

from functools import partial

from PySide6.QtWidgets import QMenu

from zlocus.ui.plotting.view import PlotView, stack


def link_plots(*plots: PlotView) -> None:
    """Give the plots one horizontal axis, and the entries of their menus. The caller lays them out."""
    stack(*plots)
    for plot in plots:
        plot.menu_opening.connect(partial(_offer_saving, plot))
        plot.limits_requested.connect(partial(_ask_for_limits, plot))


def _offer_saving(plot: PlotView, menu: QMenu) -> None:
    # Saving needs modules that a launch can do without.
    from zlocus.ui.plotting.save_actions import add_saving_actions

    menu.addSeparator()
    add_saving_actions(menu, plot)


def _ask_for_limits(plot: PlotView) -> None:
    from zlocus.ui.plotting.limits_dialog import LimitsDialog

    LimitsDialog(plot).open()
