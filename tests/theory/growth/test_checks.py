"""Models one step off the papers: the rate is right, or the verdict says why it cannot be."""

import numpy as np
import pytest
import scipy.stats

import epikit as ek
from epikit.noise import Brownian, Jumps, Proportional
from epikit.theory.growth.invasion import Estimate
from epikit.theory.growth.simulation import step_control
from tests.families import growth as families
from tests.families.growth import BIRTHS, WANDER, WANDERING, floquet, seis, seis_rate, sis

OSCILLATOR = {"drift": {"C": "-w*D", "D": "w*C"}, "start": {"C": 1}}
SEASONAL = seis(
    "beta*(1 + a*C)",
    {"beta": 0.21, "alpha": 0.2, "gamma": 0.2, "w": 0.0172, "a": 0.9},
    **OSCILLATOR,
)
SLOW = seis(
    "beta*exp(X)",
    {"beta": 0.15, "alpha": 24, "gamma": 0.2, "k": 0.001, "v": 1},
    WANDER,
    **WANDERING,
)
LOGISTIC = ek.Model(
    "logistic hosts",
    flows=["-> S: 0.5*S", "S ->: 0.05*S^2", "S -> I: 0.04*S*I", "I ->: 0.3*I"],
    initial={"S": 10, "I": 1},
    infected=["I"],
    noise=[Proportional({"S": 0.6, "I": 0.1})],
)


def assert_rate(growth, truth, *, within):
    assert abs(growth.value - truth) < 4 * growth.stderr < within
    assert growth.verdict == ("grows" if truth > 0 else "decays")


def assert_no_number(growth, reason):
    assert growth.verdict == "undecided"
    assert np.isnan(growth.value)
    assert reason in growth.note.splitlines()[0]


@pytest.mark.slow
def test_a_sample_of_random_models():
    trials = [families.trial(seed) for seed in range(len(families.FAMILIES))]
    assert sum(trial["simulated"] for trial in trials) == len(families.SIMULATED) > len(trials) / 2
    assert not any(trial["wrong sign"] or trial["beyond 4 errors"] for trial in trials)
    assert sum(trial["undecided"] for trial in trials) <= len(trials) / 10


def test_the_exponential_of_a_gaussian_process_comes_by_algebra():
    model = sis(
        "beta*exp(X)*S", {"beta": 0.0025, "gamma": 0.2, "k": 0.5, "v": 3}, WANDER, **WANDERING
    )
    growth = ek.growth_rate(model)
    assert growth.value == pytest.approx(0.0025 * np.exp(4.5) - 0.2, rel=1e-12)
    assert (growth.verdict, growth.evidence) == ("grows", "algebra")


def test_so_do_sums_of_them_with_correlated_drivers():
    # X has mean 1 and variance 1/2. Y smooths it: mean 1, variance 1/4, covariance 1/4.
    noise = [Brownian({"X": 1}), Brownian({"I": "0.1*2^X*I"})]
    model = sis("(exp(X - 2*Y) + Y)*S", {"gamma": 1}, noise, drift={"X": "1 - X", "Y": "X - Y"})
    drag = 0.005 * np.exp(np.log(4) + np.log(4) ** 2 / 4)
    assert ek.growth_rate(model).value == pytest.approx(np.exp(-1 + 0.25) + 1 - 1 - drag, rel=1e-12)


def test_a_driver_with_square_root_noise_keeps_its_mean():
    noise, drift = [Brownian({"X": "0.5*sqrt(X)"})], {"X": "0.3 - X"}
    growth = ek.growth_rate(sis("X*S", {"gamma": 0.2}, noise, drift=drift))
    assert (growth.value, growth.evidence) == (pytest.approx(0.1), "algebra")


@pytest.mark.slow
def test_a_slow_driver_beside_a_fast_latent_class():
    # So slow a driver lets the infected settle to the rate of each moment.
    truth = scipy.stats.norm.expect(lambda x: seis_rate(0.15 * np.exp(x), 24, 0.2), lb=-9, ub=9)
    assert truth == pytest.approx(0.043, abs=0.001)
    assert_rate(ek.growth_rate(SLOW, seed=1), truth, within=0.01)


@pytest.mark.slow
def test_a_horizon_that_is_too_short_gives_no_number_and_advice_that_works():
    growth = ek.growth_rate(SLOW, seed=1, t_end=300)
    assert_no_number(growth, "has not forgotten its start")
    advised = float(growth.note.rpartition("t_end=")[2].rstrip("."))
    assert ek.growth_rate(SLOW, seed=1, t_end=advised).verdict == "grows"


def test_time_scales_too_far_apart_are_named():
    growth = ek.growth_rate(SLOW.with_params(k=1e6, alpha=0.1), seed=1)
    assert_no_number(growth, "too far apart")


@pytest.mark.slow
def test_an_oscillator_is_followed_and_not_put_at_its_centre():
    truth = floquet(**SEASONAL.params)
    assert truth == pytest.approx(-0.008728, abs=1e-6)
    assert_rate(ek.growth_rate(SEASONAL, seed=1), truth, within=0.001)


def test_a_state_given_by_at_that_is_not_at_rest_settles_nothing():
    growth = ek.growth_rate(SEASONAL, at={"S": 1, "C": 1, "D": 0})
    assert growth.value == pytest.approx(seis_rate(0.21 * 1.9, 0.2, 0.2))
    assert growth.verdict == "undecided"
    assert "away from the state in at=" in growth.note


