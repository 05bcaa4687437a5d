"""When a view's background work is started, skipped, cancelled and overdue."""

import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QWidget

from zlocus.errors import InputError
from zlocus.ui.widgets.follower import Follower, Task, follow_analysis


@pytest.fixture
def followed(studio):
    """Return a view in the window, its follower, and the results that have come."""
    view, results = QWidget(studio.window), []
    view.show()
    follower = Follower(studio.session, view, dim_after=20)
    follower.finished.connect(results.append)
    return view, follower, results


def held_until(gate, result):
    def work(progress):
        while not gate.wait(0.001):
            progress.check()
        return result

    return work


def test_work_with_the_same_key_is_done_once(studio, followed):
    _, follower, results = followed
    for result, key in (("first", 1), ("again", 1), ("second", 2)):
        follower.follow(lambda result=result, key=key: Task(lambda _: result, key))
        studio.settle()
    assert results == ["first", "second"]


def test_a_hidden_view_does_only_its_last_work_and_only_when_it_is_shown(studio, followed):
    view, follower, results = followed
    view.hide()
    for result in ("old", "new"):
        follower.follow(lambda result=result: Task(lambda _: result))
    studio.settle()
    assert results == []
    view.show()
    studio.settle()
    assert results == ["new"]


def test_hiding_a_view_cancels_its_work_and_showing_it_starts_that_again(studio, followed):
    (view, follower, results), gate = followed, threading.Event()
    follower.follow(lambda: Task(held_until(gate, "done"), key=1))
    view.hide()
    assert not follower.is_running
    gate.set()
    view.show()
    studio.settle()
    assert results == ["done"]


def test_slow_work_is_overdue_and_a_mistake_in_the_inputs_cancels_it(followed, qtbot):
    _, follower, _ = followed
    with qtbot.waitSignal(follower.overdue, timeout=60_000):
        follower.follow(lambda: Task(held_until(threading.Event(), "never")))

    def mistaken():
        raise InputError("No such plant.")

    with qtbot.waitSignal(follower.failed) as failure:
        follower.follow(mistaken)
    assert str(failure.args[0]) == "No such plant." and not follower.is_running


def test_a_deleted_view_no_longer_follows_the_analysis(studio):
    view, shown = QWidget(studio.window), []
    view.show()
    follow_analysis(studio.session, view, lambda analysis, _: analysis.project.controller.tf, shown.append)
    studio.type("Controller", "2")
    assert shown[-1] == "2"
    view.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    studio.type("Controller", "3")
    assert shown[-1] == "2"
