"""Fits with particles, against likelihoods that are known exactly."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import linalg, optimize, stats

import epikit as ek
from epikit.fitting.particles.profiles import survey
from epikit.fitting.particles.response_surface import Surface
from tests.families.noise import fitted, outbreak
from tests.fitting.particles.test_likelihood import PREVALENCE, forward
from tests.models import BOYS_IN_BED, school

CUTOFF = stats.chi2.ppf(0.95, 1) / 2
POISSON = PREVALENCE | {"loss": "poisson"}


def highest(function, start):
    return -optimize.minimize(lambda at: -function(at), start, method="Nelder-Mead").fun


def profile(exact, estimate, index, value, *, adjusted=False):
    """Return the exact profile; if `adjusted`, less half the log of the others' information."""

    def held(rest):
        return exact(np.insert(rest, index, value))

    best = optimize.minimize(lambda at: -held(at), np.delete(estimate, index), method="Nelder-Mead")
    if not adjusted:
        return -best.fun
    bend = optimize.approx_fprime(best.x, lambda at: optimize.approx_fprime(at, held, 1e-3), 1e-3)
    return -best.fun - np.linalg.slogdet(np.atleast_2d(bend))[1] / 2


def drops_at_the_ends(exact, estimate, intervals):
    """Return how far the exact profile has fallen at each end. The last is an intensity's upper."""
    top, last = highest(exact, estimate), len(estimate) - 1
    drops = [top - profile(exact, estimate, i, x) for i, ends in enumerate(intervals) for x in ends]
    places = np.linspace(estimate[-1], [*intervals][-1][1], 8)
    adjusted = [profile(exact, estimate, last, place, adjusted=True) for place in places]
    return [*drops[:-1], max(adjusted) - adjusted[-1]]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_noisy_surface_gives_the_profiles_of_a_line_with_unknown_scatter(seed):
    rng, t = np.random.default_rng(seed), np.arange(20) / 10
    y = 1 + t + 2 * rng.normal(size=20)

    def exact(at):
        return stats.norm.logpdf(y, at[0] + at[1] * t, np.hypot(0.5, at[2])).sum()

    def height(at, effort):
        return exact(at) + rng.normal() * 0.2 / effort**0.5, 0.2 / effort**0.5, False

    surface = Surface(height, np.array([False, False, True]), 9, rng)
    found = survey(surface, np.array([3, -2, 0.3]), 3, CUTOFF, lambda: None)
    assert exact(found.top.at) > highest(exact, found.top.at) - 0.1
    ends = [[found.walks[i, side][1] for side in (-1, 1)] for i in range(3)]
    # The cutoff, its allowance of two errors of 0.1, and then three such errors either way.
    *plain, adjusted = drops_at_the_ends(exact, found.top.at, ends)
    assert plain == pytest.approx([CUTOFF + 0.2] * 5, abs=0.3)
    assert adjusted == pytest.approx(CUTOFF + 0.2, abs=0.6)  # with the curvature's error too


def small_sample_cutoff(counts, unknowns):
    """The fall of a linear model's profile at the ends of Student's interval."""
    return counts / 2 * np.log1p(stats.t.ppf(0.975, counts - unknowns) ** 2 / (counts - unknowns))


@pytest.mark.slow
def test_an_intensity_and_a_level_have_the_intervals_of_the_exact_profile():
    model = ek.Model(
        "level",
        drift={"X": "-0.5*X"},
        params={"level": 30, "sigma": 0.3},
        initial={"X": 0},
        noise=[ek.noise.Brownian({"X": "sigma"})],
        dt=1,
    )
    counts = np.random.default_rng(1).poisson(
        ek.simulate(model, t_end=19, seed=1)["level*exp(X)"][0]
    )
    x = np.linspace(-2, 2, 101)

    def exact(at):
        step = stats.norm.pdf(x, 0.5 * x[:, None], at[1]) * 0.04
        chances = stats.poisson.pmf(counts[:, None], at[0] * np.exp(x))
        return forward(np.eye(101)[50], [np.diag(chances[0]), *(step * c for c in chances[1:])])

    how = POISSON | {"observe": "level*exp(X)", "free": ["level", "sigma"], "particles": 1000}
    found = ek.fit(model.with_params(level=10, sigma=0.02), counts, **how)
    estimate = [*found.params.values()]
    assert found.log_likelihood == pytest.approx(
        highest(exact, estimate), abs=0.1 + 3 * found.stderr
    )
    assert found.aic == pytest.approx(4 - 2 * found.log_likelihood)
    drops = drops_at_the_ends(exact, estimate, found.intervals.values())
    assert drops == pytest.approx([small_sample_cutoff(20, 2) + 0.2] * 4, abs=0.4)
    for row in found.profile[found.profile["name"] == "sigma"].itertuples():
        if row.value > 0.1:  # the grid's own limit
            best = highest(lambda level, row=row: exact([*level, row.value]), [30])
            assert row.log_likelihood == pytest.approx(best, abs=0.15 + 3 * row.stderr)
    assert found.plot().get_legend().get_texts()[-1].get_text() == "counts"
    plt.close("all")


