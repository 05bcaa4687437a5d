"""A controller with a model of the plant inside it, as the single controller that it amounts to."""

from dataclasses import replace

from zlocus.analysis.closed_loop import sensitivity_model
from zlocus.design.method import Design
from zlocus.errors import InputError
from zlocus.limits import MAX_PREDICTED_DELAY
from zlocus.lti.exact import ONE
from zlocus.lti.model import UNITY


def as_one_controller(design: Design) -> Design:
    """C/(1 + C·(prompt − delayed)), with no predictor."""
    if design.predictor is None:
        return design
    delayed, prompt = design.predictor
    if delayed.lag > MAX_PREDICTED_DELAY:
        raise InputError(
            f"The model has {delayed.lag} samples of delay, past the limit of {MAX_PREDICTED_DELAY} for a "
            "controller that predicts across it. Use a longer sample time."
        )
    if design.feedback.gain == 0:
        return replace(design, predictor=None)
    inner = sensitivity_model((design.feedback * prompt).reduced()) if prompt else UNITY
    # With a true model, this is the closed loop: L/(1 + L).
    nominal = (design.feedback * inner * delayed).reduced()
    around = inner * sensitivity_model(nominal.scaled(-ONE))
    reference = design.reference and (design.reference * around).reduced()
    return Design((design.feedback * around).reduced(), reference, design.prefilter, placed=nominal.poles)
