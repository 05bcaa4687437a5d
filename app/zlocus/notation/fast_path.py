"""A short cut through the expression reader, for the factored text in z that a drag writes on every frame."""

import re

from zlocus.lti.exact import ZERO, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, Roots
from zlocus.size_limits import MAX_ORDER

_DECIMAL = r"[0-9]{1,2}(?:\.[0-9]{1,20})?"
_LINEAR = rf"z|\(z[-+]{_DECIMAL}\)"
_POWER = r"(?:\^([1-9]))?"
_FACTOR = re.compile(rf"(?:({_LINEAR})|\(({_LINEAR})\^2\+(?=[0.]*[1-9])({_DECIMAL})\^2\)){_POWER}")
_WHOLE = re.compile(
    r"(?P<gain>-?(?=[0.]*[1-9])[0-9]{1,20}(?:\.[0-9]{1,24})?(?:e-?[0-9]{1,2})?)?"
    rf"(?P<above>(?:{_FACTOR.pattern}){{0,20}})/(?P<below>{_FACTOR.pattern}|\((?:{_FACTOR.pattern}){{1,20}}\))"
)


def read_factored(text: str) -> Zpk | None:
    """Return the model that the full reader would give for factored text in z, or None for text of any other form."""
    parts = _WHOLE.fullmatch(text)
    if not parts or text.startswith("/"):
        return None
    zeros, poles = _roots(parts["above"]), _roots(parts["below"])
    return Zpk.in_z(exact(parts["gain"] or "1"), zeros, poles) if max(len(zeros), len(poles)) <= MAX_ORDER else None


def _roots(factors: str) -> Roots:
    roots: Roots = ()
    for real, pair, height, power in _FACTOR.findall(factors):
        place = (real or pair)[2:-1]
        root = Root(-exact(place) if place else ZERO, exact(height) if pair else ZERO)
        roots += root.with_conjugate * int(power or 1)
    return roots
