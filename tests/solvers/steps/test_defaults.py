"""With no step and no saved times given, a run is right in any unit of time, or is refused."""

import re
import subprocess
import sys

import numpy as np
import pytest

import epikit as ek
from epikit.solvers.steps.error_estimate import largest_error, ode_paths
from tests.families.defaults import errors

TRACE = ek.noise.Proportional({"I": 0.001})


def sir(beta, gamma, *more, **options):
    return ek.Model(
        "SIR",
        flows=["S -> I: beta*S*I/N", "I -> R: gamma*I", *more],
        params={"beta": beta, "gamma": gamma},
        initial={"S": 9990, "I": 10, "R": 0},
        infected=["I"],
        **options,
    )


def peak(r0):
    return 10_000 - 10_000 / r0 * (1 + np.log(r0 * 0.999))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3, 27))
def test_a_random_outbreak_has_scipys_peak_and_final_size(seed):
    assert np.max(errors(seed)) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("method", ["ode", "euler", "milstein", "positive", "gillespie"])
def test_rates_per_year_show_their_peak(method):
    paths = 30 if method == "gillespie" else 1
    run = ek.simulate(sir(365, 73), method=method, paths=paths, seed=1)
    assert run["I"].max(axis=1).mean() == pytest.approx(peak(5), rel=0.01)
    assert len(run.t) < 1200


def test_a_first_wave_shows_in_a_run_of_fifty_years():
    births = ["-> S: 4e-5*N", *(f"{x} ->: 4e-5*{x}" for x in "SIR")]
    run = ek.simulate(sir(3, 0.2, *births), t_end=365 * 50)
    assert run["I"].max() == pytest.approx(7528, rel=0.01)


@pytest.mark.slow
def test_saved_times_do_not_keep_time_with_a_season():
    flows = ["S -> I: 20*(1 + 0.8*cos(2*pi*t))*S*I/N", "I -> S: 10*I"]
    run = ek.simulate(ek.Model("m", flows=flows, initial={"S": 990, "I": 10}, period=1), t_end=1000)
    late = run["I"][0, run.t > 990]
    assert (late.min(), late.max()) == pytest.approx((94, 713), abs=4)


def test_slight_noise_changes_little_and_the_step_is_told():
    model = sir(146, 73, noise=[TRACE], t_end=1)
    run = ek.simulate(model, seed=1)
    assert (run["I"].max(), run["R"][0, -1]) == pytest.approx((1539, 7972), rel=0.01)
    assert run.dt == model.dt < 0.001 and f"dt = {run.dt:g}" in repr(run)
    assert model.with_params(beta=0.5, gamma=0.2).dt == 0.01


def test_rates_per_second_take_longer_steps():
    model = sir(0.5 / 86400, 0.2 / 86400, t_end=1e7)
    run = ek.simulate(model, method="euler")
    assert run.dt > 10 and run["I"].max() == pytest.approx(peak(2.5), rel=0.01)
    assert list(ek.simulate(sir(0.005, 0.002), method="euler", t_end=1e4, save_at=[0.25]).t) == [
        0.25
    ]


def test_a_model_at_rest_still_gets_a_step_for_its_rates():
    noise = [ek.noise.Brownian({"X": 1})]
    model = ek.Model("m", drift={"X": "-365*X"}, initial={"X": 0}, noise=noise, t_end=0.1)
    assert ek.simulate(model, paths=4000, seed=1)["X"][:, -1].var() == pytest.approx(
        1 / 730, rel=0.1
    )


def test_loud_noise_gets_a_step_that_keeps_its_state_positive():
    model = ek.Model("m", initial={"X": 1}, noise=[ek.noise.Proportional({"X": 6})], t_end=1)
    assert ek.simulate(model, paths=200, seed=1).negative_share == 0


def test_each_regime_gets_a_step_for_its_rates():
    fast = ek.noise.Switching({"beta": [0.1, 365], "gamma": [0.1, 73]}, rates=[[0, 50], [0, 0]])
    run = ek.simulate(sir(1, 1, noise=[fast], t_end=1), seed=1, save_at=[1])
    assert run["R"][0, 0] == pytest.approx(9930, rel=0.001)


@pytest.mark.parametrize("method", ["euler", "positive"])
def test_the_predicted_error_of_a_step_is_the_real_one(method):
    model = sir(1.3, 1, t_end=40)
    (path,) = ode_paths(model, 40, None)
    run = ek.simulate(model, method=method, dt=0.005, warn=False)
    exact = ek.simulate(model, save_at=run.t)
    real = max(abs(run[x] - exact[x]).max() / np.ptp(exact[x]) for x in "SIR")
    assert largest_error(path, path.errors(method), 0.005) == pytest.approx(real, abs=0.003)


