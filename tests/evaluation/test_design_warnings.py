"""Every piece of advice on a few hundred ordinary designs, against what the loop does when it is run.

`ZLOCUS_DESIGNS=5000` tries more of them.
"""

import math
import os
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from support.designs import ordinary_analyses
from support.loops import analysis_of, project_of, run_of
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.evaluation.analyze import analyze_without_locus, control_law
from zlocus.notation.model_text import model_text
from zlocus.project.document import Matrices
from zlocus.realization.interpreter import Interpreter
from zlocus.realization.structures import plain_program
from zlocus.simulation.scenario import Scenario

NUMBER = r"(−?(?:\d+(?:\.\d+)?(?:e−?\d+)?|∞))"
POINT = r"z = (−?[\d.e−]*\d(?: ± [\d.e−]+j)?|±[\d.]+j)"
LOAD = Scenario("none", loads=((0.0, 1.0),))
CLAIMS = {}


def claim(pattern):
    """Register a function that gets the analysis and the pattern's groups, and says whether the words are true."""
    return lambda check: CLAIMS.setdefault(pattern, check)


def number(text):
    text = text.replace("−", "-").replace("∞", "inf").replace(" ", "").replace("±", "+")
    return complex(text) if "j" in text else float(text)


def run(analysis, scenario=None, steps=None, **changes):
    """Run the loop without the limits, and by default until the slowest mode has died out or grown a thousandfold."""
    slowest = abs(np.log(abs(analysis.closed_loop_poles).max(initial=0.1) + 1e-3 * (not analysis.stable)))
    project = replace(analysis.project, **{"limits": None, "simulation": scenario or Scenario()} | changes)
    return run_of(project, steps or int(np.clip(14 / max(slowest, 1e-9), 120, 3000)))


