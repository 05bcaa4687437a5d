"""The prefilter on the reference, which sets the closed loop's zeros."""

from zlocus.design.fields import RootTexts, key_mistake, roots_given
from zlocus.lti.exact import ONE
from zlocus.lti.model import UNITY, Zpk
from zlocus.lti.roots import PLUS_ONE, Roots
from zlocus.notation.derivation import Derivation, model_equation
from zlocus.notation.expression import Parameters


def prefilter_for(texts: RootTexts, replaced: Roots, parameters: Parameters) -> Zpk:
    """Return the prefilter, of unit DC gain, that puts the wanted zeros in the place of those in `replaced`."""
    zeros = roots_given(texts, "zeros", parameters)
    if not zeros:
        return UNITY
    if PLUS_ONE in zeros or PLUS_ONE in replaced:
        raise key_mistake("zeros", "With a root at z = 1 in its feed-forward, the loop cannot follow a step.")
    return Zpk.in_z(ONE, zeros, replaced, len(zeros) - len(replaced)).minimal().with_unit_dc_gain()


def prefilter_derivation(prefilter: Zpk) -> Derivation:
    if prefilter == UNITY:
        return ()
    return "The reference first passes through this, which brings the wanted zeros:", model_equation("F(z)", prefilter)
