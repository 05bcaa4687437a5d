"""The questions that every kind of controller answers for itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple, Self

from zlocus.design.fields import Number
from zlocus.design.free_keys import FreeKey
from zlocus.design.frequency_handles import (
    BodeClick,
    FrequencyHandle,
    HandleKey,
    HandleMove,
    corner_handles,
    with_corner_moved,
)
from zlocus.design.inputs import DesignInputs
from zlocus.design.result import Design
from zlocus.design.root_handles import RootHandles
from zlocus.design.starting import Predecessor
from zlocus.errors import InputError
from zlocus.lti.model import Zpk
from zlocus.notation.expression import Parameters

AntiWindup = Literal["none", "conditional", "back-calculation"]


class InnerModel(NamedTuple):
    """The block diagram's words for a part of the controller that runs beside the plant, on the same u."""

    title: str
    detail: str
    signal: str


class Emulated(NamedTuple):
    """The source of an emulation: C(s) as it was typed, or "" if it is worked out, and any prewarp frequency."""

    text: str
    prewarp: float | None


@dataclass(frozen=True, kw_only=True)
class ControllerSpec(ABC):
    """A controller as the user specifies it. Each kind is a subclass, whose fields are its keys in the project file.

    A class that sets `kind` must implement every abstract method, or defining it raises TypeError. The other methods
    have defaults that are true of any controller. `tt` is the tracking time of back-calculation.
    """

    kind: ClassVar[str]
    title: ClassVar[str]
    # Whether C(z) is typed as it is, so that there is nothing to "make direct".
    is_typed_in_z: ClassVar[bool] = False
    # Whether it starts as the previous controller in another form, and never from an earlier design of its own.
    starts_by_conversion: ClassVar[bool] = False
    # Whether its order grows with the plant's delay, which makes it slow to design across a long one.
    is_model_based: ClassVar[bool] = False
    takes_smith_predictor: ClassVar[bool] = True
    # Whether `anti_windup` is a choice. A kind whose structure cannot wind up has none to make.
    takes_anti_windup: ClassVar[bool] = True
    # The title of the frequency view in which it is designed, if that is not the loop gain's.
    frequency_view: ClassVar[str] = ""
    # The arrangement of Design in which it is designed.
    arrangement: ClassVar[str] = "Roots"
    # What to tell the user when an emulation of its C(s) takes its place.
    emulation_caveat: ClassVar[str] = ""

    smith: bool = False
    smith_model: str = ""
    prefilter: str = ""
    anti_windup: AntiWindup = "none"
    tt: Number | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        missing = [name for name in dir(cls) if getattr(getattr(cls, name, None), "__isabstractmethod__", False)]
        if "kind" in vars(cls) and missing:
            raise TypeError(f"The controller kind {cls.kind!r} does not implement {', '.join(missing)}.")

    @abstractmethod
    def design(self, inputs: DesignInputs) -> Design:
        """Work the controller out. Raise InputError if that cannot be done."""

    @classmethod
    @abstractmethod
    def starts(cls, previous: Predecessor) -> Iterable[Self]:
        """Yield working designs to take the previous controller's place, the likeliest first."""

    @abstractmethod
    def handles(self, parameters: Parameters, sample_time: float) -> RootHandles | None:
        """Return the roots that can be dragged. A kind that has none derives from `WithoutHandles`."""

    @abstractmethod
    def with_handles(self, handles: RootHandles) -> Self:
        """Return the controller that has these handles. Raise InputError if there is none."""

    @abstractmethod
    def free_keys(self, sample_time: float) -> Mapping[str, FreeKey]:
        """Return the fields that Tune may change, and how. A gain on the whole controller comes first."""

    @abstractmethod
    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        """Return the controller that means the same in time at another sample time."""

    def draggable(self, inputs: DesignInputs) -> Self:
        """Return the form in which the controller has `handles`, for one whose roots are worked out from the plant."""
        return self

    def frequency_handles(self, inputs: DesignInputs) -> tuple[FrequencyHandle, ...]:
        """Return the handles on the Bode and Nichols plots. By default they are the corners of its own roots."""
        roots = self.handles(inputs.parameters, inputs.sample_time)
        return corner_handles(roots, inputs) if roots and roots.are_own_roots else ()

    def with_handle_moved(self, key: HandleKey, move: HandleMove, inputs: DesignInputs) -> Self:
        """Return the controller with one of its `frequency_handles` moved."""
        roots = self.handles(inputs.parameters, inputs.sample_time)
        return self.with_handles(with_corner_moved(roots, key[0], move, inputs.sample_time)) if roots else self

    def edits_at(self, click: BodeClick, inputs: DesignInputs) -> Iterable[tuple[str, Self]]:
        """Yield the entries that a right click on the Bode plot offers, each with the controller that it gives."""
        return ()

    def with_surroundings_of(self, other: "ControllerSpec") -> Self:
        """Return the controller with the other's prefilter and anti-windup, and any Smith predictor that it takes."""
        filtered = replace(self, prefilter=other.prefilter, anti_windup=other.anti_windup, tt=other.tt)
        if other.smith and self.takes_smith_predictor:
            return replace(filtered, smith=True, smith_model=other.smith_model)
        return filtered

    @property
    def protected(self) -> Self:
        """The controller with anti-windup, of the usual kind unless it has some already."""
        return replace(self, anti_windup="conditional") if self.anti_windup == "none" else self

    @property
    def bare(self) -> Self:
        """The controller without a prefilter, a Smith predictor or anti-windup."""
        return replace(self, smith=False, smith_model="", prefilter="", anti_windup="none", tt=None)

    @property
    def model_texts(self) -> tuple[str, ...]:
        """The text of each model that the user has typed for it. Some may be empty."""
        return self.typed_text, self.smith_model, self.prefilter

    def retiming_note(self, parameters: Parameters) -> str:
        """Return a sentence on what `retimed` changes, if it changes anything."""
        return ""

    @property
    def reads_states(self) -> bool:
        """Whether it reads the plant's states in place of y."""
        return False

    @property
    def is_written_for_states(self) -> bool:
        """Whether its numbers refer to the plant's state coordinates, which resampling a plant in z changes."""
        return False

    @property
    def has_free_gain(self) -> bool:
        """Whether it can be `scaled`."""
        return False

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        """Return the controller with its gain multiplied."""
        raise InputError("This method works out its own gain. Turn it into a direct design to set the gain freely.")

    @property
    def typed_text(self) -> str:
        """The transfer function that the user typed, if one is in use."""
        return ""

    def in_s(self, parameters: Parameters) -> Zpk | None:
        """Return the C(s) that it discretizes, for a kind whose `Design` has no `continuous` model."""
        return None

    @property
    def emulated(self) -> Emulated | None:
        """The C(s) that it emulates, if it is the discrete equivalent of one by any method."""
        return None

    def discretized_by(self, method: str) -> Self | None:
        """Return the same kind of controller under this discretization method, or None if it has no such rule."""
        return None

    def with_higher_order(self, parameters: Parameters, sample_time: float, angle: float) -> tuple[Self, str] | None:
        """Return the controller with one more pole and zero near ω·h = `angle`, and a note on what else changes.

        None leaves Tune to add them to C(z), as a direct controller.
        """
        return None

    def stable_guesses(self, inputs: DesignInputs) -> Iterable[Mapping[str, Sequence[float]]]:
        """Yield values that give a stable loop, for those of its lists of numbers that Tune could hardly guess."""
        return ()

    @property
    def redesign_note(self) -> str:
        """A sentence for where the plant is varied, if the controller follows the plant and does not seem to."""
        return ""

    @property
    def short_title(self) -> str:
        return self.title.partition(",")[0]

    @property
    def block_title(self) -> str:
        """The text in the controller's block of the block diagram."""
        return self.short_title

    @property
    def inner_model(self) -> InnerModel | None:
        """The model that it runs beside the plant, other than a Smith predictor."""
        return None


@dataclass(frozen=True, kw_only=True)
class WithoutHandles(ControllerSpec):
    """The base of the kinds that have no roots to drag."""

    def handles(self, parameters: Parameters, sample_time: float) -> None:
        return None

    def with_handles(self, handles: RootHandles) -> Self:
        raise InputError("This kind of controller has no roots to drag.")
