"""The derivation of the present design, which the window calls its "working"."""

from zlocus.errors import InputError
from zlocus.notation.derivation import Derivation
from zlocus.session.session import Session
from zlocus.ui.theme import MEDIUM
from zlocus.ui.widgets.controls import Card, label
from zlocus.ui.widgets.derivation_view import DerivationView
from zlocus.ui.widgets.follower import follow_analysis
from zlocus.ui.widgets.side_panel import Scroller


class DerivationCard(Card):
    def __init__(self, session: Session) -> None:
        super().__init__("Working")
        self._session = session
        self.view = DerivationView("Working")
        self._stale = label("Of the last design that could be made", "caution")
        self._stale.hide()
        self.header.addStretch()
        self.header.addWidget(self._stale)
        self.header.setContentsMargins(MEDIUM, MEDIUM // 2, 0, MEDIUM // 2)
        self.body.addWidget(Scroller(self.view, margin=MEDIUM), 1)
        session.opened.connect(lambda: self.view.show_derivation(()))
        follow_analysis(session, self, lambda analysis, _: analysis.law.design.derivation(), self._show)

    def _show(self, derivation: Derivation | InputError | None) -> None:
        is_stale = derivation is None and self._session.analysis is not None and bool(self.view.derivation)
        self._stale.setVisible(is_stale)
        derivation = None if is_stale else derivation or self._session.loop_mistake
        self.view.show_derivation((str(derivation),) if isinstance(derivation, InputError) else derivation)
