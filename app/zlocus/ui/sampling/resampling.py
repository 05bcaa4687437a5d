"""The page that takes a discrete model back to s, and on to a new sample time."""

import math

from zlocus.design.methods.direct import Direct
from zlocus.errors import InputError
from zlocus.notation.derivation import Derivation, Equation, model_equation
from zlocus.notation.formula import model_formula, roots_summary
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import format_number
from zlocus.sampling.c2d import DISCRETIZATIONS
from zlocus.sampling.d2c import INVERSES
from zlocus.sampling.difference import read_discrete
from zlocus.session.jobs import Work
from zlocus.session.session import Session
from zlocus.studies.change_sample_time import with_controller
from zlocus.studies.resampling import Resampling, Version, study_resampling
from zlocus.ui.plotting.chart import Chart, ChartCard
from zlocus.ui.plotting.legend import DASHES
from zlocus.ui.plotting.picture import GuideLine, Picture
from zlocus.ui.plotting.workspace import one_above_another, side_by_side
from zlocus.ui.sampling.curves import BodeComparison, curve, sampled_curve, style
from zlocus.ui.sampling.derivation_card import DerivationSectionsCard
from zlocus.ui.sampling.knobs import SampleTimeKnob, frequency_input, seconds_text
from zlocus.ui.sampling.page import Page, show_text
from zlocus.ui.sampling.source import IN_Z, PLANT, TYPED, Source
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.controls import Choice, label, push_button
from zlocus.ui.widgets.side_panel import Group

_GIVEN, _NEW = style("Given", "series1"), style("Resampled", "series2")
_CONTINUOUS = style("Continuous", "continuous", DASHES, 2.2)


class ResamplingPage(Page):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance)
        self.result: Resampling | None = None
        tip = "A transfer function in z, or a difference equation such as y(k) = 0.5y(k-1) + u(k-1)"
        self._source = Source("H(z)", tip, IN_Z, "0.2(z+0.8)/(z^2-1.2z+0.56)")
        self._period, self._new_period = SampleTimeKnob(session), SampleTimeKnob(session, "New sample time", 0.5)
        self._method = Choice(
            "Method of conversion", {key: DISCRETIZATIONS[key].title for key in INVERSES}, lambda _: self.refresh()
        )
        self._method.show_key("tustin")
        self._prewarp = frequency_input(appearance, "Prewarp at", "Where the conversions are exact")
        self._warning = label(role="caution", wraps=True)
        tip = "Make this the project's controller, and the new sample time the project's"
        self._adopt = push_button("Adopt as the controller", tip, self._adopt_resampled, "primary")
        self.bode, self.step = (
            BodeComparison(appearance, "Frequency response"),
            Chart(appearance, "Step responses", x_unit="s"),
        )
        self.cards = [DerivationSectionsCard(appearance, title) for title in ("Given", "Continuous", "Resampled")]

        conversion = Group("Conversion")
        self._source.body.addWidget(self._period)
        conversion.add_row(label("Method", "muted"), None, self._method)
        for widget in (self._prewarp, self._new_period, self._warning, self._adopt):
            conversion.body.addWidget(widget)
        charts = side_by_side((self.bode, 1), (ChartCard("Step response", self.step), 1))
        models = side_by_side(*((card, 1) for card in self.cards))
        self.lay_out(one_above_another((charts, 62), (models, 38)), self._source, conversion)
        self._source.switched.connect(self._set_defaults_for_source)
        self._period.changed.connect(self._detach_from_project)
        for part in (self._source, self._period, self._new_period, self._prewarp):
            part.changed.connect(self.refresh)

    def plan(self) -> Work:
        project = self.session.project
        text, method = self._source.text(project), self._method.key
        self._prewarp.setVisible(method == "tustin")
        self._adopt.setVisible(self._source.key != PLANT)
        prewarp = self._prewarp.value if method == "tustin" else None
        # A typed model belongs to the sample time beside it, whatever becomes of the project's.
        self._period.is_following = self._new_period.is_following = self._source.key != TYPED
        period, new_period = self._period.value, self._new_period.value
        return lambda _: study_resampling(
            read_discrete(text, dict(project.parameters), period).model, period, new_period, method, prewarp
        )

    def show_result(self, result: Resampling) -> None:
        self.result = result
        discrete = [(each, template) for each, template in ((result.given, _GIVEN), (result.resampled, _NEW)) if each]
        guides = [
            GuideLine(x=math.pi / each.sample_time, colour=template.colour, text="Nyquist", dashed=True)
            for each, template in discrete
        ]
        self.bode.show_curves(
            [*((each.bode, template) for each, template in discrete), (result.continuous.bode, _CONTINUOUS)], guides
        )
        series = [part for each, template in discrete for part in sampled_curve(each.step, each.sample_time, template)]
        series += [curve(result.continuous.step, _CONTINUOUS)] if result.continuous.step else []
        self.step.show_picture(Picture(tuple(series), x_range=(-0.02 * result.duration, result.duration)))
        for card, version in zip(self.cards, (result.given, result.continuous, result.resampled), strict=True):
            card.show_sections(
                [("", _described(version))] if version else None, model_text(version.model) if version else ""
            )
        show_text(self._warning, *result.warnings)
        self._adopt.setEnabled(result.resampled is not None)

    def show_mistake(self, mistake: InputError | None) -> None:
        self._source.expression.mark(mistake)

    def dim(self) -> None:
        super().dim()
        self._adopt.setEnabled(False)
        self._warning.hide()
        for card in self.cards:
            card.show_sections(None)

    def _set_defaults_for_source(self) -> None:
        """Reset the method and the sample time to suit a model from the project, and fit the charts.

        The project's plant was sampled through a hold, and the project's models have its sample time.
        """
        if self._source.key != TYPED:
            self._method.show_key("zoh" if self._source.key == PLANT else "tustin")
            self._period.reset()
        self.fit_charts()

    def _detach_from_project(self) -> None:
        """Treat the model as typed in, once its sample time is no longer the project's."""
        if self._source.key != TYPED and self._period.value != self.session.project.sample_time:
            self._source.take_over()

    def _adopt_resampled(self) -> None:
        if self.result and (version := self.result.resampled):
            controller = Direct(model_text(version.model))
            self.session.attempt(
                lambda project: with_controller(project, controller, version.sample_time),
                "adopt a resampled controller",
            )


def _described(version: Version) -> Derivation:
    model, name = version.model, f"H({version.model.variable})"
    return (
        model_equation(name, model),
        Equation(name, model_formula(model, expanded=True, inverse=True)),
        *([f"Sample time: {seconds_text(version.sample_time)}"] if version.sample_time else []),
        f"Poles: {roots_summary(model.all_poles, model.variable)}",
        f"Zeros: {roots_summary(model.zeros, model.variable)}",
        f"DC gain: {format_number(model.dc_gain())}",
    )