@pytest.mark.slow
@pytest.mark.parametrize(
    ("drift", "noise", "reason"),
    [
        ({"X": "1"}, [], "without limit"),
        ({"X": "-Y", "Y": "X"}, [Brownian({"X": 1})], "Nothing pulls"),
        # The flows bring X to zero, where its jumps vanish; but they throw it out faster.
        ({"X": "-0.1*X"}, [Jumps({"X": "X"}, compensated=False)], "without limit"),
    ],
)
def test_a_driver_that_never_settles_leaves_it_undecided(drift, noise, reason):
    model = sis("(1 + X)*S", {"gamma": 2}, noise, drift=drift, start={"X": 1})
    growth = ek.growth_rate(model, seed=1, paths=8, t_end=50)
    assert growth.verdict == "undecided"
    assert reason in growth.note


@pytest.mark.slow
def test_a_blow_up_is_tried_again_with_a_smaller_step_or_named():
    assert_rate(ek.growth_rate(LOGISTIC, seed=1), -0.049, within=0.002)
    assert_no_number(ek.growth_rate(LOGISTIC, seed=1, dt=4), "at steps of 4")


@pytest.mark.slow
def test_frequent_small_jumps_fit_in_the_horizon():
    model = seis(
        "beta", {"beta": 0.21, "alpha": 0.2, "gamma": 0.2}, [Jumps({"I": "-0.01*I"}, rate=3)]
    )
    # They act like Brownian noise of the same variance, which costs that times 1/8 here.
    growth = ek.growth_rate(model, seed=1)
    assert growth.value == pytest.approx(
        seis_rate(0.21, 0.2, 0.2) - 3e-4 / 8, abs=4 * growth.stderr + 2e-6
    )
    assert growth.verdict == "grows"


@pytest.mark.slow
def test_rare_jumps_are_waited_for():
    cull = Jumps({"E": "-c*E", "I": "-c*I"}, rate="r", compensated=False)
    params = {"beta": 0.2002, "alpha": 0.2, "gamma": 0.2, "c": 1 - 1e-12, "r": 1e-5}
    truth = seis_rate(0.2002, 0.2, 0.2) + 1e-5 * np.log(1e-12)
    assert_rate(ek.growth_rate(seis("beta", params, [cull]), seed=1), truth, within=1e-4)


def test_marks_with_a_heavy_tail_are_averaged():
    jumps = Jumps({"I": "mark*I"}, marks=scipy.stats.zipf(2.5))
    growth = ek.growth_rate(sis("0.4*S", {"gamma": 0.2}, [jumps]))
    assert growth.value == pytest.approx(-0.8632, abs=5e-5)


@pytest.mark.slow
def test_a_rate_with_no_finite_mean_gets_no_number():
    params = {"gamma": 50, "mu": 1, "eta": 2}  # S has a mean, and S² has none
    model = sis("beta*S^2", params, [Proportional({"S": "eta"})], flows=BIRTHS)
    assert_no_number(ek.growth_rate(model, seed=1), "tail is too heavy")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [263, 578, 743])
def test_a_heavy_tail_is_known_from_the_equations_even_if_a_run_meets_no_burst(seed):
    model, truth = families.tuned(seed, [families.heavy_tail])
    assert truth > 0
    assert_no_number(ek.growth_rate(model, seed=seed), "tail is too heavy")


@pytest.mark.slow
def test_a_second_well_that_the_paths_cannot_reach_is_noticed():
    wells = {"drift": {"X": "k*(X - X^3 + 0.05)"}, "start": {"X": -1}}
    params = {"gamma": 1, "k": 1, "s": 0.1}
    model = sis("beta*(1 + 0.9*sin(X))*S", params, [Brownian({"X": "s"})], **wells)
    assert_no_number(ek.growth_rate(model, seed=1, paths=16), "has not forgotten its start")


def test_an_exponent_may_be_a_parameter():
    flows, start = ["S -> I: 0.005*S*I^p", "I -> S: 0.1*I"], {"S": 99, "I": 1}
    model = ek.Model("m", flows=flows, params={"p": 1}, initial=start, infected=["I"])
    assert ek.growth_rate(model).value == pytest.approx(0.4)
    assert ek.growth_rate(model.with_params(p=2)).value == pytest.approx(-0.1)
    with pytest.raises(ValueError, match="no slope"):
        ek.growth_rate(model.with_params(p=0.5))


def test_a_small_rate_is_not_lost_beside_a_large_parameter():
    model = sis("beta*S", {"beta": 0.20001, "gamma": 0.2, "people": 1e9})
    assert ek.growth_rate(model).value == pytest.approx(1e-5)


def test_a_retry_that_fails_its_checks_discredits_the_run_before_it(monkeypatch):
    outcomes = iter(
        [Estimate(0.01, 0.02, "short"), *[Estimate(np.nan, np.nan, "", "Not forgotten.")] * 9]
    )
    monkeypatch.setattr(
        step_control._Simulation,
        "attempt",
        lambda *_: step_control._Outcome(next(outcomes), longer=4),
    )
    model = SLOW.with_params(k=1, alpha=0.5)
    assert np.isnan(ek.growth_rate(model, seed=0).value)


def test_two_strains_at_a_state_that_is_no_rest_are_as_undecided_as_one():
    flows = ["-> S: 1", "S ->: 0.1*S", "S -> I: 0.05*S*I", "I ->: 0.3*I"]
    model = ek.Model(
        "strains",
        flows=[*flows, "S -> J: 0.04*S*J", "J ->: 0.3*J"],
        initial={"S": 9, "I": 1, "J": 1},
        infected=["I", "J"],
        noise=[ek.noise.Proportional({"I": 0.1, "J": 0.1})],
    )
    assert ek.growth_rate(model).verdict == "grows"
    held = ek.growth_rate(model, at={"S": 2})
    assert held.value == pytest.approx(0.05 * 2 - 0.3 - 0.1**2 / 2)
    assert held.verdict == "undecided" and "at one instant" in held.note
