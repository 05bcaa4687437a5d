"""The whole controller, whichever method designed it."""

from dataclasses import dataclass, replace

from zlocus.design.anti_windup import with_anti_windup
from zlocus.design.inputs import DesignInputs
from zlocus.design.measurement_filter import MeasurementFilter
from zlocus.design.process import Process
from zlocus.design.result import Design
from zlocus.design.smith import as_one_controller, with_smith_predictor
from zlocus.design.spec import ControllerSpec
from zlocus.design.typed_prefilter import with_prefilter
from zlocus.errors import InputError, blaming
from zlocus.lti.model import UNITY, Zpk
from zlocus.lti.roots import PLUS_ONE, Roots
from zlocus.notation.quantities import FrequencyUnit
from zlocus.program.bias import OperatingPoint
from zlocus.program.saturation import Saturation
from zlocus.size_limits import MAX_ORDER


@dataclass(frozen=True, eq=False)
class ControlLaw:
    """The law u = `reference`·r − `feedback`·y, clipped to `limits`, with the filter and any predictor folded in.

    `design` holds the parts as they are computed; its prefilter also scales r by the sensor's DC gain. `process` is the
    one that it was designed on, and `placed` holds for the sampled plant `designed_for` only. The models hold for
    deviations from the `operating_point`, while the limits are absolute.
    """

    feedback: Zpk
    reference: Zpk
    design: Design
    filter: MeasurementFilter
    sample_time: float
    limits: Saturation | None
    process: Process
    designed_for: Zpk
    placed: Roots | None
    frequency_unit: FrequencyUnit
    operating_point: OperatingPoint

    @property
    def room(self) -> Saturation | None:
        """How far u can fall and rise from the operating point."""
        return self.limits and (self.limits[0] - self.operating_point.u, self.limits[1] - self.operating_point.u)

    @property
    def can_rest(self) -> bool:
        """Whether u at the operating point lies within the limits."""
        return not self.room or self.room[0] <= 0 <= self.room[1]

    @property
    def has_drifting_model(self) -> bool:
        """Whether a predictor's model integrates, so that it ramps while u is held off its rest."""
        return self.design.predictor is not None and PLUS_ONE in self.design.predictor.delayed.poles

    @property
    def windup_warning(self) -> str:
        """A warning if a limited controller has a part that winds up, and otherwise an empty string."""
        if not (self.limits and self.design.winds_up):
            return ""
        return (
            f"The controller's {self.design.winds_up} has no anti-windup, so it winds up while u is at a limit. "
            "Choose conditional anti-windup or back-calculation."
        )

    @property
    def continuous(self) -> Zpk | None:
        """The design in s that this law stands for, if there is one."""
        return self.design.continuous

    @property
    def reads_states(self) -> bool:
        return self.design.loop_with is not None

    @property
    def acts_on_error(self) -> bool:
        """Whether u is the feedback applied to r − y."""
        return self.reference is self.feedback

    @property
    def scales_with_gain(self) -> bool:
        """Whether multiplying the controller's gain multiplies the loop gain. A model inside it prevents that."""
        return self.design.predictor is None and (self.reads_states or self.design.placed is None)

    def is_reversed(self, final: float | None) -> bool:
        """Return whether a step response that settles at `final` goes the opposite way to the one intended."""
        return (final or 0.0) * self.design.dc_gain < 0

    def acting_on(self, process: Process) -> Process:
        """Return the process with its states as this law reads them.

        A transfer function does not say what its states are. In canonical form its gain and zeros would lie outside a
        loop that feeds the states back, so they keep the meaning that they have in the design: y = H·x, with that H.
        """
        return replace(process, nominal=self.process) if self.reads_states and process is not self.process else process

    def placed_with(self, process: Process) -> Roots | None:
        """Return the closed-loop poles that the design places, or None if they do not hold for this process."""
        return self.placed if self.designed_for == process.sampled else None

    def loop_gain(self, process: Process) -> Zpk:
        """Return the loop gain with this process, with the loop broken at the plant's input."""
        return self.design.loop_with(process) if self.design.loop_with else process.sampled * self.feedback


def control_law_for(spec: ControllerSpec, inputs: DesignInputs, measurement_filter: MeasurementFilter) -> ControlLaw:
    """Design the controller, and fold in the filter, any predictor and the sensor's DC gain."""
    with blaming("filter"):
        smoothing = measurement_filter.model()
        if spec.reads_states and measurement_filter.kind != "none":
            raise InputError("State feedback reads x, not y, so it has no use for this filter. Add an estimator.")
    inputs = replace(inputs, smoothing=smoothing)
    design = with_smith_predictor(spec, inputs) if spec.smith else spec.design(inputs)
    _check_realizable(design)
    design = with_prefilter(with_anti_windup(design, spec, inputs), spec.prefilter, inputs)
    whole = as_one_controller(design)
    prefilter = design.prefilter.scaled(inputs.process.sensor.low_frequency()[0])
    feedback = whole.feedback if smoothing == UNITY else (whole.feedback * smoothing).minimal_in_z()
    reference = whole.reference or whole.feedback
    model = design.predictor.delayed if design.predictor else inputs.process.sampled
    return ControlLaw(
        feedback=feedback,
        reference=reference if prefilter == UNITY else (reference * prefilter).minimal_in_z(),
        design=design if prefilter is design.prefilter else replace(design, prefilter=prefilter),
        filter=measurement_filter,
        sample_time=inputs.sample_time,
        limits=inputs.limits,
        process=inputs.process,
        designed_for=model,
        placed=whole.placed if smoothing == UNITY else None,
        frequency_unit=inputs.frequency_unit,
        operating_point=inputs.operating_point,
    )


def _check_realizable(design: Design) -> None:
    if design.feedback.relative_degree < 0:
        remedy = (
            "Add a pole to C(s), or try another method." if design.continuous else "Add a pole, at z = 0 for instance."
        )
        raise InputError(f"The controller has more zeros than poles, so it would need future samples. {remedy}")
    if len(design.feedback.all_poles) > MAX_ORDER and not design.loop_with:
        raise InputError(f"The controller's order, its delay included, is past the limit of {MAX_ORDER}.")
