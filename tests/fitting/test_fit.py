import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from scipy.integrate import solve_ivp

import epikit as ek

# Boys in bed: "Influenza in a boarding school", British Medical Journal, 4 March 1978.
IN_BED = pd.Series(
    [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4],
    pd.date_range("1978-01-22", periods=14),
)
STATE = {"observe": "I", "kind": "prevalence"}
NEW = {"observe": "S -> I", "kind": "incidence"}
TOTAL = {"observe": "S -> I", "kind": "cumulative"}
RATES = ["beta", "gamma"]


def sir(size=763, first=3, **params):
    return ek.Model(
        "SIR",
        flows=["S -> I: beta*S*I/N", "I -> R: gamma*I"],
        params={"beta": 1.0, "gamma": 0.3} | params,
        initial={"S": size - first, "I": first, "R": 0},
        infected=["I"],
    )


def solved(beta=1.7, gamma=0.45, days=14):
    """Prevalence and total infections, by a solver and equations that the fit does not use."""
    S, I = solve_ivp(
        lambda t, x: [-beta * x[0] * x[1] / 763, (beta * x[0] / 763 - gamma) * x[1]],
        (0, days),
        [760, 3],
        t_eval=range(days),
        rtol=1e-10,
        atol=1e-10,
    ).y
    dates = pd.date_range("2020-03-01", periods=days)
    return pd.Series(I, dates), pd.Series(763 - S, dates)


