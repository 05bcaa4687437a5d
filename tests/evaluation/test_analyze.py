import pytest

from support.loops import analysis_of, assert_same_roots
from zlocus.design.methods.emulation import Emulation
from zlocus.errors import InputError
from zlocus.project.document import Matrices

ANTENNA = "0.1/(s(s+0.1))"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((ANTENNA, 1.0, "9(z-0.8)/(z+0.8)"), "Ringing"),
        (("1/(z-1.5)", 1.0, "0.5(z-1.501)/(z-0.2)"), "cancels the plant's unstable pole"),
        (("(z+2)/z^2", 1.0, "0.1/(z+2)"), "cancels the plant's zero"),
        (("(s-1)/((s-1)(s+2))", 0.1), "no controller can stabilize"),
        ((ANTENNA, 1.0, Emulation("(10s+1)/(s+1)")), "Sampling is slow"),
        ((ANTENNA, 1.0, "100"), "multiplied by between 0 and"),
        (("1/(s+1)", 0.1, Emulation("1/(s+30)", "forward")), "turns a stable controller"),
        (("1/((s+1)(s^2+s+2500))", 0.1), "above Nyquist"),
        (("(s+2)/(s+1)", 0.1), "straight through"),
    ],
)
def test_advice(arguments, words):
    assert any(words in advice for advice in analysis_of(*arguments).warnings)


@pytest.mark.parametrize("arguments", [("1/(s(s+1))", 0.01), ("exp(-5s)/(10s+1)", 0.05, "(z-0.995)/(z-1)")])
def test_a_sound_design_gets_no_advice(arguments):
    assert analysis_of(*arguments).warnings == ()


def test_requirements():
    # The loop has 16 % overshoot, a phase margin of 52°, Kv = 1 and ζ = 0.5.
    limits = {"overshoot": 15, "phase_margin": 50, "kv": 1, "damping": 0.6, "steady_state_error": 0, "settling_band": 1}
    analysis = analysis_of("1/(s(s+1))", 1e-3, requirements=tuple(limits.items()))
    met = {verdict.name: verdict.met for verdict in analysis.requirements}
    assert met == {"overshoot": False, "phase_margin": True, "kv": True, "damping": False, "steady_state_error": True}
    assert not analysis.requirements_met


def test_an_unstable_loop_meets_no_requirement():
    analysis = analysis_of(ANTENNA, 1.0, "100", requirements=(("kv", 1.0), ("gain_margin", 3.0)))
    assert [verdict.met for verdict in analysis.requirements] == [False, False]


def test_matrices_with_parameters_and_delay():
    matrices = Matrices((("0", "1"), ("0", "-a")), (("0",), ("a",)), (("1", "0"),), delay="0.5")
    found = analysis_of(matrices, 1.0, parameters=(("a", 0.1),))
    assert_same_roots(found.closed_loop_poles, analysis_of(ANTENNA + "*exp(-0.5s)", 1.0).closed_loop_poles)


def test_discrete_matrices():
    found = analysis_of(Matrices((("0.5",),), (("1",),), (("2",),), delay="0.3", discrete=True), 0.1).plant
    assert found == analysis_of("2z^-3/(z-0.5)", 0.1).plant


def test_a_stable_common_factor_of_the_plant_cancels():
    assert len(analysis_of("(s+2)/((s+1)(0.5s+1))", 0.1).closed_loop_poles) == 1


@pytest.mark.parametrize(
    ("arguments", "field", "cause"),
    [
        (("s+1", 0.1), "plant", "improper"),
        (("0", 0.1), "plant", "zero"),
        ((Matrices((("0", "1"),), (("1",),), (("1",),)), 0.1), "plant", "A must be 1×1"),
        ((Matrices((("s",),), (("1",),), (("1",),)), 0.1), "plant", r"A\(1, 1\)"),
        (("exp(-s)", 1e-6), "sample_time", "limit"),
        (("1/s", 0.1, "z-0.5"), "controller", "future"),
        (("1/s", 0.1, "1/s"), "controller", "emulation"),
        (("1/s", 0.1, Emulation("1/z")), "controller", "direct"),
        (("1/s", 0.1, Emulation("s+1", "forward")), "controller", "another method"),
    ],
)
def test_a_mistake_is_blamed_on_its_field(arguments, field, cause):
    with pytest.raises(InputError, match=cause) as caught:
        analysis_of(*arguments)
    assert caught.value.field == field
