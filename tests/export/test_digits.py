"""The difference equation, typed in as it is printed and run in the loop."""

import re

import pytest

import zlocus
from support.loops import analysis_of
from support.typed_in import departure
from zlocus.data import EXAMPLES
from zlocus.design.methods.deadbeat import Dahlin
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.export.digits import digits_needed
from zlocus.export.equation import difference_equation


def example(name):
    return zlocus.analyze(zlocus.load(EXAMPLES / f"{name}.zlocus"))


LOOPS = {
    **{name: lambda name=name: example(name) for name in ("antenna", "levitator-rst", "levitator-state-space")},
    **{name: lambda name=name: example(name) for name in ("buck-converter", "flexible-drive", "noise-filters")},
    "resonant": lambda: analysis_of("1/(0.002s+1)", 1e-4, Emulation("2+400s/(s^2+(100pi)^2)")),
    "states": lambda: analysis_of("1/(s^2-900)*exp(-0.002s)", 0.001, StateFeedback(("0.9995", "0.999"))),
    "states, integral and zero": lambda: analysis_of(
        "3.14159/(s(s+1))", 0.01, StateFeedback(("0.97", "0.98±0.01j"), integral=True, zeros=("0.96123456",))
    ),
}


@pytest.mark.parametrize("name", LOOPS)
def test_as_printed_it_gives_the_designed_step(name):
    analysis = LOOPS[name]()
    digits = digits_needed(analysis)
    assert digits < 12
    assert departure(analysis, difference_equation(analysis.law, digits).plain()) < 3e-3
    assert departure(analysis, difference_equation(analysis.law).plain()) < 1e-7


@pytest.mark.parametrize("name", ["levitator-rst", "states"])
def test_four_digits_would_not_do(name):
    analysis = LOOPS[name]()
    assert departure(analysis, difference_equation(analysis.law, 4).plain()) > 0.01


def test_an_easy_loop_keeps_few_digits():
    assert digits_needed(example("antenna")) == 4


def test_rounded_roots_leave_no_terms_of_their_own():
    analysis = analysis_of("0.8exp(-23s)/((120s+1)(15s+1))", 2.0, Dahlin(40.0, ripple_free=True))
    text = difference_equation(analysis.law).plain()
    assert re.findall(r"u\(k-(\d+)\)", text) == ["1", "12", "13", "14"]
    assert departure(analysis, text) < 1e-9
