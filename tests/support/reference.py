"""A sampled loop worked out in mpmath, with expanded polynomials and brute precision. It shares no code with zlocus.

Polynomials are lists in falling powers. The plant's poles must be distinct.
"""

from functools import reduce

from mpmath import MPContext

mp = MPContext()
mp.dps = 260
TINY = mp.mpf(10) ** -60


def times(first, second):
    product = [mp.zero] * (len(first) + len(second) - 1)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            product[i + j] += a * b
    return product


def plus(first, second, weight=1):
    pad = len(first) - len(second)
    return [a + weight * b for a, b in zip([0] * -pad + first, [0] * pad + second, strict=True)]


def from_roots(roots):
    return reduce(times, ([1, -root] for root in roots), [mp.one])


def at(polynomial, x):
    return reduce(lambda total, coefficient: total * x + coefficient, polynomial, mp.zero)


def roots_of(polynomial):
    """Find the roots by Aberth's iteration, from circles of many sizes."""
    while polynomial and polynomial[0] == 0:
        polynomial = polynomial[1:]
    order = len(polynomial) - 1
    slope = [coefficient * (order - power) for power, coefficient in enumerate(polynomial[:-1])]
    roots = [mp.expj(0.5 + 2.4 * i) * mp.mpf(10) ** (3 - 12 * i / order) for i in range(order)]
    moving = set(range(order))
    for _ in range(2000):
        for i in sorted(moving):
            newton = at(polynomial, roots[i]) / at(slope, roots[i])
            step = newton / (1 - newton * sum(1 / (roots[i] - other) for other in roots if other is not roots[i]))
            roots[i] -= step
            if abs(step) <= TINY * abs(roots[i]):
                moving.remove(i)
        if not moving:
            return roots
    raise ArithmeticError("the reference did not converge")


def substituted(polynomial, above, below, order):
    """Return polynomial(above/below) · below^order."""
    padded = [0] * (order + 1 - len(polynomial)) + polynomial
    total, power = [padded[0]], [mp.one]
    for coefficient in padded[1:]:
        power = times(power, below)
        total = plus(times(total, above), power, coefficient)
    return total


def offsets_of(polynomial):
    """Return the polynomial's roots, less 1."""
    return roots_of(substituted(polynomial, [1, 1], [1], len(polynomial) - 1))


def is_schur(polynomial):
    row = [mp.re(coefficient) for coefficient in polynomial]
    while len(row) > 1:
        reflection = row[-1] / row[0]
        if abs(reflection) >= 1:
            return False
        row = [a - reflection * b for a, b in zip(row, reversed(row), strict=True)][:-1]
    return True


def integral(pole, time):
    return mp.expm1(pole * time) / pole if pole else time


class ReferenceLoop:
    """A strictly proper plant gain·Π(s − zero)/Π(s − pole)·exp(−dead_time·s) under a controller above/below in z."""

    def __init__(self, gain, zeros, poles, dead_time, period, above, below):
        self.poles, self.period, self.dead_time = poles, period, dead_time
        self.residues = [gain * at(from_roots(zeros), p) / at(from_roots(q for q in poles if q != p), p) for p in poles]
        self.images = [mp.exp(pole * period) for pole in poles]
        lag = int(mp.ceil(dead_time / period - TINY))
        early = lag * period - dead_time if abs(lag * period - dead_time) > TINY else 0
        # Within a period, the input changes from the older sample to the newer one `early` before its end.
        self.plant_above = [mp.zero]
        for index, (pole, residue) in enumerate(zip(poles, self.residues, strict=True)):
            newer = integral(pole, early)
            others = from_roots(self.images[:index] + self.images[index + 1 :])
            self.plant_above = plus(self.plant_above, times([newer, integral(pole, period) - newer], others), residue)
        self.plant_above = [mp.re(coefficient) for coefficient in self.plant_above[0 if early else 1 :]]
        self.plant_below = [mp.re(coefficient) for coefficient in from_roots(self.images)] + [0] * lag
        self.controller_above = above
        self.above, self.below = times(self.plant_above, above), times(self.plant_below, below)
        self.closed_offsets = offsets_of(self.characteristic())

    def characteristic(self, factor=1):
        return plus(self.below, self.above, factor)

    def gain_at(self, frequency):
        z = mp.expj(frequency * self.period)
        return at(self.above, z) / at(self.below, z)

    def crossovers(self):
        """Return the frequencies strictly between 0 and Nyquist where |L| = 1, and those where L is negative."""
        order = len(self.below) - 1
        above, below = (substituted(p, [1j, 1], [-1j, 1], order) for p in (self.above, self.below))
        conjugate_above, conjugate_below = ([mp.conj(c) for c in p] for p in (above, below))
        magnitude = [mp.re(c) for c in plus(times(above, conjugate_above), times(below, conjugate_below), -1)]
        phase = [mp.im(c) for c in times(above, conjugate_below)]
        real = self._frequencies(phase[1::2])
        return self._frequencies(magnitude[::2]), [w for w in real if mp.re(self.gain_at(w)) < 0]

    def _frequencies(self, polynomial):
        """Return the frequencies that are roots of a polynomial in tan²(ωh/2)."""
        while abs(polynomial[-1]) < mp.mpf(10) ** (20 - mp.dps) * max(map(abs, polynomial)):
            polynomial = polynomial[:-1]
        squares = [root.real for root in roots_of(polynomial) if abs(root.imag) < TINY**0.5 * root.real]
        return sorted(2 * mp.atan(mp.sqrt(square)) / self.period for square in squares)

    def output(self, time):
        """Return the step response at any time."""
        if time <= self.dead_time:
            return 0.0
        sample = int((time - self.dead_time) / self.period)
        since = time - self.dead_time - sample * self.period
        points = [mp.one] + [1 + offset for offset in self.closed_offsets]
        lag = len(self.plant_below) - 1 - len(self.poles)
        total = 0
        for point in points:
            weight = at(self.controller_above, point) * point ** (sample + lag)
            weight /= self.characteristic()[0] * mp.fprod(point - other for other in points if other is not point)
            for index, (pole, residue) in enumerate(zip(self.poles, self.residues, strict=True)):
                others = mp.fprod(point - image for i, image in enumerate(self.images) if i != index)
                state = mp.exp(pole * since) * integral(pole, self.period)
                total += weight * residue * others * (state + integral(pole, since) * (point - self.images[index]))
        return float(mp.re(total))
