import numpy as np
import pytest

import epikit as ek
from epikit.solvers.methods import METHODS

SIR = ek.Model(
    "SIR",
    flows=["S -> I: beta*S*I/N", "I -> R: gamma*I", "S -> I: 0.01*S", "R ->: 0.1*R"],
    params={"beta": 0.9, "gamma": 0.3},
    initial={"S": 900, "I": 100, "R": 0},
    t_end=5,
    dt=0.05,
)
NOISE = {
    "ode": [],
    "gillespie": [],
    "positive": [ek.noise.Proportional({"R": 0.2})],
    "euler": [
        ek.noise.Demographic(),
        ek.noise.Switching({"beta": [1, 0.2]}, rates=[[0, 1], [1, 0]]),
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_counting_changes_no_path_and_the_count_is_what_left(method):
    model = SIR.with_noise(*NOISE.get(method, [ek.noise.OnParameter("beta", intensity=0.2)]))
    options = {"method": method, "paths": 3, "seed": 1, "warn": False}
    plain, run = ek.simulate(model, **options), ek.simulate(model, count=["S→I", "R ->"], **options)
    assert run.model is model
    for name in model.states:
        np.testing.assert_allclose(run[name], plain[name], rtol=1e-7)
    np.testing.assert_allclose(run["S -> I"], 900 - run["S"], atol=1e-6)
    assert run.to_frame().columns[-2:].tolist() == ["S -> I", "R ->"]
    assert run.negative_by_state == plain.negative_by_state


@pytest.mark.slow
@pytest.mark.parametrize("method", ["euler", "positive"])
def test_noise_and_jumps_on_a_state_are_not_counted(method):
    noise = [ek.noise.Proportional({"X": 0.3}), ek.noise.Jumps({"X": "0.2*X"}, rate=2)]
    model = ek.Model("inflow", flows=["-> X: 3"], initial={"X": 1}, noise=noise, t_end=2)
    run = ek.simulate(model, count=["-> X"], method=method, paths=4, seed=1)
    np.testing.assert_allclose(run["-> X"], np.tile(3 * run.t, (4, 1)))


def test_the_positive_scheme_counts_noise_on_a_rate():
    noise = [ek.noise.OnParameter("mu", intensity=0.3)]
    model = ek.Model(
        "deaths", flows=["X ->: mu*X"], params={"mu": 1}, initial={"X": 1}, noise=noise
    )
    run = ek.simulate(model, count=["X ->"], method="positive", t_end=1, dt=1e-4, paths=5, seed=1)
    np.testing.assert_allclose(run["X ->"], 1 - run["X"], atol=0.003)


def test_what_cannot_be_counted_is_explained():
    with pytest.raises(ValueError, match=r'count=\["I -> R"\]'):
        ek.simulate(SIR)["I->R"]
    with pytest.raises(ValueError, match="is a flow, and a formula"):
        SIR.evaluate("S -> I")
    with pytest.raises(ValueError, match="has no flow"):
        ek.simulate(SIR, count=["S -> R"])
    with pytest.raises(ValueError, match="own step"):
        ek.simulate(SIR, count=["S -> I"], method=lambda t, x, dt, dW: x)
