import math
import random
from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.methods import subject_table
from zlocus.analysis.stability.ranges import stable_ranges
from zlocus.analysis.stability.region import plot_spans, trace_region
from zlocus.analysis.stability.subject import TypedPolynomial
from zlocus.analysis.stability.table import TooLargeError
from zlocus.design.methods.direct import Direct
from zlocus.progress import UNWATCHED
from zlocus.project.document import Project
from zlocus.studies.parametric_stability import GAIN, SAMPLE_TIME, ProjectLoop

CIRCLE, INF = Boundary.usual("z"), math.inf


def ranges(subject, name, boundary=None, span=(-5, 5)):
    return stable_ranges(subject, name, boundary or Boundary.usual(subject.variable), span, UNWATCHED)


def loop(plant, controller, sample_time=1.0, **parameters):
    return ProjectLoop(Project(sample_time, plant, Direct(controller), parameters=tuple(parameters.items())))


def ends(found):
    return [end for interval in found.intervals for end in interval]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("z^2+(K-3)/2*z+1/2", [0, 6]),
        ("s^3+3s^2+2s+K", [0, 6]),
        ("1+K/(s(s+1))", [0, INF]),
        ("s^2+K^2 s+1", [-INF, 0, 0, INF]),
        ("z-1/K", [-INF, -1, 1, INF]),
        ("Kz^2+0.5", [-INF, -0.5, 0.5, INF]),
        ("z-K^2+2", [-(3**0.5), -1, 1, 3**0.5]),
        ("1-Kz^-1=0", [-1, 1]),
        ("z+K/(1+K^2)", [-INF, INF]),
        ("z+0.5(K-2)/(K-2)", [-INF, 2, 2, INF]),
        ("z^2+Kz+1", []),
        ("(z+1)(z-K)", []),
        ("s^3+Ks", []),
        ("z^12(z-1)+K", [0, 2 * math.sin(math.pi / 50)]),
    ],
)
def test_exact_intervals_in_closed_form(text, expected):
    found = ranges(TypedPolynomial.read(text), "K")
    assert found.searched is None
    assert ends(found) == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize("variable", "zs")
def test_exact_intervals_agree_with_the_roots(variable):
    dice, stable = random.Random(5), 0
    for _ in range(60):
        degree, level = dice.randint(1, 5), fmpq(dice.choice([4, 3, 5]) - 4 * (variable == "s"), 4)
        base = np.poly([dice.randint(-7, 1) / 8 for _ in range(degree)])
        first, second = ([dice.randint(-3, 3) / 8 for _ in base] for _ in range(2))
        second[-1] = 0.25
        text = "+".join(
            f"({a}+{b}K+{c}K^2){variable}^{degree - n}"
            for n, (a, b, c) in enumerate(zip(base, first, second, strict=True))
        )
        intervals = ranges(TypedPolynomial.read(text), "K", Boundary(variable, level)).intervals
        beside = [end + step for interval in intervals for end in interval if abs(end) < INF for step in (-1e-5, 1e-5)]
        for value in [dice.gauss(0, 2) for _ in range(20)] + beside:
            roots = np.roots(base + value * np.array(first) + value**2 * np.array(second))
            excess = (abs(roots) - float(level) if variable == "z" else roots.real + float(level)).max()
            if abs(excess) > 1e-9:
                assert any(low < value < high for low, high in intervals) == (excess < 0), (text, value)
                stable += excess < 0
    assert stable > 100


def test_a_parameter_inside_a_function_is_searched():
    found = ranges(TypedPolynomial.read("z-2exp(-a)"), "a")
    assert found.searched == (-5, 5)
    assert ends(found) == pytest.approx([math.log(2), 5], abs=1e-5)
    assert found.text("a", digits=3) == "0.693 < a ≤ 5"


@pytest.mark.parametrize("sample_time", [1.0, 1e-5])
def test_a_projects_gain_is_exact_wherever_it_stands(sample_time):
    """K/(s+1) under a gain c has its pole at p − Kc(1 − p)."""
    subject, limit = loop("K/(s+1)", "1/c", sample_time, K=2.0, c=4.0), 1 / math.tanh(sample_time / 2)
    for name, expected in ((GAIN, [-2, 2 * limit]), ("K", [-4, 4 * limit]), ("c", [-INF, -2, 2 / limit, INF])):
        found = ranges(subject, name)
        assert found.searched is None
        assert ends(found) == pytest.approx(expected, rel=1e-12)


def test_a_projects_pole_sample_time_and_dead_time_are_searched():
    subject = loop("a/(s+a)", "3", a=0.5)
    for name, span, expected in (("a", (-1, 2), [0, math.log(2)]), (SAMPLE_TIME, (0.1, 4), [0.1, 2 * math.log(2)])):
        found = ranges(subject, name, span=span)
        assert found.searched == span
        assert ends(found) == pytest.approx(expected, abs=1e-6)
    # With L under a sample the constant term is K·L, and a negative L is no plant at all.
    assert ends(ranges(loop("exp(-Ls)/s", "1.25", L=0.5), "L", span=(-1, 3))) == pytest.approx([0, 0.8], abs=1e-6)


def test_the_gain_across_a_delay_too_long_for_tables():
    subject = loop("z^-300/(z-1)", "0.001")
    assert ends(ranges(subject, GAIN)) == pytest.approx([0, 2000 * math.sin(math.pi / 1202)])
    with pytest.raises(TooLargeError, match="order 301"):
        subject_table("raible", subject, CIRCLE, UNWATCHED)


@pytest.mark.parametrize("numeric_only", [False, True])
def test_a_projects_gain_against_a_smaller_circle(numeric_only):
    (found,) = loop("1/(z(z-1))", "0.1").exact_intervals(GAIN, Boundary("z", fmpq(4, 5)), UNWATCHED, numeric_only)
    assert found == pytest.approx((1.6, 6.4))


def test_a_table_that_rounding_decides_says_so():
    subject = loop("1/(s^2+1)", "0")
    assert subject.counts(CIRCLE, UNWATCHED) == (0, 2, 0)
    assert "within rounding" in subject_table("raible", subject, CIRCLE, UNWATCHED).notes[0]
    subject = replace(subject, project=replace(subject.project, plant="1/(s+1)"))
    assert "within rounding" not in subject_table("raible", subject, CIRCLE, UNWATCHED).notes[0]


@pytest.mark.parametrize(
    ("text", "spans", "area"),
    [
        ("z^2+a z+b", None, 4),
        ("z-a^2-b^2+2", ((-2, 2), (-2, 2)), 2 * math.pi),
        ("z-exp(a)-b", ((0, 1), (-4, 1)), 2),
        ("z-sqrt(a^2+b^2)", ((-1.5, 1.5), (-1.5, 1.5)), math.pi),
    ],
)
def test_the_map_has_the_area_of_the_region(text, spans, area):
    subject = TypedPolynomial.read(text).at({"a": 0.5, "b": 0.5})
    spans = spans or plot_spans(subject, ("a", "b"), {}, CIRCLE, UNWATCHED)
    region = trace_region(subject, ("a", "b"), spans, CIRCLE, UNWATCHED)
    found = sum(abs((outline.conj() * np.roll(outline, 1)).imag.sum()) / 2 for outline in region.outlines)
    assert found == pytest.approx(area, rel=0.01)
