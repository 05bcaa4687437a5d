"""Dragging the roots of a controller that is typed in s or w."""

import cmath

import pytest

from support.loops import assert_same_roots, project_of
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.w_plane import WPlane
from zlocus.design.pointing import undamped_root
from zlocus.design.root_handles import Handle
from zlocus.editing.edits import handles_of, with_handles
from zlocus.errors import InputError
from zlocus.evaluation.analyze import control_law
from zlocus.lti.exact import exact
from zlocus.lti.roots import PLUS_ONE, Root, paired

TEXT = "900(s/5+1)(s^2+2s+400)/(s(s/30+1)(s^2+20s+400))"


def project_with(controller):
    return project_of("1/(s+1)", 0.02, controller)


@pytest.mark.parametrize(
    "controller",
    [Emulation(TEXT, method) for method in ("tustin", "forward", "backward", "matched")]
    + [Emulation(TEXT, prewarp=20.0), WPlane(TEXT.replace("s", "w"))],
)
def test_the_handles_are_roots_of_the_discrete_controller_and_a_drag_moves_just_one(controller):
    project = project_with(controller)
    handles, before = handles_of(project), control_law(project).feedback
    assert_same_roots(paired(handle.root for handle in handles.members if handle.is_pole), before.poles, 1e-12)
    index = next(index for index, handle in enumerate(handles.members) if not handle.is_pole and not handle.root.im)
    dragged = with_handles(project, handles.moved(index, Root(exact(0.8))))
    after = control_law(dragged).feedback
    assert dragged.controller.kind == controller.kind and dragged.controller.tf.startswith("900(")
    assert min(abs(complex(zero) - 0.8) for zero in after.zeros) < 1e-4
    assert_same_roots(after.poles, before.poles, 1e-11)
    assert float(after.low_frequency()[0]) == pytest.approx(float(before.low_frequency()[0]))


def test_an_undamped_pair_stays_undamped_and_an_integrator_can_be_made():
    project = project_with(Emulation("(s+3)^3/((s^2+100)(s+1))"))
    handles = handles_of(project)
    pair = next(index for index, handle in enumerate(handles.members) if handle.root.im)
    turned = control_law(with_handles(project, handles.moved(pair, undamped_root(cmath.exp(0.5j) - 1, 1e-3))))
    assert {pole.re for pole in turned.continuous.poles if pole.im} == {0}
    real = next(index for index, handle in enumerate(handles.members) if handle.is_pole and not handle.root.im)
    integrating = control_law(with_handles(project, handles.moved(real, PLUS_ONE))).continuous
    assert (integrating.low_frequency()[1], float(integrating.gain)) == (1, pytest.approx(1, rel=1e-3))


def test_a_worked_out_lead_becomes_a_typed_one_of_the_same_kind():
    project = project_of("1/(s(s+1))", 0.1, WPlane(compensator="lead", phase_margin=50.0, crossover="0.4 Hz"))
    typed = with_handles(project, handles_of(project))
    assert (typed.controller.kind, typed.controller.compensator) == ("w-plane", None)
    assert_same_roots(control_law(typed).feedback.poles, control_law(project).feedback.poles, 1e-5)


def test_a_place_that_no_root_in_s_reaches_is_refused():
    project = project_with(Emulation("1/(s+1)", "matched"))
    with pytest.raises(InputError, match="No root in s"):
        with_handles(project, handles_of(project).added(Handle(True, Root(exact(-0.5)))))
