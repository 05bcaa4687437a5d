import json
import math
import random
from fractions import Fraction

import pytest

from zlocus.cli.main import main
from zlocus.errors import InputError
from zlocus.notation.expression import read_model
from zlocus.sampling.difference import difference_formula, read_discrete
from zlocus.sampling.inverse_z import closed_form, final_value, initial_value, long_division
from zlocus.sampling.sequence_text import fraction_derivation, residue_derivation, sequence_text

FACTORS = [(-1,), ("-0.5",), ("0.8",), (1,), ("-1.1",), (-1, "0.5"), (0, 1), (-1, 1), ("-1.5", "0.3"), (0,)]


def evaluate(text, k):
    names = {"k": k, "cos": math.cos, "sin": math.sin, "delta": lambda n: n == 0, "step": lambda n: n >= 0}
    return eval(text.replace("^", "**"), names)


def random_transform(rng):
    """Return its text in 1/z, and its first terms from running each factor's recursion in fractions."""
    above = [0] * rng.randint(0, 3) + [rng.choice([-2, 1, 3]) for _ in range(rng.randint(1, 5))]
    factors = rng.choices(FACTORS, k=rng.randint(1, 4))
    terms = [Fraction(term) for term in above + [0] * (20 - len(above))]
    for factor in factors:
        for k in range(20):
            terms[k] -= sum(Fraction(weight) * terms[k - age] for age, weight in enumerate(factor, 1) if k >= age)

    def text(weights):
        return "(" + "+".join(f"({weight})*z^-{age}" for age, weight in enumerate(weights)) + ")"

    return f"{text(above)}/({'*'.join(text((1, *factor)) for factor in factors)})", [float(term) for term in terms]


@pytest.mark.parametrize("seed", range(60))
def test_division_and_closed_form_agree_with_the_recursion(seed):
    text, wanted = random_transform(random.Random(seed))
    model = read_model(text)
    assert long_division(model, 20) == pytest.approx(wanted, rel=1e-14, abs=0)
    formula = sequence_text(closed_form(model))
    assert [evaluate(formula, k) for k in range(20)] == pytest.approx(wanted, abs=1e-9 * max(map(abs, wanted)))
    assert initial_value(model) == wanted[0]


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("0.5z^-1/((1-z^-1)(1-0.5z^-1))", "1 - (0.5)^k"),
        ("z/(z-1)^2", "k"),
        ("z^-100/(1-0.5z^-1)", "((0.5)^(k-100))*step(k-100)"),
        ("1+2z^-2", "delta(k) + 2*delta(k-2)"),
        ("z/(z^2+1)", "sin(1.5707963267948966*k)"),
        ("0", "0"),
    ],
)
def test_closed_forms_read_as_in_a_table(text, formula):
    assert sequence_text(closed_form(read_model(text))) == formula


def test_the_working_shows_fractions_and_residues():
    form = closed_form(read_model("z/((z-1)(z-0.5)^2)"))
    assert [line.formula.plain() for line in fraction_derivation(form)[1:]] == [
        "4 z / (z - 1)",
        "-4 z / (z - 0.5)",
        "-2 z / ((z - 0.5)^2)",
    ]
    assert [line.name for line in residue_derivation(form)] == ["Res(1)", "Res(0.5)"]


@pytest.mark.parametrize(
    ("text", "final"),
    [("z/((z-1)(z-0.5))", 2), ("z/(z-0.5)", 0), ("z/(z+1)", None), ("z/(z-1)^2", None), ("z/((z-1)(z-2))", None)],
)
def test_the_final_value_exists_only_where_the_sequence_settles(text, final):
    assert final_value(read_model(text)) == final


@pytest.mark.parametrize(
    ("equation", "text"),
    [
        ("y(k) = 0.5y(k-1) + u(k-1)", "1/(z-0.5)"),
        ("2 y[n+2] − y[n] = 1/2x[n+1]", "0.25z/(z^2-0.5)"),
        ("u(k) = u(k-1) + 9e(k) - 1e1(e(k-1) - e(k-2))", "(9z^2-10z+10)/(z(z-1))"),
        ("y(k) = a*y(k-1) + (1-a) u(k-300)", "0.1z^-299/(z-0.9)"),
    ],
)
def test_difference_equations_there_and_back(equation, text):
    difference = read_discrete(equation, {"a": 0.9})
    assert difference.model == read_model(text)
    written = f"{difference.output}(k) = {difference_formula(difference, is_exact=True).plain()}"
    assert read_discrete(written, {}) == difference


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y(k) = y(k-1) u(k)", "linear"),
        ("y(k) = u(k) + 1", "linear"),
        ("y(k) = y(k-1)", "one input"),
        ("y(k) = y(k) + u(k)", "cancel"),
        ("y(k) = y(k-99) + u(k)", "limit"),
        ("y(k) =", "empty"),
        ("y(k) = u(k+1)", "causal"),
        ("1/(s+1)", "in s"),
        ("z/(z-1e30)", "floating point"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        long_division(read_discrete(text, {}).model, 20)


def run(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert main(arguments) == 0
    return data, capsys.readouterr().out


def test_the_commands(capsys):
    data, text = run(capsys, "invert", "y(k) = 0.5y(k-1) + u(k)", "--terms", "3")
    assert (data["sequence"], data["closed_form"], data["final_value"]) == ([1, 0.5, 0.25], "(0.5)^k", 0)
    assert "y(k) = 0.5 y(k-1) + u(k)" in text
    data, _ = run(capsys, "ztransform", "1/s^2", "--ts", "2", "--m", "1/4")
    assert (data["b"], data["a"]) == ([0, 0.5, 1.5], [1, -2, 1])
    data, _ = run(capsys, "d2c", "z^-2/(z-0.5)", "--ts", "1")
    assert (data["poles"], data["delay"]) == ([[pytest.approx(math.log(0.5)), 0]], 2)
    data, _ = run(capsys, "d2c", "0.75/(z-0.25)", "--ts", "1", "--resample", "0.5")
    assert (data["b"], data["a"], data["sample_time"]) == ([0, 0.5], [1, -0.5], 0.5)
    data, text = run(capsys, "c2d", "1/(s+1)", "--ts", "0.1", "--method", "simpson")
    assert "unstable" in data["warnings"][0]
    assert data["warnings"][0] in text
    assert main(["invert", "1/z", "--terms", "0"]) == 2


@pytest.mark.parametrize(
    ("text", "terms"),
    [("2+z^-3", 2), ("1+3z^-2-z^-7", 3), ("z/(z-0.5)^3+z/(z-0.3)+z^-4", 5), ("z/(z^2-z-1)+z/(z-1)^2+5z^-3", 5)],
)
def test_rounded_roots_leave_no_trace_in_a_closed_form(text, terms):
    form = closed_form(read_model(text))
    numbers = [*form.pulses, *(part for mode in form.modes for part in (*mode.fractions, *mode.envelope))]
    assert all(abs(number) > 1e-9 for number in numbers if number)
    assert sum(map(bool, numbers)) >= terms
