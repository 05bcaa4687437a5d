"""The Smith predictor, and the single controller that any predictor amounts to."""

from dataclasses import replace

from zlocus.analysis.closed_loop_poles import sensitivity_model
from zlocus.design.fields import key_mistake, reading
from zlocus.design.inputs import DesignInputs
from zlocus.design.process import Process
from zlocus.design.result import Design, Predictor
from zlocus.design.spec import ControllerSpec
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import inside_circle, outside_circle
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import UNITY, Zpk
from zlocus.lti.roots import PLUS_ONE
from zlocus.notation.derivation import Derivation, Equation, equation_if_short, model_equation
from zlocus.notation.expression import read_model, with_sample_time
from zlocus.notation.formula import Formula
from zlocus.notation.quantities import MINUS, format_number
from zlocus.size_limits import MAX_PREDICTED_DELAY


def with_smith_predictor(spec: ControllerSpec, inputs: DesignInputs) -> Design:
    """Design the controller for the model without its delay, and put a Smith predictor around it."""
    with reading("smith_model"):
        model = _model(spec.smith_model, inputs)
        whole = Process(model, inputs.sample_time)
        if whole.sampled.relative_degree < 1:
            raise key_mistake("smith", "The model has no delay, so a Smith predictor has nothing to predict.")
        prompt = Process(model.undelayed(1), inputs.sample_time)
        if prompt.sampled.relative_degree < 1:
            # The prediction is read before u is known, so a model that passes u straight through keeps one sample.
            prompt = Process(replace(model, dead_time=exact(inputs.sample_time)), inputs.sample_time)
    inner = spec.design(replace(inputs, process=prompt))
    if prompt.sampled == whole.sampled:
        return replace(inner, cautions=(*inner.cautions, "The model has no delay, so the Smith predictor is idle."))
    single = as_one_controller(inner)
    design = replace(
        inner,
        feedback=single.feedback,
        reference=single.reference,
        predictor=Predictor(whole.sampled, prompt.sampled),
        continuous=None,
        anti_windup=inner.anti_windup if inner.program else "",
        cautions=(*_cautions(inputs.process, whole.sampled), *inner.cautions),
    )
    return replace(design, derivation=lambda: (*inner.derivation(), *_derivation(design, whole, prompt.sampled)))


def as_one_controller(design: Design) -> Design:
    """Return the equivalent design with no predictor, whose feedback is C/(1 + C·(prompt − delayed))."""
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
    inner = sensitivity_model((design.feedback * prompt).minimal_in_z()) if prompt else UNITY
    # With a true model, this is the closed loop: L/(1 + L).
    nominal = (design.feedback * inner * delayed).minimal_in_z()
    around = inner * sensitivity_model(nominal.scaled(-ONE))
    reference = design.reference and (design.reference * around).minimal_in_z()
    return Design((design.feedback * around).minimal_in_z(), reference, design.prefilter, placed=nominal.poles)


def _model(text: str, inputs: DesignInputs) -> Zpk:
    if not text.strip():
        return inputs.process.measured
    model = read_model(text, with_sample_time(inputs.parameters, text, inputs.sample_time)).minimal()
    if model.gain == 0 or model.relative_degree < 0:
        raise key_mistake("smith_model", "The predictor's model must be proper, and not zero.")
    return replace(model, variable=model.variable or "s")


def _cautions(process: Process, model: Zpk) -> tuple[str, ...]:
    if outside_circle(model.delta_zpk.poles).any():
        if not outside_circle(process.sampled.delta_zpk.poles).any():
            return ("The predictor's model is unstable, though the plant is not, so it runs away.",)
        return (
            "A Smith predictor cannot stabilize an unstable plant: the plant's poles stay in the loop, and the model "
            "runs away. Use pole placement on the delayed plant instead.",
        )
    if PLUS_ONE in model.poles and (process.load is None or process.load.low_frequency()[1] > 0):
        return (
            "The predictor's model integrates. A constant load then leaves a lasting error, even with integral action, "
            "and the model's state drifts.",
        )
    if not inside_circle(model.delta_zpk.poles).all():
        return ("The predictor's model never settles, so its state keeps whatever error it picks up.",)
    return ()


def _derivation(design: Design, whole: Process, prompt: Zpk) -> Derivation:
    single = as_one_controller(design).feedback
    samples = float(whole.plant.dead_time) / whole.sample_time + (whole.sampled.lag if whole.is_discrete else 0)
    return (
        f"Smith predictor: the controller C above sees the model without its {format_number(samples - prompt.lag)} "
        "samples of delay, and the model's error on top.",
        model_equation("G_{0}(z)", prompt),
        model_equation("G_{m}(z)", whole.sampled, inverse=True),
        Equation("y_{e}", Formula(f"y + (G_{{0}} {MINUS} G_{{m}}) u")),
        f"Seen from outside, it is one controller of order {len(single.all_poles)}:",
        Equation("C*(z)", Formula("C", f"1 + C (G_{{0}} {MINUS} G_{{m}})")),
        *equation_if_short("C*(z)", single),
    )
