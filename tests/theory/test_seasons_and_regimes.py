"""Thresholds when the rates follow a season, or a regime that switches at random."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq

import epikit as ek
from epikit.noise import Proportional, Switching
from tests.families.growth import BIRTHS, floquet, seis, seis_rate, sis
from tests.models import assert_mean

RATES = {"beta": 0.21, "alpha": 0.2, "gamma": 0.2}
SEASONAL = seis("beta*(1 + a*cos(2*pi*t/365))", RATES | {"a": 0.9}, period=365)
GRAY = ek.Model(
    "Gray's SIS with switching",
    flows=["S -> I: beta*S*I", "I -> S: gamma*I"],
    params={"beta": 1, "gamma": 1, "up": 0.6, "down": 0.9},
    initial={"S": 99, "I": 1},
    infected=["I"],
    noise=[
        Switching({"beta": [0.001, 0.012], "gamma": [0.5, 0.2]}, rates=[[0, "up"], ["down", 0]])
    ],
)
GROUPS = ek.Model(
    "two groups",
    flows=["-> A: x*B", "-> B: y*A", "A ->: A", "B ->: B"],
    params={"x": 1, "y": 1, "q": 1},
    initial={"A": 1, "B": 1},
    infected=["A", "B"],
    new_infections=["-> A", "-> B"],
    noise=[Switching({"x": [4, 1 / 16], "y": [1 / 16, 4]}, rates=[[0, "q"], ["q", 0]])],
)


def test_a_season_has_floquets_exponent_and_the_r0_that_zeroes_it():
    def monodromy_rate(R):
        def slope(t, y):
            contact = 0.21 / R * (1 + 0.9 * np.cos(2 * np.pi * t / 365))
            return (np.array([[-0.2, contact], [0.2, -0.2]]) @ y.reshape(2, 2)).ravel()

        end = solve_ivp(slope, (0, 365), [1, 0, 0, 1], "DOP853", rtol=1e-11, atol=1e-30).y[:, -1]
        return np.log(abs(np.linalg.eigvals(end.reshape(2, 2))).max()) / 365

    growth = ek.growth_rate(SEASONAL)
    assert growth.value == pytest.approx(monodromy_rate(1), rel=1e-7)
    assert (round(growth.value, 7), growth.verdict, growth.evidence) == (
        -0.0087284,
        "decays",
        "algebra",
    )
    assert monodromy_rate(ek.r0(SEASONAL)) == pytest.approx(0, abs=1e-9)
    assert ek.r0(SEASONAL) == pytest.approx(0.914543, abs=1e-6)
    assert ek.r0(SEASONAL.with_params(a=0)) == pytest.approx(1.05)
    assert ek.disease_free(SEASONAL) == {"S": 1, "E": 0, "I": 0}


def test_the_ode_grows_at_floquets_rate():
    run = ek.simulate(SEASONAL.with_initial(S=1, I=1e-12), t_end=730, save_at=[365, 730])
    assert np.diff(np.log(run["I"][0])) / 365 == pytest.approx(
        ek.growth_rate(SEASONAL).value, rel=1e-6
    )


def test_a_short_season_that_starts_and_stops_is_met_exactly():
    model = seis("9*step(cos(2*pi*(t - 200)/365) - 0.9999)", RATES, period=365)
    length = 365 * np.arccos(0.9999) / np.pi
    busy, quiet = (np.array([[-0.2, contact], [0.2, -0.2]]) for contact in (9, 0))
    year = expm(busy * length) @ expm(quiet * (365 - length))
    truth = np.log(abs(np.linalg.eigvals(year)).max()) / 365
    assert ek.growth_rate(model).value == pytest.approx(truth, rel=1e-7)


def test_a_nonlinear_disease_free_cycle_is_followed():
    # Over a cycle ln S returns to its start, so the mean of S is the mean of its birth rate.
    flows = ["-> S: (2 + 1.9*sin(2*pi*t/10))*S", "S ->: S^2"]
    model = sis("0.3*S", {"gamma": 0.5}, flows=flows, period=10)
    growth = ek.growth_rate(model)
    assert (growth.value, growth.evidence) == (pytest.approx(0.1, rel=1e-6), "algebra")
    assert ek.r0(model) == pytest.approx(1.2, rel=1e-6)
    with pytest.raises(ValueError, match="keep following its seasons"):
        ek.disease_free(model)


@pytest.mark.slow
def test_a_season_with_noise_is_simulated():
    noisy = SEASONAL.with_noise(ek.noise.Brownian({"E": "0.1*E", "I": "0.1*I"}))
    growth, truth = (
        ek.growth_rate(noisy, seed=1),
        floquet(**RATES, a=0.9, w=2 * np.pi / 365) - 0.005,
    )
    assert growth.evidence == "simulation"
    assert abs(growth.value - truth) < 4 * growth.stderr < 1e-3
    assert ek.r0(noisy) == ek.r0(SEASONAL)


def test_switching_with_one_infected_state_averages_the_regimes():
    growth = ek.growth_rate(GRAY)
    assert (growth.value, growth.evidence) == (pytest.approx(0.16, rel=1e-12), "algebra")
    assert ek.r0(GRAY) == pytest.approx(0.54 / 0.38, rel=1e-10)
    assert ek.disease_free(GRAY) == {"S": 100, "I": 0}
    formula = GRAY.expr("N*(0.001*down + 0.012*up)/(0.5*down + 0.2*up)")
    assert sp.simplify(GRAY.expr(ek.r0_formula(GRAY)) - formula) == 0


def test_paths_that_switch_grow_at_that_rate():
    rare = GRAY.with_initial(S=100, I=1e-200)
    run = ek.simulate(rare, t_end=300, dt=0.002, paths=100, seed=1, save_at=[50, 300], warn=False)
    assert_mean(np.diff(np.log(run["I"])) / 250, 0.16)


def exact_rate_of_two_groups(q, share=1.0):
    """The ratio z = ln(A/B) has a stationary law in closed form, as any such flow on a line has."""
    high, low = 4 * share, share / 16
    z = np.log(8) * np.tanh(np.linspace(-15, 15, 200_001))
    up, down = high * np.exp(-z) - low * np.exp(z), high * np.exp(z) - low * np.exp(-z)
    # In equilibrium as much flows up, in one regime, as down in the other.
    rise = q * (1 / down - 1 / up) * np.gradient(z)
    flux = np.exp(np.cumsum(rise) - np.cumsum(rise).max()) * np.gradient(z)
    return np.sum(flux * np.exp(z) * (low / up + high / down)) / np.sum(flux / up + flux / down) - 1


@pytest.mark.slow
@pytest.mark.parametrize(("q", "published"), [(1, 0.2113), (20, 0.9412)])
def test_two_regimes_that_each_decay_grow_together(q, published):
    assert exact_rate_of_two_groups(q) == pytest.approx(published, abs=1e-4)
    growth = ek.growth_rate(GROUPS.with_params(q=q), seed=1)
    assert abs(growth.value - exact_rate_of_two_groups(q)) < 4 * growth.stderr < 0.01
    assert ek.growth_rate(GROUPS.with_noise().with_params(x=4, y=1 / 16)).value == pytest.approx(
        -0.5
    )


@pytest.mark.slow
def test_a_simulated_r0_is_right_to_its_last_digit_or_so():
    found = ek.r0(GROUPS)
    assert found == pytest.approx(
        1 / brentq(lambda u: exact_rate_of_two_groups(1, u), 0.5, 1), abs=0.01
    )
    assert found == round(found, 3)


def test_a_regime_that_cannot_be_left_decides_the_long_run():
    assert ek.growth_rate(GRAY.with_params(down=0)).value == pytest.approx(1.0)
    assert ek.growth_rate(GRAY.with_params(up=0, down=0)).value == pytest.approx(-0.4)
    fork = Switching({"beta": [1, 2, 3]}, rates=[[0, 1, 1], [0, 0, 0], [0, 0, 0]])
    for ask in (ek.growth_rate, ek.r0, ek.growth_formula):
        with pytest.raises(ValueError, match="matter of luck"):
            ask(GRAY.with_noise(fork))


@pytest.mark.slow
def test_susceptibles_that_follow_the_regime_enter_by_their_means_in_each():
    # Each regime alone has R₀ = 0.8. The means of S are 3 and 2, and its noise leaves them so.
    switching = Switching({"births": [4, 1], "beta": [0.2, 0.8]}, rates=[[0, "q"], ["q", 0]])
    params, flows = {"gamma": 1, "births": 1, "q": 1}, ["-> S: births", "S ->: S"]
    model = sis("beta*S", params, [switching, Proportional({"S": 0.3})], flows=flows)
    growth = ek.growth_rate(model)
    assert (growth.value, growth.evidence) == (pytest.approx(0.1, rel=1e-12), "algebra")
    assert ek.r0(model) == pytest.approx(1.1, rel=1e-12)
    formula = model.expr("(0.8 + 2.5*q)/(1 + 2*q) - gamma")
    assert sp.simplify(ek.growth_formula(model) - formula) == 0
    rare = model.with_initial(I=1e-200)
    run = ek.simulate(rare, t_end=300, dt=0.002, paths=100, seed=1, save_at=[50, 300])
    assert_mean(np.diff(np.log(run["I"])) / 250, 0.1)


def test_a_switched_death_rate_with_one_rest_point_keeps_its_formula():
    switching = Switching({"mu": [0.1, 2]}, rates=[[0, 1], [1, 0]])
    model = sis("beta*S", {"gamma": 0.4, "mu": 1}, [switching], flows=BIRTHS, start={"S": 7})
    assert ek.growth_formula(model) == model.expr("beta - gamma")


@pytest.mark.parametrize(
    ("ask", "model", "message"),
    [
        (ek.equilibria, SEASONAL, "no rest points"),
        (ek.equilibria, GRAY, "no rest points"),
        (ek.outbreak_chance, GRAY, "with_noise"),
        (ek.extinction_time, GRAY, "with_noise"),
        (ek.extinction_time, SEASONAL.with_initial(S=9, I=1), r"\bt\b"),
        (ek.outbreak_chance, SEASONAL.with_initial(S=9, I=1), r"\bt\b"),
        (lambda model: ek.stationary(model, "I"), GRAY, "(?i)switching"),
        (lambda model: ek.stationary(model, "I"), SEASONAL, r"\bt\b"),
        (ek.r0_formula, SEASONAL, "has no formula"),
        (ek.growth_formula, SEASONAL, "changing their mix"),
        (ek.growth_formula, GROUPS, "changing their mix"),
        (ek.r0, seis("beta*(1 + cos(t))", RATES), "period=365"),
        # Cases come from outside in one season, or one regime, and not in the first.
        (ek.r0, sis("S", RATES, flows=["-> I: step(-cos(pi*t))"], period=2), "imported"),
        (
            ek.growth_rate,
            sis(
                "S",
                RATES,
                [Switching({"alpha": [0, 1]}, rates=[[0, 1], [1, 0]])],
                flows=["-> I: alpha"],
            ),
            "imported",
        ),
    ],
)
def test_nothing_takes_the_first_phase_for_all(ask, model, message):
    with pytest.raises(ValueError, match=message):
        ask(model)


@pytest.mark.slow
def test_noise_in_one_season_only_is_seen():
    noise = [
        ek.noise.Brownian({"E": "0.2*sin(pi*t)*E", "I": "0.2*sin(pi*t)*I"}),
        Proportional({"S": 0}),
    ]
    growth = ek.growth_rate(seis("beta", RATES, noise, period=2), seed=1, paths=16)
    assert abs(growth.value - (seis_rate(**RATES) - 0.01)) < 4 * growth.stderr < 1e-3
