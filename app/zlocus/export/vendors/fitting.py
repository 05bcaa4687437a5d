"""What a vendor's form cannot hold of a controller: the refusals, and the warning of what is left out."""

from typing import NamedTuple

from zlocus.design.law import ControlLaw
from zlocus.errors import InputError
from zlocus.lti.roots import PLUS_ONE
from zlocus.quantization.structure_choice import Build


class Form(NamedTuple):
    """What a vendor's form can hold.

    `title` is a plural that begins a sentence. `instead` names the targets to try when the order is too high. A form
    that clips u has `at_limits`, which says what happens to its states then.
    """

    title: str
    highest_order: int
    instead: str = "C"
    at_limits: str = ""


def check_fit(law: ControlLaw, form: Form) -> None:
    """Refuse a controller whose feedback the form cannot hold."""
    if law.reads_states:
        raise InputError(
            f"{form.title} take one input, and this controller reads every state. Add an estimator, or export it as C."
        )
    if (order := len(law.feedback.all_poles)) > form.highest_order:
        parts = {"filter": law.filter.model().all_poles, "delay line": law.design.predictor}
        included = " and ".join(part for part, is_there in parts.items() if is_there)
        raise InputError(
            f"{form.title} hold up to order {form.highest_order}, and this controller has order {order}"
            f"{included and f' with its {included}'}. Lower the order, or export it as {form.instead}."
        )


def left_out(built: Build, form: Form) -> list[str]:
    """Return warnings about the parts of the controller that the form leaves out, or treats in its own way."""
    law, options = built.analysis.law, built.analysis.project.export
    # An integrator takes up any offset in u, but has to get there from zero.
    start = "so u has to climb there from 0" if PLUS_ONE in law.feedback.poles else "so add it to u yourself"
    parts = {
        f"the offset of u at the operating point, {start}": law.operating_point.u or options.pwm_offset,
        "the feed-forward input": options.feed_forward,
        "the limits": law.limits and not form.at_limits,
        "the anti-windup": law.limits and law.design.anti_windup,
        "a model that is driven by the clipped u": law.limits and law.design.predictor,
        "the separate path from r, so they reject a load as designed but follow r otherwise": not law.acts_on_error,
        "the spike filter": law.filter.kind == "spike",
    }
    missing = [part for part, is_there in parts.items() if is_there]
    found = [f"{form.title} cannot hold {'; nor '.join(missing)}. The C target has it all."] if missing else []
    if law.windup_warning and not form.at_limits:
        found.append(f"If you clip u, the {law.design.winds_up} winds up.")
    if law.limits and form.at_limits and law.feedback.all_poles:
        found.append(f"At a limit {form.at_limits}, so u may not leave the limit as it does in the design.")
    return found
