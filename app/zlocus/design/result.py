"""The result of every kind of design, before the filter and the limits are folded in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from zlocus.design.process import Process
from zlocus.lti.model import UNITY, Zpk
from zlocus.lti.roots import Roots
from zlocus.notation.derivation import Derivation
from zlocus.program.steps import Program


class Predictor(NamedTuple):
    """The models that run beside the plant: `delayed` has its delay, and `prompt` does not.

    The controller reads y − `delayed`·u + `prompt`·u in place of y.
    """

    delayed: Zpk
    prompt: Zpk | None = None


class Winding(NamedTuple):
    """The poles of a controller whose states the anti-windup acts on.

    Back-calculation moves them to the `tracking` poles while u is at a limit. Without those, their states are held.
    """

    poles: Roots
    tracking: Roots = ()


class Tunable(NamedTuple):
    """A method's own arithmetic, in a layout that does not depend on the values.

    `program` builds it from the named `values`, on which its coefficients depend linearly. A method need name none.
    The `parts_of_u` are signals that other values could make as large as u, however small they are now. The
    `formulas` give each value in C, from gain, ti, td and the formulas before it.
    """

    program: Callable[[Mapping[str, float]], Program]
    values: Mapping[str, float]
    parts_of_u: tuple[str, ...] = ()
    formulas: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, eq=False)
class Design:
    """The controller u = `reference`·`prefilter`·r − `feedback`·y. A `reference` of None equals the feedback.

    `program` is the method's natural arithmetic, without prefilter and predictor. For a design that reads the states,
    `feedback` is the whole loop gain, which `loop_with` gives for any plant. `placed` are the roots that 1 + L has by
    design, other than at the origin. `continuous` is the design in s that this one stands for, and `numbers` is for the
    JSON. `dc_gain` is the gain from r to y that it aims for. `gain_rows` are named vectors of gains, which the sidebar
    shows in place of C(z). `anti_windup` says in words what keeps it from winding up, and `winds_up` names a part that
    nothing does.
    """

    feedback: Zpk
    reference: Zpk | None = None
    prefilter: Zpk = UNITY
    predictor: Predictor | None = None
    program: Program | None = None
    tunable: Callable[[], Tunable] | None = None
    loop_with: Callable[[Process], Zpk] | None = None
    placed: Roots | None = None
    continuous: Zpk | None = None
    numbers: Mapping[str, object] = field(default_factory=dict)
    gain_rows: tuple[tuple[str, list[float]], ...] = ()
    cautions: tuple[str, ...] = ()
    anti_windup: str = ""
    winding: Winding | None = None
    winds_up: str = ""
    is_rst: bool = False
    dc_gain: float = 1.0
    derivation: Callable[[], Derivation] = tuple
