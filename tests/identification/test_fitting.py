import numpy as np
import pytest
from scipy import signal

from support.logs import lag_step, logged
from support.loops import assert_same_roots
from zlocus.errors import InputError
from zlocus.identification.discrete_fit import fit_discrete
from zlocus.identification.frequency_fit import MeasuredResponse, fit_response
from zlocus.identification.logs.record import Record
from zlocus.identification.time_fit import fit_process
from zlocus.notation.expression import read_model


def ringing(frequency, damping):
    turning = frequency * np.sqrt(1 - damping**2)
    return lambda t: (
        1
        - np.exp(-damping * frequency * t) * (np.cos(turning * t) + damping * frequency / turning * np.sin(turning * t))
    )


KNOWN = {
    "one lag": ("fopdt", lag_step, {"tau": 8}),
    "two lags": ("sopdt", lambda t: 1 - (9 * np.exp(-t / 9) - 3 * np.exp(-t / 3)) / 6, {"tau1": 9, "tau2": 3}),
    "oscillating": ("sopdt", ringing(0.6, 0.3), {"wn": 0.6, "zeta": 0.3}),
    "hardly damped": ("sopdt", ringing(2.5, 0.02), {"wn": 2.5, "zeta": 0.02}),
    "integrating": ("ipdt", lambda t: t, {}),
    "integrating with a lag": ("ifopdt", lambda t: t - 4 * lag_step(t, 4.0), {"tau": 4}),
}


@pytest.mark.parametrize("name", KNOWN)
def test_exact_data_at_uneven_times_gives_the_exact_plant(name):
    kind, step, numbers = KNOWN[name]
    fit = fit_process(Record(*logged(step, gain=-1.5, jitter=0.45)), kind)
    assert fit.parameters == pytest.approx({"K": -1.5, "L": 2.3, **numbers}, rel=2e-4)
    assert float(read_model(fit.plant, fit.parameters).low_frequency()[0]) == pytest.approx(-1.5, rel=2e-4)


def test_the_errors_are_those_that_repeated_tests_show():
    fits = [fit_process(Record(*logged(noise=1.0, seed=seed, count=150)), "fopdt", 10.0) for seed in range(30)]
    for index, truth in enumerate((1.5, 8.0, 2.3)):
        misses = [(fit.estimates[index].value - truth) / fit.estimates[index].error for fit in fits]
        assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.4


@pytest.mark.parametrize("later", [(), ((50.0, -15.0),)])
def test_an_input_that_was_already_on(later):
    t, u, y = logged(steps=((0.0, 30.0), *later))
    fit = fit_process(Record(t, u - 10, y), "fopdt")
    assert fit.parameters == pytest.approx({"K": 1.5, "tau": 8, "L": 2.3}, rel=1e-3)
    assert "already on" in fit.notes[-1]


def test_repeated_times_and_a_long_delay_under_a_busy_input():
    times = np.sort(np.random.default_rng(2).uniform(1, 95, 40))
    t, u, y = logged(
        lambda t: lag_step(t, 0.7), delay=17.0, steps=list(zip(times, [5.0, -5.0] * 20, strict=True)), count=1000
    )
    rows = np.sort(np.append(np.arange(1000), [3, 500, 501]))
    fit = fit_process(Record(t[rows], u[rows], y[rows]), "fopdt")
    assert fit.parameters == pytest.approx({"K": 1.5, "tau": 0.7, "L": 17}, rel=1e-3)


@pytest.mark.parametrize(
    ("zeros", "poles", "delay"),
    [([], [0.9], 0), ([0.3], [0.8, -0.6], 3), ([1.3, 0.2], [0.95, 0.7 + 0.5j, 0.7 - 0.5j], 1)],
)
def test_a_discrete_plant_under_output_noise(zeros, poles, delay):
    chance = np.random.default_rng(3)
    u = np.append(np.zeros(10), np.repeat(chance.choice([-1.0, 1.0], 400), 3))
    y = signal.lfilter(np.append(np.zeros(delay + 1), np.poly(zeros)), np.poly(poles).real, u)
    y += 5 + 0.02 * y.std() * chance.standard_normal(len(y))
    fit = fit_discrete(Record(0.1 * np.arange(len(u)), u, y), len(poles))
    model = read_model(fit.plant)
    assert (fit.sample_time, model.lag) == (0.1, delay)
    assert_same_roots(model.poles, poles, 0.02)
    assert_same_roots(model.zeros, zeros, 0.1)


@pytest.mark.parametrize(
    ("zeros", "poles", "delay"),
    [([], [-60, -2000], 0), ([-30], [0, -5, -900], 0), ([-3 + 200j, -3 - 200j], [-40, -10 + 500j, -10 - 500j], 1e-3)],
)
def test_a_noisy_frequency_response(zeros, poles, delay):
    chance, frequency = np.random.default_rng(4), np.geomspace(1, 5000, 300)
    values = signal.freqs_zpk(zeros, poles, 700, frequency)[1] * np.exp(-1j * frequency * delay)
    logs = np.log(abs(values)) + 1j * np.unwrap(np.angle(values)) + [1, 1j] @ chance.normal(0, 0.01, (2, 300))
    fit = fit_response(MeasuredResponse(frequency, logs), len(poles), len(zeros))
    model = read_model(fit.plant)
    assert_same_roots(model.poles, poles, 0.02)
    assert_same_roots(model.zeros, zeros, 0.02)
    assert (float(model.gain), float(model.dead_time)) == pytest.approx((700, delay), rel=0.02)


def test_a_test_without_information_is_refused_or_called_poor():
    t, u, y = logged()
    with pytest.raises(InputError, match="input never changes"):
        fit_process(Record(t, 0 * u, y), "fopdt")
    with pytest.raises(InputError, match="output never changes"):
        fit_process(Record(t, u, 0 * y), "fopdt")
    assert "poor" in " ".join(fit_process(Record(*logged(gain=0.0, noise=1.0)), "fopdt").notes)