def settles(values):
    return np.isfinite(values).all() and np.ptp(values[-len(values) // 8 :]) < 1e-3 * abs(values).max() + 1e-12


def response(model, z):
    return np.divide(*(np.polyval(side, z) for side in model.polynomials()))


def loop_gain(analysis):
    return analysis.law.loop_gain(analysis.process)


def growth(above, below):
    """Return the size of the largest root of 1 + above/below, by NumPy."""
    return abs(np.roots(np.polyadd(below, above))).max(initial=0.0)


def growth_at(analysis, factor):
    above, below = loop_gain(analysis).polynomials()
    return growth(factor * np.array(above), below)


def as_direct(analysis, extra):
    """Return the same feedback as a direct controller, times a further factor."""
    controller = Direct(f"({model_text(analysis.law.feedback)})*({extra})")
    return analyze_without_locus(replace(analysis.project, controller=controller))


@claim(r"The loop is unstable: (\d+) closed-loop poles? \w+ (outside|on) the unit circle\.")
def unstable(analysis, count, where):
    above, below = loop_gain(analysis).polynomials()
    sizes = abs(np.roots(np.polyadd(below, above)))
    return int(count) == (sizes > 1 + 1e-6).sum() if where == "outside" else abs(sizes.max() - 1) < 1e-4


@claim(rf" It is stable with the( plant's)? gain multiplied by between {NUMBER} and {NUMBER}\.")
def stable_gains(analysis, of_plant, low, high):
    low, high = number(low), number(high)
    factor = low + 1 + abs(low) if high == math.inf else high - 1 - abs(high) if low == -math.inf else (low + high) / 2
    controller = analysis.project.controller
    if controller.has_free_gain and not of_plant:
        return analyze_without_locus(replace(analysis.project, controller=controller.scaled(factor, {}))).stable
    return growth_at(analysis, factor) < 1


@claim(r" No gain alone makes it stable(?:: move or add poles and zeros)?\.")
def no_stable_gain(analysis):
    return all(growth_at(analysis, sign * size) > 1 - 1e-7 for sign in (1, -1) for size in np.geomspace(1e-2, 1e3, 40))


@claim(rf"A controller zero cancels the plant's \w+ pole at {POINT}\. .*sets it off\.(?: Move .* work\.)?")
def cancelled_pole(analysis, _):
    loaded = run(analysis, LOAD, load="")
    return not (settles(loaded.y) and settles(loaded.u)) or (
        analysis.project.controller.smith and abs(loaded.y[-1]) > 1e-3
    )


@claim(rf"A controller pole cancels the plant's zero at {POINT}, .* u never settles\.")
def cancelled_zero(analysis, _):
    return not settles(run(analysis).u) or growth_at(analysis, 1.0) > 1 - 1e-7


@claim(rf"(?:The plant cancels its own pole|u does not reach the plant's mode) at {POINT}.*can stabilize it.*")
def hidden_mode(analysis, place):
    above, below = analysis.plant.polynomials()
    is_common = all(abs(np.roots(side) - number(place)).min() < 1e-3 for side in (above, below))
    return is_common and abs(number(place)) >= 1 and not analysis.stable


@claim(rf"The loop is barely stable: its peak sensitivity is {NUMBER}\. An error of about {NUMBER} %.*unstable\.")
def fragile(analysis, _, percent):
    turns = np.concatenate([np.linspace(1e-4, math.pi, 4000), abs(np.angle(analysis.closed_loop_poles)) + 1e-9])
    with np.errstate(all="ignore"):
        return np.nanmin(abs(1 + 1 / response(loop_gain(analysis), np.exp(1j * turns)))) < 1.6 * number(percent) / 100


@claim(r" Try slower poles, cancel fewer, or list more: those not listed go to z = 0\.")
def is_pole_placement(analysis):
    return isinstance(analysis.project.controller, Rst)


@claim(rf"y (goes the wrong way: it )?settles at {NUMBER}, not at {NUMBER}\.")
def final_value(analysis, is_wrong_way, final, wanted):
    last = run(analysis).y[-1]
    is_slow = abs(analysis.closed_loop_poles).max() ** 3000 > 1e-4
    is_there = is_slow or last == pytest.approx(number(final), rel=0.01, abs=1e-3)
    return is_there and bool(is_wrong_way) == (number(final) * number(wanted) < 0)


@claim(r" Integral action would remove that error\.")
def integral_cures(analysis):
    controller = analysis.project.controller
    if isinstance(controller, Rst):
        cured = analyze_without_locus(replace(analysis.project, controller=replace(controller, integral=True)))
        return not controller.integral and cured.figures.final == pytest.approx(cured.law.design.dc_gain)
    cured = (as_direct(analysis, f"(z-1+{rate})/(z-1)") for rate in (1e-2, 1e-4, 1e-6))
    return any(each.stable and each.figures.final == 1 for each in cured)


@claim(r" The plant's zero at z = 1 blocks a constant, so integral action cannot remove that error\.")
def integral_cannot_cure(analysis):
    return abs(np.polyval(analysis.plant.polynomials()[0], 1.0)) < 1e-12


@claim(r"The plant has no DC gain to y, so r is added to u as it is\.")
def no_dc_gain(analysis):
    return integral_cannot_cure(analysis) and run(analysis, steps=1).u[0] == pytest.approx(1)


@claim(r"The controller is unstable on its own: .* opened\.")
def unstable_controller(analysis):
    pulse = abs(signal.lfilter(*analysis.law.feedback.difference_coefficients(), np.eye(1, 100_000)[0]))
    return not pulse[-5000:].max() <= pulse[:-5000].max() < math.inf


@claim(r"This method turns a stable controller into an unstable one\. Use Tustin, which never does\.")
def unstable_by_method(analysis):
    tustin = analyze_without_locus(replace(analysis.project, controller=Emulation(analysis.project.controller.tf)))
    return unstable_controller(analysis) and abs(np.roots(tustin.law.feedback.polynomials()[1])).max() < 1 + 1e-9


@claim(r"Sampling moves the controller's resonance (.*)\. Tustin prewarped there keeps it\.")
def moved_resonance(analysis, words):
    controller, period = analysis.project.controller, analysis.project.sample_time
    designed = abs(np.roots(analysis.law.continuous.polynomials()[1])).max()
    found = max(np.log(np.roots(analysis.law.feedback.polynomials()[1]) + 0j) / period, key=lambda s: s.imag)
    said = number(re.search(rf"{NUMBER}( Hz)?$", words)[1])
    kept = analyze_without_locus(replace(analysis.project, controller=Emulation(controller.tf, "tustin", designed)))
    is_kept = np.roots(kept.law.feedback.polynomials()[1]).max() == pytest.approx(np.exp(1j * designed * period))
    wanted = abs(found) / (2 * math.pi) if words.endswith("Hz") else -found.real / abs(found)
    return is_kept and said == pytest.approx(wanted, rel=0.001 if words.endswith("Hz") else 0.05)


@claim(rf"Ringing: the closed-loop pole at {POINT} makes u alternate from sample to sample\.")
def rings(analysis, _):
    u = run(analysis, steps=400).u
    moves = "".join("+" if move > 0 else "-" if move < 0 else " " for move in np.round(np.diff(u) / abs(u).max(), 2))
    return "+-+-+" in moves or "-+-+-" in moves


@claim(r" The controller cancels the plant's zero there, .* ripple-free design does\.")
def ripple_free_cures(analysis):
    controller = analysis.project.controller
    if not isinstance(controller, Deadbeat | Dahlin):
        return abs(np.roots(analysis.plant.polynomials()[0]) + 0.75).min() < 0.3
    cured = analyze_without_locus(replace(analysis.project, controller=replace(controller, ripple_free=True)))
    zeros = np.roots(analysis.plant.polynomials()[0])
    return abs(cured.closed_loop_poles[:, None] - zeros[zeros.real < -0.5]).min() > 1e-6


@claim(rf" Move the controller's pole at {POINT} towards 0\.")
def moving_the_pole_calms(analysis, place):
    (above, _), poles = loop_gain(analysis).polynomials(), 1 + analysis.loop.gain.all_poles
    poles[abs(poles - number(place)).argmin()] *= 0.99
    before = analysis.closed_loop_poles[analysis.closed_loop_poles.real.argmin()]
    after = np.roots(np.polyadd(np.poly(poles).real, above))
    return abs(after[abs(after - before).argmin()]) < abs(before)


@claim(r" A lower gain calms it\.")
def lower_gain_calms(analysis):
    before = analysis.closed_loop_poles[analysis.closed_loop_poles.real.argmin()]
    after = as_direct(analysis, "0.99").closed_loop_poles
    return abs(after[abs(after - before).argmin()]) < abs(before)


@claim(rf"The damping is that of the pole at {POINT}, which makes under 10 % of y .* show in y\.")
def hardly_shows(analysis, _):
    """Apply a filter that passes this mode alone to y, from when y has begun."""
    poles, pole = analysis.closed_loop_poles, 1 + analysis.loop.least_damped_pole
    others = np.append(poles[abs(poles - pole) > 1e-12], 1.0)
    turns = np.exp(2j * np.pi * np.arange(4096) / 4096)
    taps = np.fft.ifft(np.prod((1 - others[:, None] / turns) / (1 - others[:, None] / pole), axis=0))
    for scenario in (None, LOAD):
        y = run(analysis, scenario, 3 * len(poles) + 400, load="").y
        start = len(poles) + 1 + analysis.plant.relative_degree
        mode = np.dot(taps[: len(poles) + 1], y[start : start - len(poles) - 1 : -1]) / pole ** (len(poles) + 1)
        if (2 if pole.imag else 1) * abs(mode) > 0.1 * abs(y).max():
            return False
    return True


@claim(
    rf"Sampling is slow: (?:only {NUMBER} times .*? bandwidth|.* reaches Nyquist)"
    r"(?:, and .* costs (\d+)° at crossover)?\..*"
)
def slow_sampling(analysis, ratio, cost):
    z = np.exp(1j * np.linspace(1e-3, math.pi, 3000))
    gain = abs(
        response(analysis.process.sampled_output * analysis.law.reference, z) / (1 + response(loop_gain(analysis), z))
    )
    below = np.flatnonzero(gain < abs(analysis.figures.final) / math.sqrt(2))
    found = 2 * math.pi / np.angle(z[below[0]]) if len(below) else 2.0
    half_sample = math.degrees(analysis.margins.crossover * analysis.project.sample_time / 2)
    return found == pytest.approx(number(ratio or "2"), abs=0.15) and (
        cost is None or abs(int(cost) - half_sample) <= 0.5
    )


@claim(rf"The plant resonates at {NUMBER} rad/s, above Nyquist\..*")
def aliased(analysis, frequency):
    return (
        number(frequency) == pytest.approx(math.sqrt(4000), rel=0.01)
        and number(frequency) > math.pi / analysis.project.sample_time
    )


@claim(r"A unit step drives u past its limits\..*")
def past_limits(analysis):
    u = run(analysis).u
    return abs(u - u.clip(*analysis.project.limits)).max() > 1e-10


@claim(r"The loop is stable, though its phase margin is negative: .*")
def lead_destabilizes(analysis):
    margin = analysis.margins.phase
    there = response(loop_gain(analysis), np.exp(1j * margin.frequency * analysis.project.sample_time))
    return growth_at(analysis, 1.0) < 1 and there * np.exp(-1j * math.radians(margin.value)) == pytest.approx(
        -1, abs=1e-4
    )


@claim(r"Plant and controller both pass their input straight through, .*")
def straight_through(analysis):
    return run(analysis, Scenario("none", loads=((0.0, 1.0),)), 1, load="").u[0] != 0


@claim(r"The predictor's model integrates\. A constant load then leaves a lasting error, .*")
def smith_offset(analysis):
    return not abs(run(analysis, LOAD, 1500).y[-50:]).max() < 1e-3


@claim(r"The predictor's model never settles, .*")
def smith_model_lasts(analysis):
    return abs(np.roots(analysis.law.design.predictor.delayed.polynomials()[1])).max() > 1 - 1e-6


@claim(r"A Smith predictor cannot stabilize an unstable plant: .*")
def smith_unstable(analysis):
    return not analysis.stable


@claim(r"The model has no delay, so the Smith predictor is idle\.")
def smith_idle(analysis):
    plain = replace(analysis.project.controller, smith=False)
    return run(analysis, steps=30).u == pytest.approx(run(analysis, steps=30, controller=plain).u)


@claim(r"The plant is stable and wholly cancelled, so these poles need no feedback at all, .*")
def no_feedback(analysis):
    return not run(analysis, LOAD, 50).u.any()


@claim(r"With no estimator the integral sums H·x, .* leaves a lasting error\..*")
def integral_misses_load(analysis):
    return abs(run(analysis, LOAD).y[-1]) > 0.01


@claim(r"The controller's (.*?) has no anti-windup, so it winds up while u is at a limit\. Choose .*?calculation\.")
def winds_up(analysis, part):
    """Hold the loop open on an error that the limits cannot answer, and compare how far v goes past them."""
    law = analysis.law
    angle = max(abs(np.angle(1 + law.feedback.delta_zpk.poles))) if part == "resonant term" else 0.0
    size = 1e3 * max(map(abs, law.limits))
    count = len(plain_program(law).measurements)

    def last_v(method):
        project = replace(analysis.project, controller=replace(analysis.project.controller, anti_windup=method))
        machine, sizes = Interpreter(plain_program(control_law(project))), []
        for k in range(4000):
            machine.step(0.0, [size * math.cos(angle * k)] * count)
            sizes.append(abs(machine.value("v")))
        return np.nan_to_num(np.max(sizes[-500:]), nan=math.inf)

    return last_v("none") > 3 * max(last_v("conditional"), last_v("back-calculation"))


def untrue_parts(analysis, advice, tally):
    """Check each sentence against the claim that it begins. New advice with no claim here fails."""
    while advice:
        found = next(
            ((match, check) for pattern, check in CLAIMS.items() if (match := re.match(pattern, advice))), None
        )
        if found is None:
            yield f"unchecked: {advice}"
            return
        match, check = found
        tally[check.__name__] += 1
        if not check(analysis, *match.groups()):
            yield match[0]
        advice = advice[match.end() :]


def test_all_advice_is_true():
    tally, wrong = Counter(), []
    for analysis in ordinary_analyses(int(os.environ.get("ZLOCUS_DESIGNS", 400)), seed=1):
        project = analysis.project
        for advice in analysis.warnings:
            with np.errstate(all="ignore"):
                for words in untrue_parts(analysis, advice, tally):
                    wrong.append(f"{words} | {project.plant}, h = {project.sample_time}, {project.controller}")
    print(f"{sum(tally.values())} claims of {len(tally)} kinds: {dict(tally)}")
    assert not wrong, "\n".join(wrong)
    assert len(tally) >= 22


@pytest.mark.parametrize("delay", [0.5, 1.0, 2.0, 4.0])
@pytest.mark.parametrize("period", [0.05, 0.1, 0.25])
def test_a_pid_with_dead_time_does_not_ring(delay, period):
    amigo = Pid(0.2 + 2.25 / delay, delay * (0.4 * delay + 4) / (delay + 0.5), 2.5 * delay / (0.3 * delay + 5))
    analysis = analysis_of(f"exp(-{delay}s)/(5s+1)", period, amigo)
    assert analysis.stable
    assert not any("Ringing" in advice for advice in analysis.warnings)


HIDDEN_FROM_Y = Matrices((("1", "0"), ("0", "-2")), (("1",), ("1",)), (("0", "1"),))
OUT_OF_REACH = Matrices((("1", "0"), ("0", "-2")), (("0",), ("1",)), (("1", "1"),))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((HIDDEN_FROM_Y, 0.01, StateFeedback(("0.9", "0.95"))), "can stabilize"),
        ((HIDDEN_FROM_Y, 0.01, StateFeedback(K=(0.0, 1.0))), "can stabilize"),
        (("1/(s+1)^2", 0.1, Rst(("0.8", "0.7"), True, 2.0)), "Integral action"),
        (("1/(s+1)^2", 0.1, Rst(("0.8", "0.7"), False, 2.0)), "Integral action"),
        (("-1/(s+1)", 0.1, "0.5"), "Integral action"),
        (("1/(s^2+1)", 0.1, Emulation("0.1(s^2+0.01s+1)/(s+1)^2")), "cancels"),
    ],
)
def test_what_would_be_false_is_not_said(arguments, words):
    assert not any(words in advice for advice in analysis_of(*arguments).warnings)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((OUT_OF_REACH, 0.01, StateFeedback(K=(1.0, 1.0))), "u does not reach"),
        ((HIDDEN_FROM_Y, 0.01, "1"), "stabilize it from y"),
        (("1/(s^2+pi^2)", 1.0, "0.1"), "at this sample time"),
        (("-1/(s+1)", 0.1, "0.5"), "wrong way: it settles at −1,"),
        (("1/(s+1)", 0.001, Emulation("(s^2+200s+5655^2)/(s^2+3000s+5655^2)")), "notch at 900 Hz lies above Nyquist"),
        (("1/s^2", 0.1, StateFeedback(Q=(0.0, 1.0))), "z = 1 has no weight in Q"),
        (
            ("1/(0.002s+1)", 2e-4, Emulation("1+200s/(s^2+(100pi)^2)", prewarp=2000.0)),
            "from 50 Hz (314.2 rad/s) to 50.66",
        ),
    ],
)
def test_what_is_true_is_said(arguments, words):
    assert any(words in advice for advice in analysis_of(*arguments).warnings)


def test_with_no_estimator_the_integral_misses_a_load_at_the_output():
    controller = StateFeedback(("0.8", "0.7"), integral=True)
    at_input = project_of("1/(s+1)", 0.1, controller, simulation=LOAD)
    at_output = replace(at_input, load="1")
    estimating = replace(at_output, controller=replace(controller, estimator_poles=("0.5",)))
    for project, offset in ((at_input, 0), (at_output, 1), (estimating, 0)):
        assert run_of(project, 300).y[-1] == pytest.approx(offset, abs=1e-9)
        assert any("sums H·x" in advice for advice in analyze_without_locus(project).warnings) == bool(offset)
