"""The kinds of controller, by their names in the project file."""

from zlocus.design.methods.blocks.method import Blocks
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane
from zlocus.design.spec import ControllerSpec

KINDS: dict[str, type[ControllerSpec]] = {
    method.kind: method
    for method in (Direct, Blocks, RootLocus, Emulation, WPlane, Pid, Imc, Rst, StateFeedback, Deadbeat, Dahlin)
}
