"""The filter against likelihoods that are known exactly: chains, by matrix exponentials."""

import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import epikit as ek
from epikit.fitting.particles.filter import resample
from tests.models import BOYS_IN_BED, school

PREVALENCE = {"observe": "I", "kind": "prevalence"}
PEOPLE = 15
SMALL = ek.Model(
    "small",
    flows=["S -> I: beta*S*I/N", "I -> R: gamma*I"],
    params={"beta": 1.5, "gamma": 0.4},
    initial={"S": PEOPLE - 2, "I": 2, "R": 0},
    infected=["I"],
)
STATES = [(s, i) for s in range(PEOPLE + 1) for i in range(PEOPLE + 1 - s)]
S, I = np.transpose(STATES)
GENERATOR = np.zeros((len(STATES),) * 2)
for row, (s, i) in enumerate(STATES):
    for target, rate in (((s - 1, i + 1), 1.5 * s * i / PEOPLE), ((s, i - 1), 0.4 * i)):
        if rate:
            GENERATOR[row, [STATES.index(target), row]] += rate, -rate
START = np.eye(len(STATES))[STATES.index((PEOPLE - 2, 2))]


def forward(law, moves):
    """The forward algorithm. Each matrix holds the chance of a move and of the count with it."""
    total = 0
    for move in moves:
        law = law @ move
        total, law = total + np.log(law.sum()), law / law.sum()
    return total


def exact_prevalence(generator, start, counts, means, chance=stats.poisson.pmf):
    gaps = np.diff(counts.index, prepend=0)
    return forward(
        start,
        [
            linalg.expm(generator * gap) * chance(y, means)
            for gap, y in zip(gaps, counts, strict=True)
        ],
    )


def agrees(found, exact):
    assert 0 < found.stderr < 0.1
    assert found.value == pytest.approx(exact, abs=4 * found.stderr)


ILL = pd.Series([2, 4, 7, 6, 3, 1], index=[0, 1, 2.5, 3, 6, 8])


def test_a_chain_with_uneven_dates_and_a_blank():
    with pytest.warns(UserWarning, match="Blank on 4"):
        counts = pd.concat([ILL, pd.Series({4: np.nan})])
        found = ek.likelihood(
            SMALL, counts, **PREVALENCE, method="gillespie", particles=5000, seed=1
        )
    agrees(found, exact_prevalence(GENERATOR, START, ILL, I))


@pytest.mark.slow
def test_two_errors_cover_the_exact_value_about_95_times_in_100():
    exact = exact_prevalence(GENERATOR, START, ILL, I)
    options = PREVALENCE | {"method": "gillespie", "particles": 300}
    runs = [ek.likelihood(SMALL, ILL, **options, seed=seed) for seed in range(100)]
    scores = np.array([(run.value - exact) / run.stderr for run in runs])
    assert (abs(scores) < 2).sum() >= stats.binom.ppf(0.005, 100, 0.95)
    assert scores.std() == pytest.approx(1, abs=3 / np.sqrt(200))