ILL, TOTALS = solved()
TRUTH = pytest.approx({"beta": 1.7, "gamma": 0.45}, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("guess", [{}, {"beta": 0.02, "gamma": 5}, {"beta": 90, "gamma": 0.01}])
def test_the_boarding_school_by_least_squares_from_any_guess(guess):
    fit = ek.fit(sir(**guess), IN_BED, free=RATES, **STATE)
    assert fit.params == pytest.approx({"beta": 1.6998, "gamma": 0.4469}, abs=5e-5)
    assert "1.6998" in repr(fit)


def test_the_fitted_model_keeps_its_noise_and_simulates_over_the_data():
    noisy = sir().with_noise(ek.noise.Proportional({"I": 0.1}))
    fit = ek.fit(noisy, IN_BED, free=RATES, **STATE)
    run = ek.simulate(fit.model, method="ode")
    assert fit.model.noise == noisy.noise and run.t[-1] == 13
    curve = np.interp(range(14), run.t, run["I"][0])
    assert curve == pytest.approx(fit.table["fitted"].to_numpy(), rel=1e-3)


@pytest.mark.slow
def test_incidence_and_totals_give_back_the_truth():
    assert ek.fit(sir(), TOTALS.diff().fillna(0), free=RATES, **NEW).params == TRUTH
    assert ek.fit(sir(), TOTALS + 500, free=RATES, **TOTAL).params == TRUTH
    assert ek.fit(sir(), TOTALS[::2].diff().fillna(0), free=RATES, **NEW).params == TRUTH


def test_an_increment_spans_blank_and_absent_days():
    totals = TOTALS.mask(TOTALS.index.day == 5).drop(pd.Timestamp("2020-03-08"))
    with pytest.warns(UserWarning, match="Blank on 2020-03-05"):
        fit = ek.fit(sir(), totals, free=RATES, **TOTAL)
    assert fit.params == TRUTH
    assert fit.table["observed"].sum() == pytest.approx(TOTALS.iloc[-1] - 3)


def test_a_daily_count_after_a_missing_report_still_covers_one_day():
    daily = TOTALS.diff().fillna(0).drop(pd.Timestamp("2020-03-05"))
    with pytest.raises(ValueError, match='2020-03-06.*gaps="missing"'):
        ek.fit(sir(), daily, free=RATES, **NEW)
    assert ek.fit(sir(), daily, free=RATES, gaps="missing", **NEW).params == TRUTH


@pytest.mark.parametrize(("loss", "rows"), [("squares", 13), ("poisson", 12)])
def test_a_revision_is_reported(loss, rows):
    totals = TOTALS.round()
    totals.iloc[-1] -= 10
    with pytest.warns(UserWarning, match="revised down on 2020-03-14"):
        assert len(ek.fit(sir(), totals, free=RATES, loss=loss, **TOTAL).table) == rows


def test_a_backlog_is_reported():
    totals = solved(0.5, 0.3, days=40)[1]
    totals.iloc[20:] += 150
    with pytest.warns(UserWarning) as caught:
        ek.fit(sir(), totals, free=["beta"], **TOTAL)
    assert "neighbours on 2020-03-21" in str(caught[0].message)


def test_starts_fractions_lists_and_day_numbers():
    shares = sir(size=1, first=3 / 763)
    with pytest.warns(UserWarning, match="leave out the outbreak's own chance"):
        assert ek.fit(shares, ILL.tolist(), free=RATES, scale=763, **STATE).params == TRUTH
    by_day = pd.Series(ILL.to_numpy(), range(1, 15))[::-1]
    fit = ek.fit(sir().with_initial(I=10), by_day, free=[*RATES, "I"], origin=1, **STATE)
    assert fit.model.initial["I"] == pytest.approx(3, rel=1e-5)


@pytest.mark.slow
def test_count_losses_maximise_scipys_likelihoods():
    for loss in ("poisson", "negative_binomial"):
        with warnings.catch_warnings(action="ignore"):
            fit = ek.fit(sir(), IN_BED, free=RATES, loss=loss, **STATE)

        def surprise(rates, k=fit.dispersion):
            mean = solved(*rates)[0].to_numpy()
            law = stats.poisson(mean) if np.isinf(k) else stats.nbinom(k, k / (k + mean))
            return -law.logpmf(IN_BED).sum()

        best = optimize.minimize(surprise, [1.7, 0.5], method="Nelder-Mead").x
        assert list(fit.params.values()) == pytest.approx(best, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("loss", ["squares", "poisson", "negative_binomial"])
def test_intervals_cover_the_truth_about_95_times_in_100(loss):
    rng, hits = np.random.default_rng(0), np.zeros(2)
    model = sir(beta=1.5, gamma=0.5)
    for _ in range(100):
        mean = ILL * rng.gamma(10, 1 / 10, 14) if loss == "negative_binomial" else ILL
        with warnings.catch_warnings(action="ignore"):
            fit = ek.fit(
                model, rng.poisson(mean), free=RATES, loss=loss, starts=1, chance=False, **STATE
            )
        low, high = np.transpose(list(fit.intervals.values()))
        hits += (low < [1.7, 0.45]) & (high > [1.7, 0.45])
    assert hits.min() >= 95 - 3 * np.sqrt(100 * 0.95 * 0.05)
    assert hits.sum() < 200


def test_the_wrong_kind_draws_a_warning():
    for counts, kind, advice in ((TOTALS, NEW, "look cumulative"), (IN_BED, TOTAL, "often fall")):
        with pytest.warns(UserWarning) as caught:
            ek.fit(sir(), counts, free=["beta"], **kind)
        assert advice in str(caught[0].message)


def test_parameters_that_only_appear_as_a_product_cannot_be_told_apart():
    model = ek.Model(
        "SIR",
        flows=["S -> I: c*p*S*I/N", "I -> R: gamma*I"],
        params={"c": 10, "p": 0.1, "gamma": 0.3},
        initial={"S": 760, "I": 3, "R": 0},
    )
    with pytest.warns(UserWarning, match="cannot tell c and p apart"):
        fit = ek.fit(model, IN_BED, free=["c", "p", "gamma"], **STATE)
    assert fit.intervals["c"] == (0, np.inf)
    assert 0.35 < fit.intervals["gamma"][0] < 0.4469 < fit.intervals["gamma"][1] < 0.55
    plain = ek.fit(sir(), IN_BED, free=RATES, **STATE)
    assert fit.intervals["gamma"] == pytest.approx(plain.intervals["gamma"], rel=0.005)


@pytest.mark.slow
def test_early_growth_cannot_tell_infection_from_recovery():
    counts = np.random.default_rng(1).poisson(20 * np.exp(0.2 * np.arange(20)))
    with pytest.warns(UserWarning) as caught:
        ek.fit(sir(size=1e8, first=20), counts, free=RATES, loss="poisson", starts=1, **STATE)
    assert "cannot tell" in str(caught[0].message)


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        ([ek.noise.OnParameter("beta", intensity="sigma")], "the ODE has no noise"),
        ([ek.noise.Jumps({"I": "I"}, rate="sigma")], "the ODE has no noise"),
        ([], "nor any rate that leads to it, uses sigma"),
    ],
)
def test_a_name_that_the_ode_does_not_use_is_refused(noise, message):
    with pytest.raises(ValueError, match=message):
        ek.fit(sir(sigma=0.1).with_noise(*noise), IN_BED, free=[*RATES, "sigma"], **STATE)


