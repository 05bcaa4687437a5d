import threading
from dataclasses import replace

import pytest

from support.loops import project_of
from zlocus.editing.change_method import as_kind
from zlocus.editing.edits import matrices_for
from zlocus.editing.history import History
from zlocus.evaluation.analyze import control_law
from zlocus.evaluation.plant import plant_model
from zlocus.session import worker
from zlocus.session.session import Session

FIRST = project_of("1/(s+1)", 0.1)


def with_period(seconds):
    return replace(FIRST, sample_time=seconds)


@pytest.fixture
def session(qtbot):
    session = Session(FIRST)
    qtbot.waitUntil(lambda: session.is_settled)
    yield session
    session.close()


def test_edits_from_one_source_are_one_step():
    history, source = History(FIRST), object()
    for seconds in (0.2, 0.3):
        history.record(with_period(seconds), "drag", source)
    history.close_step()
    history.record(with_period(0.4), "drag", source)
    periods = []
    for steps in (-1, -1, -1, 1, 1, 1):
        history.move(steps)
        periods.append(history.project.sample_time)
    assert periods == [0.3, 0.1, 0.1, 0.3, 0.4, 0.4]


def test_a_drag_that_returns_to_its_start_is_no_step():
    history, source = History(FIRST), object()
    history.record(with_period(0.2), "drag", source)
    history.record(FIRST, "drag", source)
    assert history.undo_label is None


def test_edits_never_wait_for_the_worker_and_the_newest_wins(session, qtbot, monkeypatch):
    started, go_on, analyzed, analyze = threading.Event(), threading.Event(), [], worker.analyze_without_locus

    def held_up(project):
        analyzed.append(project.sample_time)
        started.set()
        go_on.wait(30)
        return analyze(project)

    monkeypatch.setattr(worker, "analyze_without_locus", held_up)
    session.edit(with_period(0.2), "edit")
    assert started.wait(30)
    for seconds in (0.3, 0.4, 0.5):
        session.edit(with_period(seconds), "edit")
    go_on.set()
    qtbot.waitUntil(lambda: session.is_settled)
    assert analyzed == [0.2, 0.5]
    assert session.analysis.project == session.project


def test_a_mistake_keeps_the_last_good_analysis(session, qtbot):
    session.edit(replace(FIRST, plant="1/(s+"), "edit")
    qtbot.waitUntil(lambda: session.is_settled)
    assert (session.mistake.field, session.analysis.project) == ("plant", FIRST)


def test_a_failure_of_the_analysis_is_reported_and_survived(session, qtbot, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(worker, "analyze_without_locus", lambda _: 1 / 0)
        session.edit(with_period(0.2), "edit")
        qtbot.waitUntil(lambda: session.is_settled)
    assert "ZeroDivisionError" in str(session.mistake)
    session.undo()
    qtbot.waitUntil(lambda: session.is_settled)
    assert session.mistake is None


def test_changing_the_kind_keeps_the_controller():
    direct = project_of("1/s", 0.1, "9(z-0.9)(z^2-z+0.5)/((z-1)(z+0.2)z^2)")
    there_and_back = control_law(
        as_kind(as_kind(direct, "emulation", None), "direct", None)
    ).feedback.difference_coefficients()
    for found, wanted in zip(there_and_back, control_law(direct).feedback.difference_coefficients(), strict=True):
        assert found == pytest.approx(wanted, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("text", ["2(s+1)/(s(s+3))*exp(-0.5s)", "(z-0.5)(z+0.25)/(z^4(z-1))", "3/z^2", "z/(z-0.5)"])
def test_a_plant_is_the_same_as_matrices(text):
    model = plant_model(text, (), 0.1)
    again = plant_model(matrices_for(model, 0.1), (), 0.1)
    assert (again.polynomials(), again.dead_time) == (model.polynomials(), model.dead_time)


def test_a_slow_analysis_is_announced(session, qtbot, monkeypatch):
    go_on, analyze = threading.Event(), worker.analyze_without_locus
    monkeypatch.setattr(worker, "analyze_without_locus", lambda project: go_on.wait(60) and analyze(project))
    session.edit(with_period(0.2), "edit")
    qtbot.waitUntil(lambda: session.is_stale)
    go_on.set()
    qtbot.waitUntil(lambda: session.is_settled)
    assert not session.is_stale
