"""Random ODEs with steps, pulse trains and bumps, whose solutions are known without the kit.

`python -m tests.families.pulses 1000` tries that many, and sums up.
"""

import math
import sys
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import expm
from scipy.special import erf, expit

import epikit as ek
from epikit.fitting.predictor import predictor

TOLERANCE = 1e-5


@dataclass
class Shape:
    """A function of time as `text`, its exact `area` from 0 to t, and where a 0-or-1 one flips."""

    text: str
    area: object
    flips: np.ndarray = None


@dataclass
class Draw:
    """A horizon, a step, and a feature's place `c` and width `w`, which is at least `dt`."""

    rng: np.random.Generator
    T: float
    dt: float
    c: float
    w: float


def spread(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def on_during(text, opens, closes):
    opens, closes = np.maximum(np.atleast_1d(opens), 0), np.maximum(np.atleast_1d(closes), 0)

    def area(t):
        return (np.clip(t[:, None], opens, closes) - opens).sum(axis=1)

    return Shape(text, area, np.r_[opens, closes])


def box(d):
    width = d.w * d.rng.choice([1, 1e-2])  # a step is met however soon the next one comes
    return on_during(f"step(t - c) - step(t - c - {width})", d.c, d.c + width)


def backward_box(d):
    return on_during("step(2*c + 2*w - 2*t)*step(3*t - 3*c)", d.c, d.c + d.w)


def parabola(d):
    return on_during("step((w/20)^2 - (t - c)^2)", d.c - d.w / 20, d.c + d.w / 20)


def nested(d):
    return on_during("step(step(t - c)*(c + 2*w - t) - w)", d.c, d.c + d.w)


def train(d):
    period = d.T / d.rng.uniform(1, 30)
    half = min(d.w, period / 3) / 2 * d.rng.choice([1, 0.1])
    speed, peaks = 2 * math.pi / period, period * (np.arange(32) + 0.25)
    text = f"step(sin({speed}*t) - {math.cos(speed * half)})"
    half = math.acos(math.cos(speed * half)) / speed  # as rounding left it
    return on_during(text, peaks - half, peaks + half)


def gaussian(d):
    def area(t):
        return d.w * math.sqrt(math.pi) / 4 * (erf(2 * (t - d.c) / d.w) + erf(2 * d.c / d.w))

    return Shape("exp(-(2*(t - c)/w)^2)", area)


def lorentzian(d):
    def area(t):
        return d.w / 2 * (np.arctan(2 * (t - d.c) / d.w) + np.arctan(2 * d.c / d.w))

    return Shape("1/(1 + (2*(t - c)/w)^2)", area)


def soft_box(d):
    def rise(t):
        x = 8 * (t - d.c) / d.w
        bounded = np.minimum(x, 100)
        return d.w / 8 * (np.logaddexp(0, bounded) - np.logaddexp(0, bounded - 8))

    text = "1/(1 + exp(-8*(t - c)/w)) - 1/(1 + exp(-8*(t - c - w)/w))"
    return Shape(text, lambda t: rise(t) - rise(0))


def tent(d):
    def area(t):
        x = np.clip((t - d.c) / d.w, 0, 1)
        return d.w * np.where(x < 0.5, x**2 / 2, 0.25 - (1 - x) ** 2 / 2)

    return Shape("max(0, min(t - c, c + w - t))/w", area)


def fading_dose(d):
    def area(t):
        return -d.w * np.expm1(-np.maximum(t - d.c, 0) / d.w)

    return Shape("step(t - c)*exp(-max(t - c, 0)/w)", area)


def season(d):
    speed = 2 * math.pi * d.rng.uniform(1, 30) / d.T
    return Shape(f"1 + cos({speed}*t)", lambda t: t + np.sin(speed * t) / speed)


def bump_set_by_a_state(d):
    """X grows at half the speed of time, so t - X passes c/2 at t = c."""
    return Shape("exp(-(4*(t - X - c/2)/w)^2)", gaussian(d).area)


# Each of these returns flows, a start, and the last state's exact values. `k` is the height.


def vaccination(d, shape, k, size):
    def exact(t):
        return -size * np.expm1(-k * shape.area(t))

    return [f"S -> V: k*S*({shape.text})"], {"S": size, "V": 0}, exact


def infection(d, shape, k, size):
    def exact(t):
        return size * expit(k * shape.area(t) - math.log(99))

    return [f"S -> I: k*({shape.text})*S*I/N"], {"S": 0.99 * size, "I": 0.01 * size}, exact


def decay(d, shape, k, size):
    recovery = spread(d.rng, 0.01, 30) / d.T

    def exact(t):
        return size * np.exp(k * shape.area(t) - recovery * t)

    return [f"-> I: k*({shape.text})*I", f"I ->: {recovery}*I"], {"I": size}, exact


def chain(d, shape, k, size):
    """A stiff linear chain, by matrix exponentials from flip to flip."""
    onset, back = spread(d.rng, 1, 1e6) / d.T, spread(d.rng, 0.01, 3) / d.T

    def exact(t):
        found = {0.0: np.array([size, 0, 0])}
        for a, b in pairwise(np.unique([0, *t, *shape.flips[shape.flips < t[-1]]])):
            rate = k * round(np.diff(shape.area(np.array([a, b])))[0] / (b - a))
            matrix = np.array([[-rate, 0, back], [rate, -onset, 0], [0, onset, -back]])
            found[b] = expm(matrix * (b - a)) @ found[a]
        return np.array([found[time][2] for time in t])

    flows = [f"S -> E: k*S*({shape.text})", f"E -> R: {onset}*E", f"R -> S: {back}*R"]
    return flows, {"S": size, "E": 0, "R": 0}, exact


STEPS = [box, backward_box, parabola, nested, train]
BUMPS = [gaussian, lorentzian, soft_box, tent, fading_dose, season, bump_set_by_a_state]


def trial(seed):
    """Return a random model's family, its largest errors by simulate and by fit, and its notes."""
    rng = np.random.default_rng(seed)
    form = (STEPS + BUMPS)[seed % len(STEPS + BUMPS)]
    system = rng.choice([vaccination, infection, decay] + [chain] * (form in STEPS))
    T = spread(rng, 1e-2, 1e4)
    dt = T / spread(rng, 100, 1e4 if form is bump_set_by_a_state else 1e6)
    d = Draw(rng, T, dt, c=rng.uniform(0.05, 0.8) * T, w=min(dt * spread(rng, 1, 10), T / 20))
    shape = form(d)
    k = spread(rng, 0.1, 10) / shape.area(np.array([T]))[0]
    flows, start, exact = system(d, shape, k, spread(rng, 1e-2, 1e7))
    name, drift = [*start][-1], {"X": "0.5"} if form is bump_set_by_a_state else {}
    model = ek.Model(
        f"{form.__name__}, {system.__name__}",
        flows=flows,
        drift=drift,
        params={"k": 1, "c": 1, "w": 1},
        initial=start | dict.fromkeys(drift, 0),
        t_end=T,
        dt=dt,
    ).with_params(k=k, c=d.c, w=d.w)

    times = np.append(np.sort(rng.uniform(0, T, rng.choice([0, 3, 50, 2000]))), T)
    run = ek.simulate(model, save_at=times, warn=False)
    fitted, note = predictor(model, name, "prevalence", 1).with_note(model, times, times)
    right = exact(times)
    # A fit ignores errors far below the start. A run is right on a log axis too.
    least = 1e-4 * min(filter(None, start.values()))
    errors = [
        np.max(abs(found - right) / np.maximum(abs(right), floor))
        for found, floor in ((run[name][0], 0 if system is decay else least), (fitted, least))
    ]
    return model.name, *np.nan_to_num(errors, nan=np.inf), [*run.notes, *filter(None, [note])]


def main(count):
    trials = {seed: trial(seed) for seed in range(count)}
    names, simulated, fitted, notes = zip(*trials.values(), strict=True)
    bad = {seed: found for seed, found in trials.items() if max(found[1:3]) > TOLERANCE or found[3]}
    for seed, found in bad.items():
        print(seed, *found)
    print(f"{count} models of {len(set(names))} families")
    print(f"worst relative error: simulate {max(simulated):.1e}, fit {max(fitted):.1e}")
    print(f"misses, beyond {TOLERANCE:g}: {(np.maximum(simulated, fitted) > TOLERANCE).sum()}")
    print(f"with notes: {sum(map(bool, notes))}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