def test_a_name_must_reach_the_counts_by_a_rate_or_by_the_scale():
    chain = ek.Model(
        "chain",
        flows=["A -> B: a*A", "B -> C: b*B"],
        params={"a": 0.9, "b": 0.3, "rho": 0.5},
        initial={"A": 1000, "B": 0, "C": 0},
    )
    counts, how = 200 * np.exp(-0.4 * np.arange(9)), {"observe": "A", "kind": "prevalence"}
    with pytest.raises(ValueError, match="uses b, so the counts say nothing"):
        ek.fit(chain, counts, free=["a", "b"], **how)
    fit = ek.fit(chain, counts, free=["a", "rho"], scale="rho", **how)
    assert fit.params == pytest.approx({"a": 0.4, "rho": 0.2}, rel=1e-5)


def town(days, contact=lambda t: 0.4, breaks=()):
    """S and I on these days in a town of 100,000, solved from break to break."""
    x, found = [99990, 10], {}
    for a, b in itertools.pairwise(sorted({*days, *breaks})):
        found[a], beta = x, contact((a + b) / 2) / 1e5
        x = found[b] = solve_ivp(
            lambda t, x, beta=beta: [-beta * x[0] * x[1], (beta * x[0] - 0.2) * x[1]],
            (a, b), x, rtol=1e-11, atol=1e-9,
        ).y[:, -1]  # fmt: skip
    return pd.DataFrame([found[day] for day in days], days, ["S", "I"])


@pytest.mark.slow
def test_a_fit_meets_a_pulse_between_two_counts():
    counts = town(range(40), lambda t: 6.3 if 10.4 < t < 10.65 else 0.3, [10.4, 10.65])["I"]
    model = ek.Model(
        "SIR",
        flows=["S -> I: beta*(1 + 20*(step(t-10.4) - step(t-10.65)))*S*I/N", "I -> R: 0.2*I"],
        params={"beta": 0.3},
        initial={"S": 99990, "I": 10, "R": 0},
    )
    assert ek.fit(model, counts, free=["beta"], **STATE).params["beta"] == pytest.approx(0.3)


def new_cases_on(weekdays):
    days = [day for day in range(84) if day % 7 in weekdays]
    return -town(days)["S"].diff().fillna(0)


