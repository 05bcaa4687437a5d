"""The structures that can compute a ControlLaw, and the Program of each."""

from dataclasses import replace

from zlocus.design.law import ControlLaw
from zlocus.design.measurement_filter import MeasurementFilter
from zlocus.design.result import Predictor
from zlocus.lti.exact import ONE
from zlocus.lti.model import UNITY
from zlocus.program.bias import with_bias
from zlocus.program.rewriting import pruned, with_precomputed_output
from zlocus.program.steps import Adjustable, Clip, Marking, Program, Recall, Store, assign, sources_of
from zlocus.realization.blocks import Block, Paths, survives_expansion
from zlocus.realization.delta_forms import delta_form, parallel_form, tunable_form
from zlocus.realization.options import ExportOptions
from zlocus.realization.shift_forms import direct_form, section_form, transposed_form
from zlocus.realization.slow_part import with_slow_part

NATURAL, TUNABLE = "natural", "tunable"
_FORMS: dict[str, tuple[str, Block]] = {
    "direct": ("direct form I", direct_form),
    "transposed": ("transposed direct form II", transposed_form),
    "sections": ("second-order sections", section_form),
    "parallel": ("parallel form", parallel_form),
    "delta": ("delta form", delta_form),
}


def structures_of(law: ControlLaw) -> dict[str, str]:
    """Return the title of each structure that can compute the law, by its key.

    A method that reads x, or has an anti-windup of its own, has only its natural form.
    """
    design, titles = law.design, {key: title for key, (title, _) in _FORMS.items()}
    natural = "RST form" if design.is_rst else ""
    if design.program:
        natural = design.program.structure
    if design.predictor:
        model = "Smith predictor" if design.predictor.prompt else "internal model"
        natural = f"{natural} with a {model}" if natural else f"{model} form"
    if design.program and (law.reads_states or (law.limits and _reads_u(design.program))):
        titles = {}
    return ({NATURAL: natural} if natural else {}) | titles


def tunable_title(law: ControlLaw) -> str:
    return f"tunable {law.design.program.structure if law.design.program else 'delta form'}"


def program_in(law: ControlLaw, structure: str, has_feed_forward: bool = False) -> Program:
    """Return the program that computes the law in `structure`, which is TUNABLE or a key of `structures_of`.

    In a natural form, the prefilter, filter and model are in delta form.
    """
    if structure == TUNABLE:
        own = law.design.tunable() if law.design.tunable else None
        program = _with_input_stages(law, tunable_form, own.program(own.values) if own else _core(law, tunable_form))
    elif structure == NATURAL:
        core = law.design.program or _core(law, direct_form if law.design.is_rst else _plain)
        program = _with_input_stages(law, delta_form, core)
    else:
        program = _with_input_stages(law, _FORMS[structure][1], _core(law, _FORMS[structure][1]))
    title = tunable_title(law) if structure == TUNABLE else structures_of(law)[structure]
    return _biased(law, replace(program, structure=title), has_feed_forward)


def program_to_export(law: ControlLaw, structure: str, options: ExportOptions) -> Program:
    """Return the program in this structure with what the options add, and without what u does not depend on."""
    program = pruned(program_in(law, structure, options.feed_forward))
    return pruned(with_precomputed_output(program)) if options.split else program


def plain_program(law: ControlLaw) -> Program:
    """Return a program for float64: the difference equation itself, where its coefficients can hold the controller."""
    return _biased(law, _with_input_stages(law, _plain, law.design.program or _core(law, _plain)))


def accurate_program(law: ControlLaw) -> Program:
    """Return the linear program that the plots are computed from: the method's own, or else the delta form."""
    return _with_input_stages(law, delta_form, law.design.program or _core(law, delta_form, is_linear=True))


def _biased(law: ControlLaw, program: Program, has_feed_forward: bool = False) -> Program:
    return with_bias(program, law.operating_point, law.process.sensor.dc_gain(), has_feed_forward)


def _reads_u(program: Program) -> bool:
    return any("u" in sources_of(step) for step in program.steps)


def _with_input_stages(law: ControlLaw, block: Block, core: Program) -> Program:
    """Return the core with the prefilter, measurement filter and predictor in front of it, built by `block`."""
    design = law.design
    before, r, y = Program(), "r", "y"
    if design.prefilter != UNITY:
        before, r = block("r_shaped", [(design.prefilter, r)]), "r_shaped"
    if law.filter.kind != "none":
        before, y = before.then(_filtering(law.filter, block)), "y_filtered"
    if design.predictor:
        before, y = before.then(_predicting(design.predictor, y, block)), "y_predicted"
    return before.then(core.with_inputs_from({"r": r, "y": y}) if (r, y) != ("r", "y") else core)


def _plain(target: str, paths: Paths) -> Program:
    """Return a program in direct form I if every path survives expansion, and otherwise in delta form."""
    return (direct_form if all(survives_expansion(model) for model, _ in paths) else delta_form)(target, paths)


def _core(law: ControlLaw, block: Block, is_linear: bool = False) -> Program:
    """Return the program from r and y to u, without the prefilter, measurement filter or predictor.

    Without anti-windup, or if it `is_linear`, the limits clip the output only: the states follow the unclipped value.
    """
    design = law.design
    core: Program = Program(output=(assign("e", (1, "r"), (-1, "y")),))
    paths = [(design.feedback, "e")]
    if design.reference is not None:
        core, paths = Program(), [(design.reference, "r"), (design.feedback.scaled(-ONE), "y")]
    if not law.limits:
        return core.then(block("u", paths))
    if design.winding and not is_linear:
        mark: Marking = Adjustable if block is tunable_form else float
        core = core.then(with_slow_part(paths, design.winding, law.limits, block, mark))
    else:
        core = core.then(block("v", paths))
    return replace(core, output=(*core.output, Clip("u", "v", *law.limits)))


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
    """Return the program that computes y_predicted = y − y_model + y_prompt.

    A delay of whole samples needs the model only once.
    """
    delayed, prompt = predictor
    parts = block("y_prompt", [(prompt, "u")]) if prompt else Program()
    if prompt and replace(delayed, lag=prompt.lag) == prompt:
        parts = parts.then(_delay_line("y_model", "y_prompt", delayed.lag - prompt.lag))
    elif length := delayed.lag - delayed.undelayed().lag:
        parts = parts.then(_delay_line("u_delayed", "u", length))
        parts = parts.then(block("y_model", [(delayed.undelayed(), "u_delayed")]))
    else:
        parts = parts.then(block("y_model", [(delayed, "u")]))
    effective = assign("y_predicted", (1, measurement), (-1, "y_model"), (1 if prompt else 0, "y_prompt"))
    return parts.then(Program(output=(effective,)))


def _delay_line(target: str, source: str, length: int) -> Program:
    return Program(output=(Recall(target, "line"),), update=(Store("line", source),), lines=(("line", length),))
