"""The conversion of a root or a model in z to another sample time."""

import numpy as np

from zlocus.design.pointing import is_undamped_pair, undamped_root
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import log_z
from zlocus.lti.exact import exact
from zlocus.lti.roots import ORIGIN, Root
from zlocus.notation.expression import Parameters, read_model, uses_sample_time, with_sample_time
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import round_significant
from zlocus.sampling.mappings import inverse_tustin, tustin
from zlocus.sampling.timing import exact_period

SAME_SPEED_NOTE = "It is designed anew at each rate, for poles of the same speed."

_DIGITS = 6
# A root that grows by more than e to this power in one sample is past the range of the models.
_LARGEST_LOG_RADIUS = 50


def retimed_root(root: Root, ratio: float) -> Root:
    """Return the root with the same place in s, at `ratio` times the sample time.

    A root on the negative axis stays there, and keeps its rate of decay.
    """
    if root == ORIGIN:
        return root
    place = complex(log_z(np.array([root.offset]))[0]) * ratio
    if place.real > _LARGEST_LOG_RADIUS or (root.im and place.imag >= np.pi):
        raise InputError("At this sample time, a pole or zero that the design asks for lies past Nyquist.")
    if not root.im and root.re < 0:
        return Root(-exact(round_significant(float(np.exp(place.real)), _DIGITS)))
    offset = complex(np.expm1(place))
    if is_undamped_pair(root):
        return undamped_root(offset, min(abs(offset), abs(2 + offset)) / 10**_DIGITS)
    return Root(1 + exact(round_significant(offset.real, _DIGITS)), exact(round_significant(offset.imag, _DIGITS)))


def retimed_text(text: str, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> str:
    """Return the text of a model in z, carried to another sample time by Tustin's rule unless it follows Ts itself."""
    if uses_sample_time(text, parameters):
        return text
    model = read_model(text, with_sample_time(parameters, text, old_sample_time)).minimal()
    return model_text(tustin(inverse_tustin(model, exact_period(old_sample_time)), exact_period(new_sample_time)))
