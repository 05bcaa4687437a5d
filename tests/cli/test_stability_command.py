import json
import math

import pytest

from zlocus.cli.main import main
from zlocus.data import FIRST_EXAMPLE


@pytest.fixture
def stability(capsys):
    def run(*arguments):
        assert main(["stability", *arguments]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in arguments else printed

    return run


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["z^2-z+2"], {"stable": False, "unstable": 2, "marginal": 0, "jury": [1, -3, -8 / 3]}),
        (["-z^2+z-0.5"], {"stable": True, "jury": [-1, -0.75, -5 / 12]}),
        (["P(z) = z² − z + 0.5 = 0"], {"stable": True, "routh": [2.5, 1, 0.5]}),
        (["1-z^-1+0.5z^-2"], {"degree": 2, "jury": [1, 0.75, 5 / 12]}),
        (["z^2(1-z^-1+0.5z^-2)"], {"degree": 2}),
        (["z^2+z-1"], {"unstable": 1, "marginal": 0, "jury": [1, 0]}),
        (["z+1"], {"stable": False, "marginal": 1}),
        (["z^3"], {"stable": True, "jury": [1, 1, 1, 1]}),
        (["s^4+s^3+2s^2+2s+3"], {"unstable": 2, "marginal": 0, "jury": None, "routh": [1, 1, 0]}),
        (["s^3+s"], {"unstable": 0, "marginal": 3}),
        (["(z-0.5)(z-0.8)", "--radius", "0.8"], {"stable": False, "unstable": 0, "marginal": 1}),
        (["(s+1)(s+3)", "--sigma", "2"], {"unstable": 1}),
        (["s-1", "--sigma", "-2"], {"stable": True}),
        (["z-3K", "--set", "K=1/3"], {"marginal": 1}),
        (["z^2+az+b", "--over", "a", "--set", "b=0.5"], {"ranges": [[-1.5, 1.5]], "exact": True}),
        (["s+K", "--over", "K", "--sigma", "2"], {"ranges": [[2, None]]}),
        (["z-exp(-a)", "--over", "a", "--between", "-1", "3"], {"ranges": [[0, 3]], "searched": [-1, 3]}),
        ([str(FIRST_EXAMPLE)], {"stable": True, "degree": 3}),
        ([str(FIRST_EXAMPLE), "--set", "gain=3"], {"unstable": 2}),
    ],
)
def test_json(stability, arguments, expected):
    found = stability(*arguments, "--json")
    assert {key: found[key] for key in expected} == expected


def test_a_search_is_refined_to_the_last_digits(stability):
    found = stability("z-2exp(-a)", "--over", "a", "--between", "0", "9", "--json")
    assert found["ranges"][0][0] == pytest.approx(math.log(2), rel=1e-14)


def test_text(stability):
    assert stability("z^2+(K-3)/2*z+1/2", "--over", "K") == "Stable for 0 < K < 6 (exact)\n"
    assert all(title in stability("z^2-z+0.5") for title in ("Jury/Raible", "determinants", "Schur-Cohn", "Routh"))
    assert r"\boxed{\tfrac{5}{12}}" in stability("z^2-z+0.5", "--test", "raible", "--latex", "--fractions")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["3"], "polynomial in z or s"),
        (["z-z"], "is zero"),
        (["z/z^2"], "constant"),
        (["z+s"], "mixes s and z"),
        (["(z-0.5)/(z-2)"], "ratio"),
        (["s+exp(-s)"], "not a polynomial"),
        (["z^0.5+1"], "not a polynomial"),
        (["z^201+1"], "limit of 200"),
        (["z+9^9^9"], "limit"),
        (["z+1/0"], "divides by zero"),
        (["z+K"], "--set K="),
        (["z+K", "--set", "K"], "NAME=VALUE"),
        (["z+K", "--over", "Q"], "no parameter Q"),
        (["z+K", "--over", "z"], "meaning of its own"),
        (["z+exp(K)", "--over", "K"], "--between"),
        (["z+exp(K)", "--over", "K", "--between", "2", "1"], "lower number"),
        (["z+exp(K)+1/0", "--over", "K", "--between", "1", "2"], "divides by zero"),
        (["z", "--radius", "0"], "positive"),
        (["z", "--sigma", "1"], "Use --radius"),
        (["s", "--test", "jury"], "use routh"),
        (["z", "--test", "ruth"], "Did you mean routh"),
    ],
)
def test_bad_input_names_its_cause(capsys, arguments, cause):
    assert main(["stability", *arguments]) == 2
    assert cause in capsys.readouterr().err
