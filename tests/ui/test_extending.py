"""A new kind of controller is one class and one form, and a new requirement is one entry."""

import ast
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

import zlocus
from support.dialogs import answering
from support.drawing import assert_follows, assert_same_points, drawing_of
from support.drawn_loop import BAND, PLANT, PROJECT, H
from support.peer_loop import PeerLoop, filtered
from support.studio import click_tab
from zlocus.design.fields import Number, scaled_number, value_of
from zlocus.design.free_keys import FreeFilterPole, FreeGain
from zlocus.design.methods.registry import KINDS
from zlocus.design.result import Design
from zlocus.design.retiming import retimed_root
from zlocus.design.root_handles import RootHandles
from zlocus.design.spec import ControllerSpec, WithoutHandles
from zlocus.design.starting import speeds_to_try
from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE, Root
from zlocus.project.requirements import REQUIREMENTS, Requirement
from zlocus.ui.editors.controller import ControllerSection
from zlocus.ui.editors.methods.forms import FORMS


@dataclass(frozen=True)
class SimplePi(ControllerSpec):
    """Q·(z − zero)/(z − 1). The gain has the name of LQR's weights, which Tune must not take it for."""

    kind: ClassVar[str] = "simple-pi"
    title: ClassVar[str] = "Simple PI"

    Q: Number
    zero: Number

    def _model(self, parameters):
        return Zpk.in_z(
            value_of(self.Q, "Q", parameters), (Root(value_of(self.zero, "zero", parameters)),), (PLUS_ONE,)
        )

    def design(self, inputs):
        return Design(self._model(inputs.parameters))

    @classmethod
    def starts(cls, previous):
        return (cls(1.0, round(1 - speed / 5, 3)) for speed in speeds_to_try(previous))

    def handles(self, parameters, sample_time):
        return RootHandles.of(self._model(parameters))

    def with_handles(self, handles):
        model = handles.model()
        if model.poles != (PLUS_ONE,) or len(model.zeros) != 1:
            raise InputError("A simple PI has one zero, and its pole stays at z = 1.")
        return replace(self, Q=float(model.gain), zero=float(model.zeros[0].re))

    def free_keys(self, sample_time):
        return {"Q": FreeGain(), "zero": FreeFilterPole()}

    def retimed(self, parameters, old_sample_time, new_sample_time):
        zero = retimed_root(self._model(parameters).zeros[0], new_sample_time / old_sample_time)
        return replace(self, zero=float(zero.re))

    @property
    def has_free_gain(self):
        return True

    def scaled(self, factor, parameters):
        return replace(self, Q=scaled_number(self.Q, factor, parameters))


def simple_pi_rows(form, appearance):
    form.number("Q", "Gain Q", "The gain in front")
    form.number("zero", "PI zero", "A real number in z")


@pytest.fixture
def extended(monkeypatch, request):
    """Open the window after listing the new kind."""
    monkeypatch.setitem(KINDS, SimplePi.kind, SimplePi)
    monkeypatch.setitem(FORMS, SimplePi, simple_pi_rows)
    studio = request.getfixturevalue("studio")
    studio.open(replace(PROJECT, controller=SimplePi(2.0, 0.9)))
    return studio


def peer_of(controller):
    return PeerLoop(PLANT, H, ([controller.Q, -controller.Q * controller.zero], [1, -1]))


def test_a_new_kind_is_chosen_typed_and_drawn(extended):
    extended.open(PROJECT)
    assert extended.choose("Kind of controller", "Simple PI").stable
    extended.type("Gain Q", "3")
    peer = peer_of(extended.type("PI zero", "0.92").project.controller)
    assert extended.project.controller == SimplePi(3.0, 0.92)
    plane = drawing_of(extended.zplane, "z")
    assert_same_points(plane.points("ring", "controller"), [0.92])
    assert_same_points(plane.points("square", "closed_loop"), peer.poles)
    assert_follows(drawing_of(extended.magnitude, "log").one("line", "loop"), peer.magnitude, within=BAND)


