from dataclasses import replace

import pytest

from support.exporting import KINDS, LAGS, PAIR, SERVO
from support.loops import project_of
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.progress import UNWATCHED
from zlocus.project.document import TuningOptions
from zlocus.project.reader import parse_project
from zlocus.project.writer import project_text
from zlocus.studies.parameter_ranges import with_dead_time_varied, with_gain_varied
from zlocus.studies.robustness import analyze_family, worst_metrics
from zlocus.tuning.raise_order import one_more_pole_and_zero
from zlocus.tuning.tune import tune

NEEDS = (("overshoot", 15.0), ("settling_time", 10.0), ("settling_band", 1.0), ("phase_margin", 50.0), ("kv", 0.9))
ANTENNA = project_of("0.1/(s(s+0.1))", 1.0, "40(z-0.5)/(z+0.6)", requirements=NEEDS)


def test_from_an_unstable_start_repeatably_and_as_the_saved_file_has_it():
    assert not analyze_without_locus(ANTENNA).stable
    outcome = tune(ANTENNA)
    assert outcome.is_met
    assert analyze_without_locus(parse_project(project_text(outcome.project))).requirements_met
    assert tune(ANTENNA).project == outcome.project


@pytest.mark.parametrize("kind", ["emulation", "w-plane", "root locus", "imc", "smith, pid", "estimator", "dahlin"])
def test_each_kind_is_made_a_third_faster(kind):
    project = KINDS[kind]
    settling = 0.7 * analyze_without_locus(project).figures.settling_time
    outcome = tune(replace(project, requirements=(("settling_time", settling), ("peak_sensitivity", 3.0))))
    assert outcome.is_met
    assert type(outcome.project.controller) is type(project.controller)


def test_typed_state_gains_from_an_unstable_start():
    project = project_of(SERVO, 0.25, StateFeedback(K=(-1.0, -1.0)), requirements=(("settling_time", 3.0),))
    assert tune(project).is_met


def test_the_largest_integral_gain_of_a_pure_delay_is_that_of_the_closed_form():
    """With L = k/(z − 1), the peak of the sensitivity is 2/(2 − k), at Nyquist."""
    project = project_of("1/z", 1.0, "0.01z/(z-1)", requirements=(("peak_sensitivity", 1.4),))
    outcome = tune(replace(project, tuning=TuningOptions(("zero 1",), "load")))
    assert float(outcome.analysis.law.feedback.gain) == pytest.approx(2 - 2 / 1.4, rel=5e-3)


def test_margin_is_not_bought_with_a_loop_that_hardly_acts_or_a_control_that_rings():
    late = project_of("exp(-s)/(4s+1)", 0.25, Pid(2.0, 4.0), requirements=(("phase_margin", 60.0),))
    assert tune(late).project.controller.gain > 0.5
    needs = (("overshoot", 10.0), ("settling_time", 0.5), ("phase_margin", 55.0))
    assert not tune(project_of("40/(s(s+8))", 0.02, "2.8(z-0.8)/(z-0.4)", requirements=needs)).analysis.warnings


def test_a_locked_number_stays_and_a_pi_remains_a_pi():
    project = project_of(
        LAGS, 0.25, Pid(9.0, 2.5), requirements=(("phase_margin", 60.0),), tuning=TuningOptions(("ti",))
    )
    tuned = tune(project).project.controller
    assert (tuned.ti, tuned.td) == (2.5, 0.0)
    assert tuned.gain < 9


def test_what_cannot_be_met_is_named_and_one_more_pole_and_zero_meets_it():
    outcome = tune(replace(ANTENNA, controller=Direct("1")))
    assert not outcome.is_met
    assert "Falls short" in outcome.detail
    assert {finding.verdict.name for finding in outcome.shortfalls} == {
        verdict.name for verdict in outcome.analysis.requirements if not verdict.met
    }
    assert tune(one_more_pole_and_zero(outcome.analysis).project).is_met


def test_the_worst_gain_margin_is_at_the_highest_gain():
    nominal = analyze_without_locus(with_gain_varied(project_of("1/z", 1.0, "0.5z/(z-1)")))
    (worst,) = [each for each in worst_metrics(analyze_family(nominal, UNWATCHED)) if each.name == "gain_margin"]
    assert worst.member.values == (("gain", 1.2),)
    assert 10 ** (worst.member.metric("gain_margin") / 20) == pytest.approx(2 / 0.6)


def test_tuning_for_a_family_holds_on_every_plant():
    project = project_of(
        "tf(1, [4 1], 'InputDelay', 1)", 0.25, Pid(3.0, 4.0), requirements=(("peak_sensitivity", 1.5),)
    )
    project = replace(with_dead_time_varied(with_gain_varied(project)), tuning=TuningOptions((), "load", True))
    outcome = tune(project)
    peaks = [member.metric("peak_sensitivity") for member in analyze_family(outcome.analysis, UNWATCHED)]
    assert len(peaks) > 40
    assert peaks[0] < 1.45 < max(peaks) <= 1.5


@pytest.mark.parametrize(
    ("project", "words"),
    [
        (replace(ANTENNA, requirements=()), "needs a requirement"),
        (replace(KINDS["deadbeat"], requirements=NEEDS), "Nothing is free"),
        (replace(ANTENNA, tuning=TuningOptions(family=True)), "no family"),
        (replace(ANTENNA, controller=StateFeedback(PAIR), tuning=TuningOptions(("pole 1",))), "locked"),
    ],
)
def test_a_project_that_gives_nothing_to_do_is_refused(project, words):
    with pytest.raises(InputError, match=words):
        tune(project)
