"""The form of each kind of controller."""

from collections.abc import Callable

from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane
from zlocus.ui.editors.key_form import KeyForm
from zlocus.ui.editors.methods import model_based, pid, state_space, typed
from zlocus.ui.theme import Appearance

# Each adds its rows to a form of the controller.
FORMS: dict[str, Callable[[KeyForm, Appearance], None]] = {
    Direct.kind: typed.direct_rows,
    RootLocus.kind: model_based.root_locus_rows,
    Emulation.kind: typed.emulation_rows,
    WPlane.kind: typed.w_plane_rows,
    Pid.kind: pid.pid_rows,
    Imc.kind: model_based.imc_rows,
    Rst.kind: model_based.rst_rows,
    StateFeedback.kind: state_space.state_space_rows,
    Deadbeat.kind: model_based.deadbeat_rows,
    Dahlin.kind: model_based.dahlin_rows,
}