@pytest.mark.slow
@pytest.mark.parametrize("weekdays", [(0, 3), (0, 4), (0, 2, 4)])
def test_a_count_made_on_set_weekdays_covers_its_whole_gap(weekdays):
    fit = ek.fit(sir(1e5, 10), new_cases_on(weekdays), free=RATES, **NEW)
    assert fit.params == pytest.approx({"beta": 0.4, "gamma": 0.2}, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("weekdays", [(0, 2), (0, 1, 2, 3, 4)])
def test_gaps_that_could_hide_a_report_get_advice_that_works(weekdays):
    counts = new_cases_on(weekdays)
    with pytest.raises(ValueError, match='gaps="covered"'):
        ek.fit(sir(1e5, 10), counts, free=RATES, **NEW)
    fit = ek.fit(sir(1e5, 10), counts, free=RATES, gaps="covered", **NEW)
    assert fit.params == pytest.approx({"beta": 0.4, "gamma": 0.2}, rel=1e-5)


def test_a_fit_follows_an_infection_that_returns_from_far_below_one_case():
    flows = ["-> I: beta*I*step(t - 20)", "I ->: 3*I"]
    model = ek.Model("lull", flows=flows, params={"beta": 5.9}, initial={"I": 100})
    counts = 100 * np.exp(3 * (abs(np.arange(41) - 20) - 20))
    fit = ek.fit(model, counts, free=["beta"], starts=1, **STATE)
    assert fit.params["beta"] == pytest.approx(6)


def test_excess_scatter_is_named():
    with pytest.warns(UserWarning, match="times as much as Poisson"):
        ek.fit(sir(), IN_BED, free=RATES, loss="poisson", chance=False, **STATE)
    rough = (30 * ILL * np.random.default_rng(1).gamma(10, 0.1, 14)).round()
    with pytest.warns(UserWarning, match="times as much as Poisson"):
        ek.fit(sir(763 * 30, 90), rough, free=RATES, loss="poisson", **STATE)


def test_a_second_equally_good_fit_is_named():
    chain = ek.Model(
        "chain",
        flows=["A -> B: a*A", "B -> C: b*B"],
        params={"a": 0.9, "b": 0.3},
        initial={"A": 1000, "B": 0, "C": 0},
    )
    t = np.arange(20)
    done = 1000 * (1 - (np.exp(-0.2 * t) - 0.2 * np.exp(-t)) / 0.8)  # the same with a, b swapped
    with pytest.warns(UserWarning, match="apart from another"):
        ek.fit(chain, done.round(), observe="C", kind="prevalence", free=["a", "b"], starts=8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"free": ["bta"]}, 'Did you mean "beta"'),
        ({"free": "beta"}, "takes a list"),
        ({"free": ["R"]}, r"with_initial\(R=1\)"),
        ({"kind": "incidence"}, "observes a flow"),
        ({"observe": "S -> I"}, "observes a state"),
        ({"observe": "S -> R", "kind": "cumulative"}, 'no flow "S -> R"'),
        ({"loss": "poison"}, 'Did you mean "poisson"'),
        ({"counts": IN_BED[:2]}, "2 usable counts"),
        ({"counts": [0] * 9}, "Every count to fit is zero"),
        ({"counts": "cases.csv"}, "ek.read_counts"),
        ({"counts": pd.concat([IN_BED, IN_BED[:1]])}, "two counts for 1978-01-22"),
    ],
)
def test_a_mistake_is_explained(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ek.fit(**{"model": sir(), "counts": IN_BED, "free": RATES} | STATE | change)


@pytest.mark.slow
@pytest.mark.parametrize("loss", ["squares", "poisson", "negative_binomial"])
def test_a_fit_that_a_plain_exponential_beats_says_that_it_failed(loss):
    village = ek.Model(
        "village",
        flows=["S -> I: beta*S*I/N", "I -> R: 0.2*I"],
        params={"beta": 0.5},
        initial={"S": 200, "I": 1, "R": 0},
    )
    counts = np.random.default_rng(1).poisson(20 * np.exp(0.2 * np.arange(20)))
    how = {"observe": "S -> I", "kind": "incidence", "loss": loss}
    with pytest.warns(UserWarning) as said:
        ek.fit(village, counts, free=["beta"], **how)
    assert any("The fit has failed" in str(warning.message) for warning in said)
    with warnings.catch_warnings(action="ignore"):
        mended = ek.fit(village.with_initial(S=1e6), counts, free=["beta", "I"], **how)
    assert not any("failed" in note for note in mended.notes)
    y, mean, k = mended.table["observed"], mended.table["fitted"], mended.dispersion
    if loss == "squares":
        assert np.isnan([mended.log_likelihood, mended.aic]).all()
    elif loss == "poisson":
        assert mended.aic == pytest.approx(4 - 2 * stats.poisson.logpmf(y, mean).sum())
    else:
        assert mended.aic == pytest.approx(6 - 2 * stats.nbinom.logpmf(y, k, k / (k + mean)).sum())
