"""The CPU that one slider move costs, in the kit and in the usual kind of lesson."""

import io
import statistics
import time
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
import sdeint

import epikit as ek
from epikit.solvers.randomness import BROWNIAN, generator
from epikit.views.plots.run import VIEWS
from tests.bench.timing import race, row

OPTIONS = {"paths": 200, "t_end": 20, "dt": 0.01, "seed": 1}
SCENARIOS = {
    "din2020": "extinction",
    "chikwelu2024": "figure2",
    "bessayeh2025": "persistence",
    "nouri2022": "quiet",
    "tesfay2021": "mild_jumps",
}


def usual_lesson(model):
    """Do what an `interact` callback does: loop over sdeint, and draw a new figure."""
    f, G = model.to_sdeint()
    start, times = np.array([*model.initial.values()]), np.linspace(0, 20, 2001)
    rngs = (generator(1, path, BROWNIAN) for path in range(200))
    paths = np.array([sdeint.itoEuler(f, G, start, times, generator=rng) for rng in rngs])
    figure, axes = plt.subplots(len(start) // 3 + (len(start) % 3 > 0), 3, figsize=(8.4, 4))
    for ax, values in zip(axes.flat, paths.T, strict=False):
        low, middle, high = np.quantile(values, [0.05, 0.5, 0.95], axis=1)
        ax.fill_between(times, low, high, alpha=0.2)
        ax.plot(times, values[:, :3], times, middle)
    figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
    plt.close(figure)
    return paths


def frames():
    for paper, name in SCENARIOS.items():
        model = getattr(ek.papers, paper).scenarios[name]
        # sdeint cannot jump, so the usual lesson has the easier job there.
        smooth = model.with_noise(*(s for s in model.noise if not isinstance(s, ek.noise.Jumps)))
        began = time.process_time()
        paths = usual_lesson(smooth)
        usual = time.process_time() - began
        ends = ek.simulate(smooth, warn=False, **OPTIONS)[model.states[0]][:, -1]
        np.testing.assert_allclose(ends, paths[:, -1, 0], rtol=1e-8)

        # A transmission rate: it changes the ODE, R₀ and the growth rate as well as the paths.
        infection = next(flow.rate for flow in model.equations.flows if flow.infects)
        moved = next(p.name for p in model.equations.parameters if infection.has(p))
        costs = {}
        for view in VIEWS:
            app = ek.explore(model, sliders=[moved], view=view, **OPTIONS)
            values = cycle(model.params[moved] * np.linspace(1.01, 1.4, 40))

            def move(app=app, values=values, moved=moved):
                app.sliders[moved].value = next(values)

            before = bytes(app.image.value)
            (costs[view],) = race(
                move, rounds=30, clock=time.process_time, summary=statistics.median
            )
            assert not app.error and bytes(app.image.value) != before
        worst = max(costs.values())
        each = ", ".join(f"{view} {1000 * cost:.0f}" for view, cost in costs.items())
        result = f"at least {usual / worst:.0f}× less than {usual:.1f} s ({each} ms)"
        row(f"Slider frame, `{paper}`", result, "150×", usual >= 150 * worst)


def switching_frame():
    plain = ek.Model(
        "SIS",
        flows=["S -> I: beta*S*I", "I -> S: gamma*I"],
        params={"beta": 0.005, "gamma": 0.3, "sigma": 0.002, "low": 0.001, "up": 0.6},
        initial={"S": 90, "I": 10},
        infected=["I"],
        noise=[ek.noise.OnParameter("beta", intensity="sigma")],
    )
    regimes = ek.noise.Switching({"beta": ["low", 0.012]}, rates=[[0, "up"], [0.9, 0]])
    switching = plain.with_noise(regimes, *plain.noise)

    def mover(model, name):
        app = ek.explore(model, sliders=[name], **OPTIONS)
        values = cycle(model.params[name] * np.linspace(1.01, 1.4, 40))

        def move():
            app.sliders[name].value = next(values)
            assert not app.error

        return move

    # A switching rate's slider also moves the times of the switches.
    for what, name in (("a regime's value", "low"), ("a switching rate", "up")):
        rivals = mover(plain, "beta"), mover(switching, name)
        without, cost = race(*rivals, rounds=30, clock=time.process_time, summary=statistics.median)
        result = (
            f"{cost / without:.2f}× one without ({1000 * cost:.0f} and {1000 * without:.0f} ms)"
        )
        row(f"Slider frame with switching, {what}", result, "1.5×", cost <= 1.5 * without)
