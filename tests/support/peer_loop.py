"""A small sampled loop worked out with SciPy and NumPy's polynomials. It shares no code with zlocus."""

import numpy as np
from scipy import optimize, signal

_BETWEEN_SAMPLES = 200


def decibels(values):
    return 20 * np.log10(abs(values))


def degrees_along(response, frequency, start):
    """Return the continuous phase at these frequencies, on the branch that is nearest to `start` at low frequency."""
    grid = np.union1d(np.geomspace(frequency.min() / 10, frequency.max(), 4000), frequency)
    phase = np.degrees(np.unwrap(np.angle(response(grid))))
    return np.interp(frequency, grid, phase - 360 * round((phase[0] - start) / 360))


def ratio_at(ratio, x):
    return np.polyval(ratio[0], x) / np.polyval(ratio[1], x)


def discretized(ratio, sample_time, method):
    above, below, _ = signal.cont2discrete(ratio, sample_time, method)
    return np.trim_zeros(np.where(abs(above[0]) < 1e-14, 0, above[0]), "f"), below


def filtered(ratio, inputs):
    """Return the response of a ratio of polynomials in z to a sequence."""
    above, below = ratio
    return signal.lfilter(np.concatenate([np.zeros(len(below) - len(above)), above]), below, inputs)


def step_in_s(ratio, times):
    """Return the step response of a ratio in s, by partial fractions. Its poles must be distinct and not zero."""
    residues, poles, _ = signal.residue(ratio[0], np.append(ratio[1], 0), tol=1e-9)
    return (np.exp(np.outer(times, poles)) @ residues).real


class PeerLoop:
    """The plant is a ratio of polynomials in s, and the controller one in z."""

    def __init__(self, plant, sample_time, controller):
        self.plant, self.sample_time, self.controller = plant, sample_time, controller
        self.sampled = discretized(plant, sample_time, "zoh")
        self.above, self.below = (np.polymul(*pair) for pair in zip(self.sampled, controller, strict=True))
        self.characteristic = np.polyadd(self.below, self.above)
        self.poles = np.roots(self.characteristic)
        self.nyquist = np.pi / sample_time

    def gain(self, frequency):
        z = np.exp(1j * np.asarray(frequency) * self.sample_time)
        return ratio_at(self.sampled, z) * ratio_at(self.controller, z)

    def magnitude(self, frequency):
        return decibels(self.gain(frequency))

    def phase(self, frequency):
        """Return the phase in degrees, which starts at −90° since the loop must have one integrator."""
        return degrees_along(self.gain, np.atleast_1d(frequency), -90)

    @property
    def crossover(self):
        return optimize.brentq(self.magnitude, 1e-3, 0.9 * self.nyquist)

    @property
    def phase_crossover(self):
        return optimize.brentq(lambda at: self.phase(at)[0] + 180, self.crossover, 0.99 * self.nyquist)

    def samples(self, count, load=False):
        """Return y(k) and u(k) after a unit step of the reference, or of a load at the plant's input."""
        if load:
            aboves = np.polymul(self.sampled[0], self.controller[1]), -self.above
        else:
            aboves = self.above, np.polymul(self.controller[0], self.sampled[1])
        return [filtered((above, self.characteristic), np.ones(count)) for above in aboves]

    def output(self, times, load=False):
        """Return y(t), between the samples too."""
        count = int(np.max(times) / self.sample_time) + 2
        return self.driven(self.samples(count, load)[1] + float(load), times)

    def driven(self, inputs, times):
        """Return the plant's output at these times, for inputs that are each held for a sample."""
        step = self.sample_time / _BETWEEN_SAMPLES
        fine = signal.cont2discrete(signal.tf2ss(*self.plant), step, "zoh")
        output = signal.dlsim(fine, np.repeat(inputs, _BETWEEN_SAMPLES))[1].ravel()
        return np.interp(times, np.arange(len(output)) * step, output)