def test_a_new_kind_is_dragged_and_can_refuse_a_drag(extended):
    moved = extended.drag_plane(0.9, 0.7).project.controller
    assert (moved.kind, moved.Q, moved.zero) == ("simple-pi", 2.0, pytest.approx(0.7, abs=0.01))
    notices = []
    extended.session.notice.connect(notices.append)
    assert extended.drag_plane(1.0, 0.3).project.controller == moved
    assert "stays at z = 1" in notices[-1]
    frame, level = extended.magnitude.frame, peer_of(moved).magnitude(10.0)
    raised = extended.drag(extended.magnitude, *(frame.to_pixels(1 + 1j * (level + more)) for more in (0, 20)))
    assert pytest.approx(20, rel=0.15) == raised.project.controller.Q


def test_a_new_kind_is_retimed_by_its_own_rule(extended):
    click_tab(extended.go_to("Sampling").tabs, "Sample time")
    extended.settle()
    extended.type("Sample time", "0.2")
    project = extended.click("Adopt this sample time").project
    assert (project.sample_time, project.controller) == (0.2, SimplePi(2.0, 0.81))


def test_a_new_kind_is_tuned(extended):
    extended.open(replace(extended.project, requirements=(("phase_margin", 70.0), ("settling_time", 2.5))))
    assert not extended.session.analysis.requirements_met
    peer = peer_of(extended.click("Tune").project.controller)
    assert 180 + peer.phase(peer.crossover) >= 70
    assert abs(peer.output(np.linspace(2.5, 20, 500)) - 1).max() <= 0.02


def test_a_new_kind_is_saved_and_exported(extended, tmp_path):
    with answering(tmp_path / "new.zlocus"):
        extended.keys("Ctrl+S")
    assert 'kind = "simple-pi"' in (tmp_path / "new.zlocus").read_text()
    assert zlocus.load(tmp_path / "new.zlocus") == extended.project
    extended.keys("Ctrl+E")
    click_tab(extended.widget("Export target"), "Python")
    extended.settle()
    names = {}
    exec(extended.widget("Preview").toPlainText(), names)
    (exported,) = [value() for value in names.values() if hasattr(value, "step")]
    errors = np.random.default_rng(1).normal(size=20)
    assert [exported.step(error, 0.0) for error in errors] == pytest.approx(filtered(([2, -1.8], [1, -1]), errors))
    extended.click("Close")


def test_a_kind_that_lacks_a_hook_cannot_be_defined():
    with pytest.raises(TypeError, match=r"'hasty' does not implement free_keys, retimed, starts\."):

        class Hasty(WithoutHandles):
            kind = "hasty"

            def design(self, inputs):
                return Design(inputs.process.sampled)


def test_a_kind_that_lacks_a_form_fails_as_the_window_opens(studio, monkeypatch):
    monkeypatch.setitem(KINDS, SimplePi.kind, SimplePi)
    with pytest.raises(TypeError, match="simple-pi"):
        ControllerSection(studio.session, studio.zplane.appearance)


def test_nothing_outside_the_design_package_asks_which_kind_it_has():
    classes = {base.__name__ for spec in KINDS.values() for base in spec.__mro__ if issubclass(base, ControllerSpec)}
    root, asking = Path(zlocus.__file__).parent, []
    for path in (path for path in root.rglob("*.py") if root / "design" not in path.parents):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_question = isinstance(node, ast.Compare | ast.MatchClass) or (
                isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass")
            )
            if is_question and any(isinstance(name, ast.Name) and name.id in classes for name in ast.walk(node)):
                asking.append(f"{path.relative_to(root)}:{node.lineno}")
    assert asking == []


def test_a_new_requirement_is_added_judged_tuned_for_and_saved(studio, monkeypatch, tmp_path):
    peak_time = Requirement(
        title="Peak time", unit="s", is_maximum=True, of_step=lambda step: step.peak_time, asks_for_speed=True
    )
    monkeypatch.setitem(REQUIREMENTS, "peak_time", peak_time)
    studio.open(replace(PROJECT, requirements=(("phase_margin", 45.0),)))
    studio.pick("Add a requirement", "Peak time")
    studio.type("Peak time", "500 ms")
    assert studio.figures["peak_time"].sentence == "1.25 s (≤ 0.5 s: NOT met)"
    tuned = studio.click("Tune")
    above, below = tuned.law.feedback.polynomials()
    times = np.linspace(0, 10, 2001)
    assert times[PeerLoop(PLANT, H, (above, below)).output(times).argmax()] <= 0.51
    assert studio.figures["peak_time"].met
    studio.session.save(tmp_path / "new.zlocus")
    assert dict(zlocus.load(tmp_path / "new.zlocus").requirements)["peak_time"] == 0.5
