"""Numbers, frequencies and roots as they are typed in fields."""

import cmath
import math
import random

import pytest

from support.loops import project_of
from zlocus.design.methods.emulation import Emulation
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus
from zlocus.evaluation.plant import computation_delay_of
from zlocus.lti.roots import Root
from zlocus.notation.quantities import RADIANS_PER_SECOND, SECONDS, abbreviated
from zlocus.notation.typed_numbers import (
    as_expression,
    read_frequency,
    read_quantity,
    read_ratio,
    typed_frequency_entry,
)
from zlocus.notation.typed_roots import RootWriting
from zlocus.project.reader import parse_project
from zlocus.project.writer import project_text

HZ = 2 * math.pi


@pytest.mark.parametrize(
    ("text", "units", "names", "value"),
    [
        ("2.5k", {}, {}, 2500),
        ("22 µ", {}, {}, 22e-6),
        ("1e3m", {}, {}, 1),
        ("2,5k", {}, {}, 2500),
        ("1/50", SECONDS, {}, 0.02),
        ("1/300k", SECONDS, {}, 1 / 300e3),
        ("(1+1)/4 ms", SECONDS, {}, 5e-4),
        ("Ts/2", SECONDS, {"Ts": 0.1}, 0.05),
        ("2Ts", SECONDS, {"Ts": 0.1}, 0.2),
        ("3 kHz", RADIANS_PER_SECOND, {}, 3000 * HZ),
        ("2.5k Hz", RADIANS_PER_SECOND, {}, 2500 * HZ),
        ("2.5k", {}, {"k": 4}, 10),
        ("5 m", SECONDS, {"m": 3}, 15),
        ("2 h", SECONDS, {"h": 0.1}, 0.2),
        ("2 h", SECONDS, {}, 7200),
        ("3 Hz", RADIANS_PER_SECOND, {"H": 7}, 3 * HZ),
    ],
)
def test_a_field_takes_prefixes_units_and_arithmetic_and_a_name_wins(text, units, names, value):
    assert read_quantity(text, units, names)[0] == pytest.approx(value, rel=1e-15)
    assert read_quantity(as_expression(text, units, names), {}, names)[0] == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("5m", "milliseconds or minutes"),
        ("2e", "not a unit"),
        ("1/0", "not a number"),
        ("3 Hz", "not a unit"),
        ("1/1,000", "thousands"),
        ("2kk", "not a unit"),
        ("x/2", "not a number"),
    ],
)
def test_what_could_be_misread_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_quantity(text, SECONDS)


def test_frequencies_are_in_the_projects_unit_unless_they_name_one_and_ratios_take_decibels():
    assert [read_frequency(text, "Hz") / HZ for text in ("50", "2.5k", "1/50")] == pytest.approx([50, 2500, 0.02])
    assert read_frequency("50", "rad/s") == read_frequency("50 rad/s", "Hz") == 50
    entries = [typed_frequency_entry(text, "Hz", ["f0"]) for text in ("2.5k", "750 rad/s", "5 f0", "f0 rad/s")]
    assert entries == ["2.5 kHz", 750.0, "5 f0 Hz", "f0"]
    assert (read_ratio("20 dB"), read_ratio("-40dB"), read_ratio("1.5")) == (10, 0.01, 1.5)


def test_a_file_takes_units_and_keeps_them():
    text = """format = 1
sample_time = 0.001
computation_delay = "Ts/2"
frequency_unit = "Hz"
[plant]
tf = "100/(s+1)"
[controller]
kind = "emulation"
tf = "1"
prewarp = "50 Hz"
[requirements]
bandwidth = "2.5 Hz"
peak_sensitivity = "6 dB"
"""
    project = parse_project(text)
    assert dict(project.requirements) == pytest.approx({"bandwidth": 2.5 * HZ, "peak_sensitivity": 10**0.3})
    assert (project.controller.prewarp, computation_delay_of(project)) == pytest.approx((50 * HZ, 5e-4))
    assert project_text(project, text) == text and parse_project(project_text(project)) == project
    with pytest.raises(InputError, match=r"requirements\.bandwidth: ms is not a unit"):
        parse_project(text.replace("2.5 Hz", "2.5 ms"))


def test_the_unit_changes_the_words_and_no_number():
    controller = Emulation(compensator="lead", phase_margin=50.0, crossover="1 Hz")
    plant = "1/(s(s+1))*4000/(s^2+2s+4000)"
    radians, hertz = (
        analyze_without_locus(project_of(plant, 0.06, controller, frequency_unit=unit)) for unit in ("rad/s", "Hz")
    )
    assert hertz.margins == radians.margins
    words = " ".join(map(str, (*hertz.warnings, *hertz.law.design.derivation())))
    assert "resonates at 10.1 Hz" in words and "rad/s" not in words


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("s = -10 +- 20j", -10 + 20j),
        ("s=−3", -3),
        ("s = -1±2j Hz", (-1 + 2j) * HZ),
        ("5 Hz", -5 * HZ),
        ("30 rad/s", -30),
        ("5 Hz zeta 0.6", 5 * HZ * (-0.6 + 0.8j)),
        ("5, ζ = 0.6", 5 * HZ * (-0.6 + 0.8j)),
        ("50 rad/s @ 0", 50j),
    ],
)
def test_a_root_in_s_or_by_frequency_is_the_exponential(text, place):
    assert complex(RootWriting(0.01, "Hz").read(text)) == pytest.approx(cmath.exp(0.01 * place), abs=1e-11)
    assert complex(RootWriting(0.01, "Hz", "s").read(text)) == pytest.approx(place, rel=1e-11)


def test_lists_mix_the_notations_and_what_cannot_be_sampled_is_refused():
    writing = RootWriting(0.1, "rad/s")
    found = [float(entry) for entry in writing.plain("0.3, z = 0.2, s = -1, 2 zeta 1.25").split(",")]
    assert found == pytest.approx([0.3, 0.2, math.exp(-0.1), math.exp(-0.1), math.exp(-0.4)])
    assert writing.plain("0.5±0.2j, -0.3 0.1") == "0.5±0.2j, -0.3 0.1"
    with pytest.raises(InputError, match="Nyquist"):
        writing.read("10 Hz zeta 0.1")


@pytest.mark.parametrize("notation", ["s", "frequency"])
@pytest.mark.parametrize("unit", ["Hz", "rad/s"])
def test_a_root_reads_back_as_it_is_shown(notation, unit):
    chance, writing = random.Random(3), RootWriting(1e-4, unit)
    for _ in range(50):
        size = 10 ** chance.uniform(-6, 0)
        root = Root.at_offset(
            cmath.exp(size * complex(chance.uniform(-1, 0.2), chance.choice([0, chance.random()]))) - 1
        )
        assert writing.read(writing.write(root, notation)).offset == pytest.approx(root.offset, rel=2e-3)


def test_long_decimals_are_shown_rounded_and_keep_what_matters():
    assert abbreviated("9.123456789012345(z-0.9999912345678901)/(z+0.25)") == "9.1235…(z-0.99999123…)/(z+0.25)"
    assert abbreviated("3.3333333333333333e-06") == "3.3333…e-6"
    assert abbreviated("x12.345678901234 + 565.487") == "x12.345678901234 + 565.487"
