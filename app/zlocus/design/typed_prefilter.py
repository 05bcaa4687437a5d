"""The prefilter that the user types, which any kind of controller can have on its reference."""

from dataclasses import replace

from zlocus.design.fields import frequency_of, key_mistake, reading
from zlocus.design.inputs import DesignInputs
from zlocus.design.result import Design
from zlocus.design.retiming import retimed_text
from zlocus.lti.delta_zpk import inside_circle
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root
from zlocus.notation.derivation import model_equation
from zlocus.notation.expression import Parameters, read_model, with_sample_time
from zlocus.notation.quantities import RADIANS_PER_SECOND
from zlocus.notation.typed_numbers import split_unit
from zlocus.sampling.mappings import tustin

_KEY = "prefilter"


def with_prefilter(design: Design, text: str, inputs: DesignInputs) -> Design:
    """Return the design with F·r in place of r. An F in s is discretized by Tustin's rule."""
    if not text.strip():
        return design
    with reading(_KEY):
        given = _read(text, inputs.parameters, inputs.sample_time)
        if given.relative_degree < 0:
            raise key_mistake(_KEY, "The prefilter has more zeros than poles, so it would need future values of r.")
        model = (tustin(given, exact(inputs.sample_time)) if given.variable == "s" else given).minimal_in_z()
    if not model.gain:
        raise key_mistake(_KEY, "The prefilter is zero, so r would not reach the loop.")
    if not inside_circle(model.delta_zpk.poles).all():
        raise key_mistake(_KEY, "The prefilter must be stable: it lies outside the loop, where no feedback holds it.")
    in_s = (model_equation("F(s)", given), "By Tustin's rule:") if given.variable == "s" else ()
    return replace(
        design,
        prefilter=(design.prefilter * model).minimal_in_z(),
        dc_gain=design.dc_gain * model.dc_gain(),
        derivation=lambda: (
            *design.derivation(),
            "The controller is given F·r in place of r.",
            *in_s,
            model_equation("F(z)", model),
        ),
    )


def retimed_prefilter(text: str, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> str:
    """Return the prefilter that means the same in time at another sample time."""
    if not text.strip() or _read(text, parameters, old_sample_time).variable != "z":
        return text
    return retimed_text(text, parameters, old_sample_time, new_sample_time)


def _read(text: str, parameters: Parameters, sample_time: float) -> Zpk:
    """Read a model or, from a frequency with its unit, the first-order low-pass that has that corner."""
    if split_unit(text, RADIANS_PER_SECOND, parameters)[1]:
        corner = exact(frequency_of(text, _KEY, parameters))
        return Zpk(corner, (), (Root(-corner),), "s")
    return read_model(text, with_sample_time(parameters, text, sample_time)).minimal()
