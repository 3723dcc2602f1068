import numpy as np
import pytest
import scipy.stats
from scipy.special import kv

import epikit as ek
from tests.models import sir, sis


def two_boxes(a=-0.2, b=-0.5, up=0.3, down=0.2, noise=(0.4, 0.2)):
    """A linear pair with proportional noise, and its exact rate by Bessel functions."""
    model = ek.Model(
        "two boxes",
        flows=["-> I: down*Q", "-> Q: up*I", "I ->: -a*I", "Q ->: -b*Q"],
        params={"a": a, "b": b, "up": up, "down": down, "u": noise[0], "v": noise[1]},
        initial={"I": 1, "Q": 1},
        infected=["I", "Q"],
        noise=[ek.noise.Proportional({"I": "u", "Q": "v"})],
    )
    k, spread, link = a - noise[0] ** 2 / 2, noise[0] ** 2 + noise[1] ** 2, np.sqrt(up * down)
    p, w = 2 * (b - noise[1] ** 2 / 2 - k) / spread, 4 * link / spread
    return model, k + link * kv(p + 1, w) / kv(p, w)


def open_si(*noise, **options):
    return ek.Model(
        "SI",
        flows=["-> S: 1", "S ->: 0.2*S", "S -> I: beta*S*I", "I ->: 0.5*I"],
        params={"beta": 0.16, "eps": -0.3},
        initial={"S": 4, "I": 1},
        infected=["I"],
        noise=noise,
        **options,
    )


@pytest.mark.parametrize(("sigma", "verdict"), [(0.002, "grows"), (0.008, "decays")])
def test_grays_threshold_comes_by_algebra(sigma, verdict):
    growth = ek.growth_rate(sis().with_params(sigma=sigma))
    assert growth.value == pytest.approx(0.2 - (100 * sigma) ** 2 / 2, rel=1e-12)
    assert (growth.verdict, growth.evidence, growth.stderr, growth.formal) == (
        verdict,
        "algebra",
        0,
        False,
    )


def test_stratonovich_noise_costs_no_growth():
    assert ek.growth_rate(
        sis(calculus="stratonovich").with_params(sigma=0.008)
    ).value == pytest.approx(0.2)


def test_without_noise_it_is_an_eigenvalue_and_at_moves_the_state():
    assert ek.growth_rate(sir()).value == pytest.approx(1)
    assert ek.growth_rate(sir(), at={"S": 25, "R": 75}).value == pytest.approx(-0.5)
    assert ek.growth_rate(sir().with_params(beta=1)).verdict == "undecided"


def test_a_rate_affine_in_a_noisy_state_uses_its_mean():
    growth = ek.growth_rate(
        open_si(ek.noise.Proportional({"S": 0.5, "I": 0.1}), ek.noise.Jumps({"I": "eps*I"}, rate=2))
    )
    assert growth.evidence == "algebra"
    assert growth.value == pytest.approx(0.3 - 0.005 + 2 * (np.log(0.7) + 0.3), rel=1e-12)


def test_uncompensated_jumps_move_the_mean_and_marks_are_averaged():
    marks = scipy.stats.lognorm(0.5, scale=0.8)
    jumps = ek.noise.Jumps({"S": "eps*S", "I": "(mark - 1)*I"}, marks=marks, compensated=False)
    assert ek.growth_rate(open_si(jumps)).value == pytest.approx(0.16 / 0.5 - 0.5 + np.log(0.8))


@pytest.mark.slow
@pytest.mark.parametrize("noise", [(0.4, 0.2), (1.5, 0.7)])
def test_the_simulated_rate_matches_the_bessel_formula(noise):
    model, exact = two_boxes(noise=noise)
    growth = ek.growth_rate(model, seed=1)
    assert growth.evidence == "simulation"
    assert abs(growth.value - exact) < 4 * growth.stderr < 0.01


@pytest.mark.slow
def test_two_standard_errors_cover_the_truth_about_95_times_in_100():
    model, exact = two_boxes()
    found = [ek.growth_rate(model, seed=seed, t_end=500) for seed in range(100)]
    assert 89 <= sum(abs(g.value - exact) < 2 * g.stderr for g in found) <= 99


@pytest.mark.slow
def test_the_disease_free_process_is_not_frozen_at_its_mean():
    # S is inverse gamma, so the mean of a rate in S² is known, and far from its value at S = 5.
    model = ek.Model(
        "m",
        flows=["-> S: 1", "S ->: 0.2*S", "S -> I: 0.02*S^2*I", "I ->: 0.52*I"],
        initial={"S": 5, "I": 1},
        infected=["I"],
        noise=[ek.noise.Proportional({"S": 0.2}), ek.noise.Jumps({"I": "0.1*I"})],
    )
    exact = 0.02 * scipy.stats.invgamma(11, scale=50).moment(2) - 0.52 + np.log(1.1) - 0.1
    growth = ek.growth_rate(model, seed=1)
    assert (growth.evidence, growth.verdict) == ("simulation", "grows")
    assert abs(growth.value - exact) < 4 * growth.stderr


@pytest.mark.slow
def test_a_rate_within_its_error_is_undecided():
    shift = two_boxes()[1]
    model = two_boxes(a=-0.2 - shift, b=-0.5 - shift)[0]
    verdicts = [ek.growth_rate(model, seed=seed, t_end=300).verdict for seed in range(20)]
    assert verdicts.count("undecided") >= 17


@pytest.mark.slow
def test_noise_that_crosses_between_infected_states_makes_it_formal():
    model = two_boxes()[0].with_noise(ek.noise.OnParameter("down", intensity=0.3))
    assert ek.growth_rate(model, seed=1, t_end=200).formal


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (open_si(ek.noise.Brownian({"S": 1})), "S can go negative"),
        (sis().with_noise(ek.noise.Proportional({"S": 0.1})), "Nothing pulls"),
        (open_si(ek.noise.Proportional({"S": 0.8}), calculus="stratonovich"), "without limit"),
    ],
)
def test_a_disease_free_process_without_a_proper_law_is_undecided(model, reason):
    growth = ek.growth_rate(model, seed=1, t_end=100)
    assert growth.verdict == "undecided"
    assert reason in growth.note


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (sir(noise=[ek.noise.Demographic()]), "Demographic noise has no growth rate"),
        (open_si(ek.noise.Jumps({"I": "-1.5*I"})), "no logarithm"),
        (open_si(ek.noise.Jumps({"I": "mark*I"}, marks=scipy.stats.norm())), "no logarithm"),
        (open_si(ek.noise.Jumps({"I": 1}, compensated=False)), "imported infections"),
        (open_si(ek.noise.Brownian({"I": "sqrt(I)"})), "no slope"),
        (ek.Model("m", flows=["S ->: S"], initial={"S": 1}), "infected"),
        (
            ek.Model("m", flows=["S -> I: t*S*I"], initial={"S": 1, "I": 1}, infected=["I"]),
            r"\bt\b",
        ),
    ],
)
def test_where_there_is_no_rate_it_says_why(model, message):
    with pytest.raises(ValueError, match=message):
        ek.growth_rate(model)
