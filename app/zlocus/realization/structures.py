"""From a ControlLaw to the Program that computes it."""

from dataclasses import replace

from zlocus.design.law import ControlLaw
from zlocus.design.measurement_filter import MeasurementFilter
from zlocus.design.method import Predictor
from zlocus.design.program import Clip, Program, Recall, Store, assign
from zlocus.lti.exact import ONE
from zlocus.lti.model import UNITY
from zlocus.realization.blocks import Block, Paths, delta_form, direct_form, survives_expansion


def realize(law: ControlLaw) -> Program:
    """The difference equation itself where its coefficients can hold the controller, and delta form where not."""
    return realized(law, _plainest)


def accurate_program(law: ControlLaw) -> Program:
    """The one that the plots are computed from."""
    return realized(law, delta_form)


def realized(law: ControlLaw, block: Block) -> Program:
    """The method's natural form if it has one. `block` computes every part that is a plain transfer function."""
    design = law.design
    before, r, y = Program(), "r", "y"
    if design.prefilter != UNITY:
        before, r = block("r_shaped", [(design.prefilter, r)]), "r_shaped"
    if law.filter.kind != "none":
        before, y = before.then(_filtering(law.filter, block)), "y_filtered"
    if design.predictor:
        before, y = before.then(_predicting(design.predictor, y, block)), "y_predicted"
    core = design.program or _core(law, block)
    return before.then(core.reading({"r": r, "y": y}) if (r, y) != ("r", "y") else core)


def _plainest(target: str, paths: Paths) -> Program:
    return (direct_form if all(survives_expansion(model) for model, _ in paths) else delta_form)(target, paths)


def _core(law: ControlLaw, block: Block) -> Program:
    """The limits clip the output only: the states follow the unclipped value."""
    design, result = law.design, "v" if law.limits else "u"
    if design.reference is None:
        core = Program(output=(assign("e", (1, "r"), (-1, "y")),)).then(block(result, [(design.feedback, "e")]))
    else:
        core = block(result, [(design.reference, "r"), (design.feedback.scaled(-ONE), "y")])
    return replace(core, output=(*core.output, Clip("u", "v", *law.limits))) if law.limits else core


def _filtering(smoothing: MeasurementFilter, block: Block) -> Program:
    if smoothing.kind == "moving-average":
        return direct_form("y_filtered", [(smoothing.model(), "y")])
    if smoothing.kind != "spike":
        return block("y_filtered", [(smoothing.model(), "y")])
    output = (
        assign("y_jump", (1, "y"), (-1, "y_held")),
        Clip("y_allowed", "y_jump", -smoothing.max_change, smoothing.max_change),
        assign("y_filtered", (1, "y_held"), (1, "y_allowed")),
    )
    return Program("", ("y_held",), output, (assign("y_held", (1, "y_filtered")),))


def _predicting(predictor: Predictor, measurement: str, block: Block) -> Program:
    """y_predicted = y − y_model + y_prompt. A delay of whole samples needs the model only once."""
    delayed, prompt = predictor
    parts = block("y_prompt", [(prompt, "u")]) if prompt else Program()
    if prompt and replace(delayed, lag=prompt.lag) == prompt:
        parts = parts.then(_delay_line("y_model", "y_prompt", delayed.lag - prompt.lag))
    elif length := delayed.lag - delayed.undelayed().lag:
        parts = parts.then(_delay_line("u_delayed", "u", length))
        parts = parts.then(block("y_model", [(delayed.undelayed(), "u_delayed")]))
    else:
        parts = parts.then(block("y_model", [(delayed, "u")]))
    effective = assign("y_predicted", (1, measurement), (-1, "y_model"), (bool(prompt), "y_prompt"))
    return parts.then(Program(output=(effective,)))


def _delay_line(target: str, source: str, length: int) -> Program:
    return Program(output=(Recall(target, "line"),), update=(Store("line", source),), lines=(("line", length),))
