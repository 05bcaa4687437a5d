import math

import pytest
from flint import fmpq

from zlocus.errors import InputError
from zlocus.lti.matrices import matrices_of_model, model_of_matrices
from zlocus.notation.coefficient_lists import coefficients_expression, roots_expression
from zlocus.notation.expression import read_model
from zlocus.notation.formula import model_formula
from zlocus.notation.quantities import SECONDS, format_point, with_prefix
from zlocus.notation.typed_numbers import read_quantity


def test_coefficient_lists():
    text = coefficients_expression("[2, -a]", "1 0 -1e-2  1 + a", "s", "0.5")
    assert read_model(text, {"a": 3}) == read_model("(2s-3)/(s^3-0.01s+4)*exp(-0.5s)")


@pytest.mark.parametrize("poles", ["0, -1±2j", "0 -1+2j -1-2i", "[0; -1 +- 2j]", "0, -1 ± 2j"])
def test_root_lists(poles):
    assert read_model(roots_expression("-a", poles, "-4", "s", ""), {"a": 3}) == read_model("-4(s+3)/(s(s^2+2s+5))")


def test_a_complex_root_needs_its_conjugate():
    with pytest.raises(InputError, match="conjugate"):
        roots_expression("", "-1+2j", "1", "s", "")


def test_matrices_round_trip():
    model = read_model("3(s+4)(s-1)(s+7)/((s+1)(s^2+2s+5))")
    again = model_of_matrices(*matrices_of_model(model), "s")
    assert (again.gain, set(again.zeros), set(again.poles)) == (model.gain, set(model.zeros), set(model.poles))


def test_an_uncontrollable_mode_stays_in_the_model():
    a, b, c, d = ([list(map(fmpq, row)) for row in m] for m in ([[-1, 0], [0, 2]], [[1], [0]], [[1, 1]], [[0]]))
    model = model_of_matrices(a, b, c, d, "s")
    assert ([complex(z) for z in model.zeros], [complex(p) for p in model.poles]) == ([2], [2, -1])


def test_coefficients_that_cancel_are_exactly_zero():
    assert read_model("1/(z^3-0.5)").difference_coefficients() == ([0, 0, 0, 1], [1, 0, 0, -0.5])


@pytest.mark.parametrize(("text", "gain"), [("3/(s+2)", 1.5), ("s/(s+1)", 0), ("-1/s", -math.inf), ("z/(z-0.5)", 2)])
def test_dc_gain(text, gain):
    assert read_model(text).dc_gain() == gain


@pytest.mark.parametrize(
    ("expanded", "inverse", "text"),
    [
        (False, False, "2 (z + 0.5) / (z(z - 1)(z - 0.25))"),
        (True, False, "(2 z + 1) / (z^3 - 1.25 z^2 + 0.25 z)"),
        (False, True, "2 (1 + 0.5 z^-1) / ((1 - z^-1)(1 - 0.25 z^-1)) z^-2"),
        (True, True, "(2 + z^-1) / (1 - 1.25 z^-1 + 0.25 z^-2) z^-2"),
    ],
)
def test_the_four_notations_are_the_same_model(expanded, inverse, text):
    model = read_model("2(z+0.5)/(z(z-1)(z-0.25))")
    assert model_formula(model, expanded, inverse).plain() == text
    assert read_model(text) == model


def test_a_root_near_one_is_not_shown_as_one():
    assert format_point(-1.234e-6 + 0j) == "0.99999877"
    assert "0.99999877" in model_formula(read_model("1/(z-0.999998766)")).plain()


@pytest.mark.parametrize(("text", "seconds"), [("5 ms", 0.005), ("0,25", 0.25), ("3µs", 3e-6), ("1e-3 s", 0.001)])
def test_quantities(text, seconds):
    assert read_quantity(text, SECONDS)[0] == seconds
    assert read_quantity(with_prefix(seconds, "s"), SECONDS)[0] == seconds


@pytest.mark.parametrize("text", ["", "fast", "1,000", "5 kg", "nan", "1e999"])
def test_quantities_that_are_refused(text):
    with pytest.raises(InputError):
        read_quantity(text, SECONDS)


def test_a_model_in_s_times_one_in_z_is_an_error():
    in_s, in_z, constant = map(read_model, ("1/(s+1)", "1/(z-0.5)", "2"))
    assert (constant * in_s, in_z * constant) == (read_model("2/(s+1)"), read_model("2/(z-0.5)"))
    with pytest.raises(InputError, match="in s cannot be multiplied by one in z"):
        in_s * in_z
