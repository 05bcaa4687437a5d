import pytest

from zlocus.design.scaling import scaled_text
from zlocus.design.shaping import Handle, Shape
from zlocus.errors import InputError
from zlocus.lti.expression import read_model
from zlocus.lti.lists import read_root


def shape(text):
    return Shape.of(read_model(text))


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
        ("3^2/s", "2*3^2/s"),
        ("a/s", "2*a/s"),
        ("exp(-s)", "2*exp(-s)"),
        ("C(s) = 2e3s", "4000s"),
    ],
)
def test_scaling_keeps_what_was_typed(text, scaled):
    assert scaled_text(text, 2, {"a": 0.5}) == scaled
    assert read_model(scaled, {"a": 0.5}).gain == 2 * read_model(text, {"a": 0.5}).gain
