import math
import re

import numpy as np
import pytest

from zlocus.design.gain_text import scaled_text
from zlocus.design.pointing import root_at_corner
from zlocus.design.root_handles import Handle, RootHandles
from zlocus.errors import InputError
from zlocus.lti.delta_zpk import log_z
from zlocus.lti.exact import ONE
from zlocus.lti.roots import Root
from zlocus.notation.coefficient_lists import read_root
from zlocus.notation.expression import read_model


def shape(text):
    return RootHandles.of(read_model(text))


def test_a_zero_brings_a_pole_at_the_origin_which_the_next_pole_replaces():
    with_zero = shape("2").added(Handle(False, read_root("0.8")))
    assert with_zero.text() == "2(z-0.8)/z"
    assert with_zero.added(Handle(True, read_root("0.3"))).text() == "2(z-0.8)/(z-0.3)"
    assert with_zero.deleted(0).text() == "2"


def test_a_deliberate_delay_stays():
    assert shape("1/z").added(Handle(True, read_root("1"))).text() == "1/(z(z-1))"


def test_a_needed_pole_goes_to_the_origin_and_no_further():
    assert shape("(z-0.8)/(z-0.3)").deleted(1).text() == "(z-0.8)/z"
    with pytest.raises(InputError, match="future"):
        shape("(z-0.8)/z").deleted(1)


def test_a_pair_and_a_double_root_turn_into_each_other():
    double = shape("1/(z^2-z+0.5)").moved(0, read_root("0.4"))
    assert double.text() == "1/(z-0.4)^2"
    assert double.moved(1, read_root("0.4-0.1j")).text() == "1/((z-0.4)^2+0.1^2)"


@pytest.mark.parametrize(
    ("text", "scaled"),
    [
        ("9(z-a)/(z+0.2)", "18(z-a)/(z+0.2)"),
        ("-3/(z-1)", "-6/(z-1)"),
        ("(z-1)/z", "2(z-1)/z"),
        ("1+2/s", "2(1+2/s)"),
        ("-1+s", "2(-1+s)"),
        ("3^2/s", "2(3^2/s)"),
        ("a/s", "2(a/s)"),
        ("a", "2(a)"),
        ("2pi*a/s*(1+s/a)", "2(2pi*a/s*(1+s/a))"),
        ("2*a*s/(s^2+1)", "2(2*a*s/(s^2+1))"),
        ("2*3.1416*50/s", "2(2*3.1416*50/s)"),
        ("2/a*(z-1)/(z+1)", "2(2/a*(z-1)/(z+1))"),
        ("(s+1)/s*a", "2((s+1)/s*a)"),
        ("0.5*(2pi*a/s)", "1*(2pi*a/s)"),
        ("3*tf([1 2], [1 3])", "6*tf([1 2], [1 3])"),
        ("2*pi*tf([1 2], [1 3])", "2(2*pi*tf([1 2], [1 3]))"),
        ("exp(-s)", "2*exp(-s)"),
        ("C(s) = 2e3s", "4000s"),
    ],
)
def test_scaling_keeps_what_was_typed(text, scaled):
    assert scaled_text(text, 2, {"a": 0.5}) == scaled
    assert read_model(scaled, {"a": 0.5}).gain == 2 * read_model(text, {"a": 0.5}).gain
    assert scaled_text(scaled, 1.5, {"a": 0.5}) == scaled_text(text, 3, {"a": 0.5})


@pytest.mark.parametrize("seed", range(4))
def test_a_pair_moved_along_the_bode_plot_keeps_its_damping(seed):
    random = np.random.default_rng(seed)
    for damping in (0.0, 1e-6, 1e-3, -1e-4, 0.5):
        start, angle = 10 ** random.uniform(-5, 0.45, 2)
        pair = Root.at_offset(complex(np.expm1(start * complex(-damping, math.sqrt(1 - damping**2)))))
        written = RootHandles(ONE, (Handle(True, root_at_corner(pair, angle, 0.005)),)).text()
        moved = read_model(written).poles[0]
        place = complex(log_z(np.array([moved.offset]))[0])
        assert abs(place) == pytest.approx(angle, rel=0.01)
        assert -place.real / abs(place) == pytest.approx(damping, rel=0.03, abs=1e-15)
        assert damping or (
            re.fullmatch(r"1/\(z\^2[-+][\d.]+z\+1\)", written) and abs(moved.size_squared - 1) < ONE / 10**40
        )
