"""The kinds of controller, by their names in the project file."""

from zlocus.design.deadbeat import Dahlin, Deadbeat
from zlocus.design.direct import Direct
from zlocus.design.emulation import Emulation
from zlocus.design.imc import Imc
from zlocus.design.method import Method
from zlocus.design.pid import Pid
from zlocus.design.root_locus import RootLocus
from zlocus.design.rst import Rst
from zlocus.design.state_feedback import StateFeedback
from zlocus.design.w_plane import WPlane

KINDS: dict[str, type[Method]] = {
    method.kind: method
    for method in (Direct, RootLocus, Emulation, WPlane, Pid, Imc, Rst, StateFeedback, Deadbeat, Dahlin)
}