def test_a_given_step_is_kept_with_a_note_whose_advice_works():
    model = sir(146, 73, noise=[TRACE], t_end=1, dt=0.01)
    with pytest.warns(RuntimeWarning, match="too coarse"):
        run = ek.simulate(model, seed=1)
    assert run.dt == model.dt == 0.01 and run["I"].max() == pytest.approx(1818, rel=0.01)
    dt = float(re.search(r"Use dt=(\S+)\.$", run.notes[0])[1])
    assert ek.simulate(model, dt=dt, seed=1)["I"].max() == pytest.approx(1539, rel=0.01)


def test_an_ode_is_saved_on_a_given_step():
    assert list(ek.simulate(sir(1.7, 0.45), dt=1, t_end=20).t) == list(range(21))
    with pytest.warns(RuntimeWarning, match="too coarse to show"):
        ek.simulate(sir(365, 73), dt=0.1)


def test_increments_with_no_step_keep_the_usual_grid():
    run = ek.simulate(sir(146, 73, noise=[TRACE], t_end=1), dW=np.zeros((1, 100, 1)), warn=False)
    assert run.dt == 0.01 and "too coarse" in run.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("make", [ek.simulate, ek.explore])
def test_a_step_that_would_take_too_long_is_refused_with_advice_that_works(make):
    model = sir(365, 73, noise=[TRACE], t_end=1000)
    with pytest.raises(ValueError, match="too many to start unasked") as refusal:
        make(model, paths=100)
    t_end = float(re.search(r"t_end=([\d.]+)", str(refusal.value))[1])
    made = make(model, paths=100, t_end=t_end)
    assert getattr(made, "_run", made)["I"].max() == pytest.approx(peak(5), rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [[], [TRACE]])
def test_an_explorer_follows_rates_that_a_slider_has_made_fast(noise):
    sliders = {"beta": (0.5, 100), "gamma": (0.2, 20)}
    app = ek.explore(sir(0.5, 0.2, noise=noise), sliders=sliders, paths=4, seed=1)
    first = bytes(app.image.value)
    app.sliders["gamma"].value, app.sliders["beta"].value = 20, 100
    assert not app.error and app._run["I"].max() == pytest.approx(peak(5), rel=0.02)
    app._act("Reset")
    assert bytes(app.image.value) == first


def test_an_explorer_notes_when_its_given_step_becomes_too_coarse():
    app = ek.explore(sir(0.5, 0.2, noise=[TRACE]), sliders={"beta": (0.5, 50)}, dt=0.01, paths=4)
    assert "too coarse" not in app._controls.notes.value
    app.sliders["beta"].value = 50
    assert "too coarse" in app._controls.notes.value


@pytest.mark.slow
def test_a_blow_up_prints_nothing():
    code = """import epikit as ek
ek.simulate(ek.Model("m", flows=["-> X: X^2"], initial={"X": 1}), warn=False)"""
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout == b""
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "method", ["ode", "euler", "milstein", "positive", "gillespie", "sdeint.itoSRI2"]
)
def test_nothing_flows_out_of_an_empty_group(method):
    flows = ["S -> I: S*I/(S + I)", "I -> S: 0.5*I"]
    empty = ["U -> J: U*J/(U + J)", "S -> I: S*J/(U + J)"]
    alone = ek.Model("m", flows=flows, initial={"S": 9, "I": 1}, infected=["I"], t_end=3)
    both = ek.Model(
        "m",
        flows=flows + empty,
        initial=alone.initial | {"U": 0, "J": 0},
        infected=["I", "J"],
        t_end=3,
    )
    runs = [ek.simulate(model, method=method, seed=1) for model in (alone, both)]
    assert runs[1]["I"] == pytest.approx(runs[0]["I"])
    assert np.isnan(runs[1]["J/(U + J)"]).all()
    assert ek.extinction_time(both) == pytest.approx(ek.extinction_time(alone))


def test_a_start_that_is_whole_but_for_rounding_counts_as_whole():
    model = sir(0.5, 0.2).with_initial(S=0.07 * 38000)
    assert ek.simulate(model, method="gillespie", seed=1)["S"][0, 0] == 2660


@pytest.mark.slow
@pytest.mark.parametrize("view", ["paths", "log", "average", "histogram"])
def test_a_counted_flow_can_be_drawn(view):
    run = ek.simulate(sir(0.5, 0.2, noise=[TRACE]), count=["S -> I"], paths=5, seed=1)
    ax = run.plot(view, show="S -> I")
    assert "S → I, so far" in ax.get_ylabel() + ax.get_xlabel()
    if view == "paths":
        (calm,) = (line for line in ax.lines if line.get_label() == "no noise")
        assert calm.get_ydata()[-1] == pytest.approx(9990 - ek.simulate(sir(0.5, 0.2))["S"][0, -1])
