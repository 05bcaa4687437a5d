"""The table that says which form edits each kind of controller."""

from collections.abc import Callable

from zlocus.design.methods.blocks.method import Blocks
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.registry import KINDS
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane
from zlocus.design.spec import ControllerSpec
from zlocus.ui.editors.key_form import KeyForm
from zlocus.ui.editors.methods import blocks, model_based, pid, state_space, typed
from zlocus.ui.theme import Appearance

# Each function adds the rows of its kind to the controller's form.
FORMS: dict[type[ControllerSpec], Callable[[KeyForm, Appearance], None]] = {
    Direct: typed.direct_rows,
    Blocks: blocks.blocks_rows,
    RootLocus: model_based.root_locus_rows,
    Emulation: typed.emulation_rows,
    WPlane: typed.w_plane_rows,
    Pid: pid.pid_rows,
    Imc: model_based.imc_rows,
    Rst: model_based.rst_rows,
    StateFeedback: state_space.state_space_rows,
    Deadbeat: model_based.deadbeat_rows,
    Dahlin: model_based.dahlin_rows,
}


def check_forms() -> None:
    """Raise TypeError if a kind has no form, so that this shows at launch and not when the kind is first chosen."""
    if missing := [kind for kind, spec in KINDS.items() if spec not in FORMS]:
        raise TypeError(f"No form is listed in FORMS for the controller kind {', '.join(missing)}.")
