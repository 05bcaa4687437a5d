"""Tests on plants whose numbers are known, by closed forms that share nothing with the fitting."""

import numpy as np

STEPS = ((5.0, 30.0), (40.0, -20.0), (70.0, 12.0))


def lag_step(t, lag=8.0):
    return 1 - np.exp(-t / lag)


def logged(step=lag_step, gain=1.5, delay=2.3, steps=STEPS, noise=0.0, seed=1, count=400, jitter=0.0, span=100.0):
    """Return time, input and output. The input starts at 10 and the output at 21.5."""
    chance = np.random.default_rng(seed)
    t = np.linspace(0, span, count + 1)[:-1]
    t = t + jitter * (t > 0) * chance.uniform(-1, 1, count) * span / count
    u, y = np.full(count, 10.0), 21.5 + noise * chance.standard_normal(count)
    for time, size in steps:
        start = t[t >= time][0]
        u += size * (t >= start)
        y += gain * size * step(np.maximum(t - start - delay, 0.0))
    return t, u, y


def as_text(columns, heading="time,u,y", line="{:.6g},{:.6g},{:.8g}"):
    return "\n".join([*[heading] * bool(heading), *(line.format(*row) for row in zip(*columns, strict=True))]) + "\n"
