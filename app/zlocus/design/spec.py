"""What a design method is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Self

from zlocus.design.process import Process
from zlocus.errors import InputError
from zlocus.lti.model import UNITY, Zpk
from zlocus.lti.roots import Roots
from zlocus.notation.derivation import Derivation
from zlocus.notation.expression import Parameters
from zlocus.program.saturation import Saturation
from zlocus.program.steps import Program


@dataclass(frozen=True, eq=False)
class DesignInputs:
    process: Process
    parameters: Parameters
    limits: Saturation | None = None

    @property
    def sample_time(self) -> float:
        return self.process.sample_time


class Predictor(NamedTuple):
    """Models that run beside the plant. The controller reads y − `delayed`·u + `prompt`·u in place of y."""

    delayed: Zpk
    prompt: Zpk | None = None


@dataclass(frozen=True, eq=False)
class Design:
    """u = `reference`·`prefilter`·r − `feedback`·y, where a `reference` of None is the feedback again.

    `program` is the method's natural arithmetic, without prefilter and predictor. For a design that reads the states,
    `feedback` is the whole loop gain, which `loop_with` gives for any plant. `placed` are the roots that 1 + L has by
    design, other than at the origin. `continuous` is the design in s that this one stands for, and `numbers` is for
    the JSON. `dc_gain` is the gain from r to y that it aims for.
    """

    feedback: Zpk
    reference: Zpk | None = None
    prefilter: Zpk = UNITY
    predictor: Predictor | None = None
    program: Program | None = None
    loop_with: Callable[[Process], Zpk] | None = None
    placed: Roots | None = None
    continuous: Zpk | None = None
    numbers: Mapping[str, object] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()
    anti_windup: str = ""
    is_rst: bool = False
    dc_gain: float = 1.0
    derivation: Callable[[], Derivation] = tuple


@dataclass(frozen=True, kw_only=True)
class ControllerSpec:
    """A kind of controller. Its fields are its keys in the project file."""

    kind: ClassVar[str]
    title: ClassVar[str]

    smith: bool = False
    smith_model: str = ""

    @property
    def reads_states(self) -> bool:
        return False

    @property
    def has_free_gain(self) -> bool:
        """Whether it can be `scaled`."""
        return False

    def design(self, inputs: DesignInputs) -> Design:
        raise NotImplementedError

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        """With its gain multiplied."""
        raise InputError("This method works out its own gain. Turn it into a direct design to set the gain freely.")
