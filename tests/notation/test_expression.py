import math
import random
import re

import pytest
from flint import fmpq

from support.loops import assert_same_roots
from zlocus.errors import InputError, UnknownNameError
from zlocus.notation.expression import read_model
from zlocus.notation.fast_path import read_factored
from zlocus.notation.model_text import model_text


@pytest.mark.parametrize(
    ("text", "gain", "zeros", "poles"),
    [
        ("10(s+3)/(s(s+1)(0.5s+1))", 20, [-3], [0, -1, -2]),
        ("G(s) = 4·(s − 1)/(s² + 2s + 5)", 4, [1], [-1 + 2j, -1 - 2j]),
        ("2.5E-1/(S**2 + .5*S)", 0.25, [], [0, -0.5]),
        ("0.1/s(s+0.1)", 0.1, [], [0, -0.1]),
        ("1/2 s", 0.5, [0], []),
        ("-s^2/[(s+1){s+2}]", -1, [0, 0], [-1, -2]),
        ("2+3/s+s", 1, [-1 + 2**0.5 * 1j, -1 - 2**0.5 * 1j], [0]),
        ("(1/(s+1))/(1+1/(s+1))", 1, [], [-2]),
        ("1/(s+1)+1/(s+1)", 2, [], [-1]),
        ("(0.5z^-1 + 0.2z^-2)/(1 - 0.9z^-1)", 0.5, [-0.4], [0, 0.9]),
        ("z⁻²/(1-z⁻¹)", 1, [], [0, 1]),
        ("2^3^2/(s+2pi)", 512, [], [-2 * math.pi]),
        ("sqrt(2)/(z-exp(-0.5))", 2**0.5, [], [math.exp(-0.5)]),
        ("4^0.5/(s+sin(pi))", 2, [], [0]),
    ],
)
def test_reads(text, gain, zeros, poles):
    model = read_model(text)
    assert float(model.gain) == pytest.approx(gain)
    assert_same_roots(model.zeros, zeros)
    assert_same_roots(model.all_poles, poles)


@pytest.mark.parametrize(
    "text", ["2exp(-1.5s)/(5s+1)", "2 e^(-1.5s)/(5s+1)", "2/(5s+1)e^-1.5s", "2exp(-s)exp(-s/2)/(5s+1)"]
)
def test_dead_time(text):
    model = read_model(text)
    assert (model.gain, model.dead_time, len(model.poles)) == (fmpq(2, 5), fmpq(3, 2), 1)


def test_a_multiplied_out_root_is_still_exactly_repeated():
    assert [complex(pole) for pole in read_model("1/(s^4+0.4s^3+0.06s^2+0.004s+0.0001)").poles] == [-0.1] * 4


def test_a_root_near_one_keeps_the_digits_of_its_offset():
    assert read_model("1/(z-0.999999999999123456)").poles[0].offset == -8.76544e-13


def test_runs_of_letters_split_into_parameters():
    model = read_model("Kexp(-Ls)/(Ts+1)", {"K": 3, "L": 0.3, "T": 2})
    assert (model.gain, model.dead_time, complex(model.poles[0])) == (fmpq(3, 2), fmpq(3, 10), -0.5)


@pytest.mark.parametrize(
    ("text", "name"), [("exp(-Ls)", "L"), ("1/(taus+1)", "tau"), ("Ts/(z-1)", "Ts"), ("Kp/s", "Kp")]
)
def test_names_the_missing_parameter(text, name):
    with pytest.raises(UnknownNameError) as caught:
        read_model(text)
    assert caught.value.name == name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("1/(s+1", "never closed"),
        ("1/s+1)", "no matching"),
        ("1/(s+z)", "mixes"),
        ("1/(s-s)", "zero"),
        ("1/(s+1)^999999999", "limit"),
        ("9^9^9^9", "limit"),
        ("1e999999999", "limit"),
        ("(" * 500 + "s" + ")" * 500, "nested"),
        ("s^0.5", "whole"),
        ("exp(2s)", "future"),
        ("1+exp(-s)", "different dead times"),
        ("exp(-z)", "z^-n"),
        ("sqrt(-1)", "no real value"),
        ("1/(s+0,5)", "comma"),
        ("2 3", "operator"),
        ("__import__('os')", "not expected"),
    ],
)
def test_refuses_with_the_cause(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_model(text)


def test_random_text_is_read_or_refused():
    rng, read = random.Random(1), 0
    pieces = [*"sz()()+-*/^.e 0129", "exp(", "1e300", "sqrt(", "²", "pi", "(s+1)", "^-", "K", "log("]
    for _ in range(4000):
        try:
            model = read_model("".join(rng.choices(pieces, k=rng.randint(1, 9))), {"K": 2.0})
        except InputError:
            continue
        assert math.isfinite(float(model.gain))
        read += 1
    assert read > 200


@pytest.mark.parametrize("text", ["9(z-0.905)/(z+0.2)", "-3z(z-1)^2/((z-0.5)^2+0.25^2)^2", "(s+1)/(s(s-2))*exp(-0.5s)"])
def test_written_text_is_what_one_would_type(text):
    assert model_text(read_model(text)) == text


def test_written_text_keeps_every_bit_of_an_offset():
    model = read_model("(z-exp(-1e-6))/(z^3-2.9z^2+2.81z-0.91)")
    again = read_model(model_text(model))
    assert sorted(again.delta_zpk.roots.tolist(), key=str) == sorted(model.delta_zpk.roots.tolist(), key=str)


def test_the_short_cut_for_dragged_text_reads_as_the_whole_reader_does():
    rng, taken = random.Random(8), 0
    pieces = ["z", "z", "(z-0.905)", "(z+0.2)", "(z-1)", "(z-0)", "((z-0.5)^2+0.25^2)", "(z^2+0.3^2)", "(z^2+0.0^2)"]
    for _ in range(1500):
        above, below = (
            "".join(rng.choice(pieces) + rng.choice(["", "", "^2"]) for _ in range(rng.randrange(least, 4)))
            for least in (0, 1)
        )
        gain = rng.choice(["", "9", "-0.25", "1.5e-7", "2e12", "0", "-", "0.00"])
        text = f"{gain}{above}/" + rng.choice(["{}", "({})"]).format(below)
        if model := read_factored(text):
            taken += 1
            assert model == read_model(f" {text}"), text
    assert 400 < taken < 1500
