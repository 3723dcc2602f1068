"""Outbreaks in units from hours to years, simulated with no options, beside SciPy's solution.

`python -m tests.families.defaults 200` tries that many, and sums up.
"""

import sys
import warnings

import numpy as np
from scipy.integrate import solve_ivp

import epikit as ek

DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "year": 365}


def draw(seed):
    """Return an SIR, SEIR or seasonal model, with its true peak and final size."""
    rng = np.random.default_rng(seed)
    unit = rng.choice([*DAYS_IN.values()])
    gamma, alpha = unit / np.exp(rng.uniform(np.log(1.5), np.log(20), 2))
    beta, people = gamma * np.exp(rng.uniform(np.log(1.2), np.log(18))), 10 ** rng.integers(3, 8)
    cases, is_latent, is_seasonal = rng.integers(1, 11), rng.random() < 0.5, seed % 3 == 2
    a, year = is_seasonal * rng.uniform(0.1, 0.8), 365 / unit
    waning = is_seasonal * rng.choice([0, 0.5, 2]) / year
    # Half keep the default horizon, whatever it is in days.
    t_end = 100 if rng.random() < 0.5 else year * rng.uniform(0.5, 5)
    contact = "beta*(1 + a*cos(2*pi*t/year))" if is_seasonal else "beta"
    stages = ["S -> E: force*S", "E -> I: alpha*E"] if is_latent else ["S -> I: force*S"]
    model = ek.Model(
        "drawn",
        flows=[*stages, "I -> R: gamma*I", "R -> S: waning*R"],
        where={"force": f"{contact}*I/N"},
        params={"beta": beta, "gamma": gamma, "alpha": alpha}
        | {"a": a, "year": year, "waning": waning, "sigma": 1e-8},
        initial={"S": people - cases, **({"E": 0} if is_latent else {}), "I": cases, "R": 0},
        t_end=t_end,
    )

    def slopes(t, x):  # in logarithms, for the troughs between waves
        S, E, I = np.exp(x)
        new = beta * (1 + a * np.cos(2 * np.pi * t / year)) * S / people
        onset = np.exp(x[1] - x[2]) * alpha if is_latent else new
        exposed = new * np.exp(x[2] - x[1]) - alpha if is_latent else 0
        return [waning * (people - S - E - I) / S - new * I / S, exposed, onset - gamma]

    start = np.log([people - cases, 1e-9, cases])
    with np.errstate(all="ignore"):
        found = solve_ivp(
            slopes, (0, t_end), start, "LSODA", rtol=1e-10, atol=1e-11, dense_output=True
        )
    steps = np.linspace(found.t[:-1], found.t[1:], 5).ravel()
    return model, np.exp(found.sol(steps)[2].max()), people - np.exp(found.y[0, -1])


def errors(seed):
    """Return the worse error of the peak and the final size: without noise, and with a trace."""
    model, peak, size = draw(seed)
    found = []
    for noise in ([], [ek.noise.Proportional({"I": "sigma"})]):
        try:
            with warnings.catch_warnings(action="error"):
                run = ek.simulate(model.with_noise(*noise), seed=seed)
        except ValueError:
            found.append(np.nan)
            continue
        found.append(max(abs(run["I"].max() / peak - 1), abs(run["N - S"][0, -1] / size - 1)))
    return found


if __name__ == "__main__":
    table = np.array([errors(seed) for seed in range(int(sys.argv[1]))])
    for name, column in zip(("without noise", "with negligible noise"), table.T, strict=True):
        print(f"{name}: worst error {np.nanmax(column):.2%}, {np.isnan(column).sum()} refused")
