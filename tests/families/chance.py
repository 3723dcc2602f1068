"""How often an ODE fit's intervals cover the truth, on outbreaks of whole people.

`python -m tests.families.chance 100` fits that many of each kind, and sums up.
"""

import sys
import time
import warnings

import numpy as np

import epikit as ek


def sir(beta, gamma, people, cases, days, contact="beta", **more):
    return ek.Model(
        "SIR",
        flows=[f"S -> I: {contact}*S*I/N", "I -> R: gamma*I"],
        params={"beta": beta, "gamma": gamma, **more},
        initial={"S": people - cases, "I": cases, "R": 0},
        t_end=days,
    )


def outbreaks(model, kind, count, seed):
    """Return the daily counts of outbreaks that took off: exact ones, unless a rate uses t."""
    how = {"method": "gillespie"}
    if model.equations.uses_time:
        model, how = model.with_noise(ek.noise.Demographic()), {"dt": 0.01, "negative": "clip"}
    days = np.arange(model.t_end + 1)
    run = ek.simulate(
        model, paths=3 * count, seed=seed, save_at=days, count=["S -> I"], warn=False, **how
    )
    counts = run["I"] if kind == "prevalence" else np.diff(run["S -> I"], prepend=0)
    return counts[run["S -> I"][:, -1] > 100][:count].round()


def trial(model, kind, count, *, seed=1, free=("beta", "gamma"), **options):
    """Return, for each name, how many intervals cover it, and their median half-width in SDs."""
    observe = "I" if kind == "prevalence" else "S -> I"
    with warnings.catch_warnings(action="ignore"):
        fits = [
            ek.fit(model, counts, observe=observe, kind=kind, free=free, starts=1, **options)
            for counts in outbreaks(model, kind, count, seed)
        ]
    found = {}
    for name in free:
        truth = {**model.params, **model.initial}[name]
        low, high = np.transpose([fit.intervals[name] for fit in fits])
        spread = np.std(np.log([fit.params[name] for fit in fits]))
        covered = int(np.sum((low <= truth) & (truth <= high)))
        found[name] = covered, float(np.median(np.log(high / low)) / 2 / spread)
    return found


TOWN = sir(0.5, 0.2, 5000, 5, 60)
LOCKDOWN = sir(0.5, 0.2, 50_000, 20, 60, "beta*(1 - cut*step(t - when))", cut=0.7, when=20.3)
CASES = {
    "town": (TOWN, {}),
    "town, chance=False": (TOWN, {"chance": False}),
    "town, Poisson loss": (TOWN, {"loss": "poisson"}),
    "town, free start": (TOWN, {"free": ("beta", "gamma", "I")}),
    "school": (sir(1.7, 0.45, 763, 3, 13), {}),
    "slow start": (sir(0.3, 0.2, 20_000, 10, 150), {}),
    "one case": (sir(0.6, 0.2, 2000, 1, 50), {}),
    "city": (sir(0.4, 0.2, 500_000, 100, 100), {}),
    "lockdown": (LOCKDOWN, {"free": ("beta", "cut", "when")}),
}

if __name__ == "__main__":
    for title, (model, options) in CASES.items():
        for kind in ("incidence", "prevalence"):
            began, count = time.perf_counter(), int(sys.argv[1])
            found = trial(model, kind, count, seed=int(*sys.argv[2:] or [1]), **options)
            rows = ", ".join(f"{name} {n} ({width:.1f} SD)" for name, (n, width) in found.items())
            print(f"{title}, {kind}: {rows}; {(time.perf_counter() - began) / count:.2f} s a fit")