def test_negative_binomial_counts_of_a_reported_share():
    options = {"loss": "negative_binomial", "dispersion": 3, "scale": 0.7, "method": "gillespie"}
    found = ek.likelihood(SMALL, ILL, **PREVALENCE, **options, seed=1)
    agrees(
        found,
        exact_prevalence(
            GENERATOR, START, ILL, 0.7 * I, lambda y, mean: stats.nbinom.pmf(y, 3, 3 / (3 + mean))
        ),
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Blank")
@pytest.mark.parametrize(
    ("kind", "counts", "spans"),
    [
        ("incidence", {0: 9, 1: 2, 2: np.nan, 3: 3, 4: 1}, [(1, 2), (1, None), (1, 3), (1, 1)]),
        ("incidence", {0: 9, 1: 2, 2: 4, 5: 1}, [(1, 2), (1, 4), (2, None), (1, 1)]),
        ("cumulative", {0: 2, 1: 4, 2: np.nan, 3: 10, 4.5: 11}, [(1, 2), (2, 6), (1.5, 1)]),
    ],
)
def test_new_cases_of_a_chain(kind, counts, spans):
    new = np.maximum(S[:, None] - S, 0)
    moves = [
        linalg.expm(GENERATOR * gap) * (1 if y is None else stats.poisson.pmf(y, 0.8 * new))
        for gap, y in spans
    ]
    options = {"scale": 0.8, "method": "gillespie", "particles": 4000, "seed": 2}
    agrees(
        ek.likelihood(
            SMALL, pd.Series(counts), gaps="missing", observe="S -> I", kind=kind, **options
        ),
        forward(START, moves),
    )


@pytest.mark.slow
def test_regimes_are_a_hidden_markov_chain():
    regimes = ek.noise.Switching({"level": [3, 12]}, rates=[[0, 0.3], [0.5, 0]])
    model = ek.Model(
        "two", flows=["-> X: level"], params={"level": 1}, initial={"X": 0}, noise=[regimes], dt=0.5
    )
    counts = pd.Series([2, 4, 11, 14, 5, 2, 9, 3])
    found = ek.likelihood(
        model, counts, observe="level", kind="prevalence", particles=10_000, seed=1
    )
    agrees(found, exact_prevalence(np.array([[-0.3, 0.3], [0.5, -0.5]]), [1, 0], counts, [3, 12]))


def test_jumps_are_a_poisson_process():
    jumps = ek.noise.Jumps({"I": 5}, rate=0.7, compensated=False)
    model = ek.Model("stairs", initial={"I": 2}, noise=[jumps], dt=0.3)
    counts, steps = pd.Series([1, 6, 9, 20, 16, 30]), np.arange(40)
    found = ek.likelihood(model, counts, **PREVALENCE, particles=10_000, seed=1)
    generator = 0.7 * (np.eye(40, k=1) - np.eye(40))
    agrees(found, exact_prevalence(generator, steps == 0, counts, 2 + 5 * steps))


@pytest.mark.slow
def test_the_error_holds_in_a_series_so_long_that_one_family_would_take_over():
    model = ek.Model(
        "slow",
        drift={"X": "-0.05*X"},
        initial={"X": 0},
        noise=[ek.noise.Brownian({"X": 0.2})],
        dt=1,
    )
    path = ek.simulate(model, t_end=150, seed=3)["20*exp(X)"][0]
    counts, x = np.random.default_rng(3).poisson(path), np.linspace(-3, 3, 301)
    step = stats.norm.pdf(x, 0.95 * x[:, None], 0.2) * 0.02
    chances = stats.poisson.pmf(counts[:, None], 20 * np.exp(x))
    exact = forward(np.eye(301)[150], [np.diag(chances[0]), *(step * c for c in chances[1:])])
    how = {"observe": "20*exp(X)", "kind": "prevalence", "particles": 2000}
    runs = [ek.likelihood(model, counts, **how, seed=seed) for seed in range(40)]
    scores = np.array([(run.value - exact) / run.stderr for run in runs])
    assert np.sqrt(np.mean(scores**2)) == pytest.approx(1, abs=3 / np.sqrt(80))


@pytest.mark.slow
def test_the_boarding_school_has_pypomps_value():
    found = ek.likelihood(school(), BOYS_IN_BED, **PREVALENCE, particles=40_000, seed=1)
    agrees(found, -67.55)
    assert found.stderr == pytest.approx(0.09 / 2, rel=0.25)
    assert found.table["log_chance"].sum() == pytest.approx(found.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "how",
    [
        PREVALENCE,
        {"observe": "S -> I", "kind": "incidence", "scale": 2},
        {"observe": "S -> I", "kind": "incidence", "scale": "1 + t/5"},
    ],
)
def test_with_no_noise_it_tends_to_the_odes(how):
    model, counts = school(sigma=0), BOYS_IN_BED[:8]
    fitted = ek.fit(model, counts, **how, free=["beta"], loss="poisson")
    exact = stats.poisson.logpmf(fitted.table["observed"], fitted.table["fitted"]).sum()
    assert fitted.log_likelihood == pytest.approx(exact)
    runs = [ek.likelihood(fitted.model, counts, **how, particles=20, dt=dt) for dt in (0.02, 0.002)]
    assert runs[0].stderr == pytest.approx(0, abs=1e-9)
    assert abs(runs[1].value - exact) < abs(runs[0].value - exact) / 7


def test_a_model_without_noise_gets_the_odes_value():
    model = school().with_noise()
    expected = ek.simulate(model, save_at=np.arange(14))["I"][0]
    found = ek.likelihood(model, BOYS_IN_BED, **PREVALENCE)
    assert found.value == pytest.approx(stats.poisson.logpmf(BOYS_IN_BED, expected).sum())


@pytest.mark.filterwarnings("ignore:dt=.* is too coarse")
def test_the_step_reported_is_the_one_taken():
    found = ek.likelihood(school(sigma=0), BOYS_IN_BED[:3], **PREVALENCE, particles=20, dt=5)
    assert found.method == "euler at dt = 1"


def test_a_collapse_is_placed_and_has_no_error_bar():
    counts = pd.Series(BOYS_IN_BED, pd.date_range("1978-01-22", periods=14))
    counts.iloc[9] = 400
    with pytest.warns(UserWarning, match="collapsed .* on 1978-01-31.*negative_binomial"):
        found = ek.likelihood(school(), counts, **PREVALENCE, seed=1)
    assert found.stderr == np.inf
    obeyed = ek.likelihood(
        school(), counts, **PREVALENCE, loss="negative_binomial", dispersion=5, seed=1
    )
    assert obeyed.stderr < 0.2


def test_a_count_that_no_particle_explains_is_named():
    with pytest.warns(UserWarning, match="No particle can explain the count of 4 on day 1"):
        found = ek.likelihood(school().with_initial(I=0), [0, 4, 9], **PREVALENCE)
    assert found.value == -np.inf
    assert found.plot().get_ylabel() == "I, prevalence"
    plt.close("all")


def test_a_negative_expected_count_has_no_weight_and_is_reported():
    model = ek.Model("walk", initial={"I": 1}, noise=[ek.noise.Brownian({"I": 2})], dt=1)
    with pytest.warns(UserWarning) as said:
        found = ek.likelihood(model, [1, 0], **PREVALENCE, particles=20_000, seed=1)
    assert "took I below zero, by day 1" in str(said[0].message)
    assert "expected a negative count, by day 1. They get no weight" in str(said[1].message)
    agrees(found, -1 + np.log(stats.norm(1, 2).expect(lambda x: np.exp(-x), lb=0)))


def test_the_bands_are_the_laws_before_and_after_a_count():
    model = ek.Model("walk", initial={"I": 100}, noise=[ek.noise.Brownian({"I": 10})], dt=1)
    table = ek.likelihood(model, [100, 120], **PREVALENCE, seed=1).table
    x = np.linspace(50, 170, 2000)
    for columns, weight in (
        (["forecast_low", "forecast", "forecast_high"], 1),
        (["low", "median", "high"], stats.poisson.pmf(120, x)),
    ):
        law = np.cumsum(stats.norm.pdf(x, 100, 10) * weight)
        exact = np.interp([0.05, 0.5, 0.95], law / law[-1], x)
        np.testing.assert_allclose(table.loc[1, columns], exact, atol=3)  # three errors, at 5%


def test_it_works_in_a_sweep_and_a_seed_repeats_it():
    table = ek.sweep(
        school(), {"sigma": [0.3, 0.5]}, ek.likelihood, counts=BOYS_IN_BED, **PREVALENCE, seed=4
    )
    alone = ek.likelihood(school(), BOYS_IN_BED, **PREVALENCE, seed=4)
    assert table.loc[1, ["value", "stderr"]].tolist() == [alone.value, alone.stderr]


def test_memory_does_not_grow_with_the_steps():
    peaks = []
    for dt in (0.05, 0.05, 0.002):
        tracemalloc.start()
        ek.likelihood(school(), BOYS_IN_BED[:4], **PREVALENCE, particles=5000, dt=dt, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.parametrize("uniform", [0, 0.3, 1 - 1e-16])
def test_each_parent_gets_its_share_of_children_to_within_one(uniform):
    weight = np.random.default_rng(1).dirichlet(np.full(50, 0.3)) * (np.arange(50) % 7 > 0)
    children = np.bincount(resample(weight, uniform), minlength=50)
    assert len(children) == children.sum() == 50
    assert (abs(children - 50 * weight / weight.sum()) < 1).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss": "squares"}, 'Use loss="poisson"'),
        ({"loss": "negative_binomial"}, "go together"),
        ({"dispersion": 5}, "go together"),
        ({"particles": 3}, "particles"),
        ({"method": "gillespie"}, "would ignore the Brownian noise"),
        ({"observe": "S -> R", "kind": "incidence"}, "has no flow"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(ValueError, match=message):
        ek.likelihood(school(), BOYS_IN_BED, **PREVALENCE | options)


def large_outbreak():
    model = ek.Model(
        "SIR",
        flows=["S -> I: 0.5*S*I/N", "I -> R: 0.2*I"],
        initial={"S": 10**7 - 10, "I": 10, "R": 0},
    )
    new = -np.diff(ek.simulate(model, save_at=np.arange(101))["S"][0], prepend=10**7 - 10)
    counts, how = np.random.default_rng(1).poisson(new), {"observe": "S -> I", "kind": "incidence"}
    exact = stats.poisson.logpmf(counts[1:], new[1:]).sum()
    return model.with_noise(ek.noise.Proportional({"I": 1e-7})), counts, how, exact


def test_the_default_step_brings_the_value_within_a_unit_of_its_limit():
    model, counts, how, exact = large_outbreak()
    assert ek.likelihood(model, counts, **how, particles=50).value == pytest.approx(exact, abs=1)


def test_a_given_step_that_moves_the_value_gets_a_note():
    model, counts, how, exact = large_outbreak()
    with pytest.warns(UserWarning, match="too coarse .* by 300 units"):
        assert ek.likelihood(model, counts, **how, particles=50, dt=0.01).value < exact - 200


def test_a_step_that_would_take_too_long_is_refused():
    model, counts, how, _ = large_outbreak()
    with pytest.raises(ValueError, match="cannot tell the log-likelihood"):
        ek.likelihood(model, counts, **how, particles=10**6)