@pytest.mark.slow
def test_a_death_rate_from_whole_people():
    model = ek.Model("deaths", flows=["I ->: mu*I"], params={"mu": 1}, initial={"I": 30})
    counts, alive = [28, 25, 14, 15, 6, 7, 2], np.arange(31)

    def exact(mu):
        step = linalg.expm(mu * (np.diag(alive[1:], -1) - np.diag(alive)))
        chances = stats.poisson.pmf(np.c_[counts], alive)
        return forward(alive == 30, [np.diag(chances[0]), *(step * c for c in chances[1:])])

    found = ek.fit(model, counts, **POISSON, free=["mu"], particles=500, method="gillespie")
    drops = [highest(lambda at: exact(*at), [0.3]) - exact(end) for end in found.intervals["mu"]]
    assert drops == pytest.approx([small_sample_cutoff(7, 1) + 0.1] * 2, abs=0.3)
    assert found.step_error == 0


@pytest.mark.slow
def test_counts_with_no_noise_give_an_interval_from_zero():
    found = fitted(outbreak(0, seed=1), seed=1, particles=300)
    assert found.intervals["sigma"][0] == 0 < found.intervals["sigma"][1] < 0.6
    assert found.intervals["gamma"][0] < 0.48 < found.intervals["gamma"][1]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*took S below zero")
def test_a_long_step_is_reported_and_the_advice_works():
    how = POISSON | {"free": ["gamma"], "particles": 1000}
    with pytest.warns(UserWarning, match="The step matters.*Fit again with dt=0.0625"):
        coarse = ek.fit(school(), BOYS_IN_BED, **how, dt=0.25)
    finer = ek.fit(school(), BOYS_IN_BED, **how, dt=0.0625)
    gain, error = (
        finer.log_likelihood - coarse.log_likelihood,
        np.hypot(finer.stderr, coarse.stderr),
    )
    assert coarse.step_error == pytest.approx(gain, abs=3 * np.sqrt(2) * error)
    assert abs(finer.step_error) < abs(coarse.step_error) / 2


@pytest.mark.slow
def test_a_regimes_value_can_be_fitted_and_the_switched_name_cannot():
    regimes = ek.noise.Switching({"level": [5, "high"]}, rates=[[0, 0.3], [0.3, 0]])
    model = ek.Model(
        "two",
        flows=["-> X: level"],
        params={"level": 1, "high": 20},
        initial={"X": 0},
        noise=[regimes],
        dt=1,
    )
    counts, how = [4, 6, 41, 37, 42, 3, 5, 40], POISSON | {"observe": "level", "particles": 300}
    found = ek.fit(model, counts, **how, free=["high"])
    # The regimes are plain to see, so this is the mean of four Poisson counts.
    assert found.params["high"] == pytest.approx(40, abs=1)
    assert np.ptp(found.intervals["high"]) == pytest.approx(2 * 2.05 * np.sqrt(40 / 4), rel=0.12)
    with pytest.raises(ValueError, match="level switches"):
        ek.fit(model, counts, **how, free=["level"])


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (school(), {"free": ["sigma"]}, "Only the noise uses sigma.*particles=2000"),
        (school(), {"free": ["beta"], "particles": 100, "loss": "squares"}, 'loss="poisson"'),
        (school(), {"free": ["beta"], "dt": 0.1}, "takes no dt="),
        (school().with_noise(), {"free": ["beta"], "particles": 100}, "all be alike"),
        (school(), {"free": ["I"], "particles": 100, "method": "gillespie"}, "whole people"),
        (school(), {"free": ["beta"], "particles": 100, "method": "positive"}, "no drift= state"),
        (school().with_initial(I=0), {"free": ["beta"], "particles": 20}, "No particle explains"),
    ],
)
def test_what_cannot_be_fitted_is_explained(model, options, message):
    with pytest.raises(ValueError, match=message):
        ek.fit(model, BOYS_IN_BED, **POISSON | options)
