"""Each count is fitted at the time at which it belongs."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import epikit as ek
from tests.fitting.test_fit import NEW, RATES, STATE, TOTAL, sir

ORIGIN = "2020-12-20"
ARRIVALS = ek.Model("arrivals", flows=["-> X: a"], params={"a": 50}, initial={"X": 0})


def read(header, rows, **options):
    lines = [header, *(f"{when},{count}" for when, count in rows)]
    return ek.read_counts(io.StringIO("\n".join(lines)), **options)


def solved(beta, gamma, people, cases, days):
    def slopes(t, x):
        return [-beta * x[0] * x[1] / people, (beta * x[0] / people - gamma) * x[1]]

    return solve_ivp(
        slopes, (0, days), [people - cases, cases], t_eval=range(days + 1), rtol=1e-10
    ).y


DAILY = pd.Series(-np.diff(solved(0.16, 0.1, 1e6, 100, 400)[0]), pd.date_range(ORIGIN, periods=400))


def saved(unit):
    """Return the file of whole periods that an agency would publish."""
    if unit == "day":
        return read("date,cases", DAILY.items()), {"dated": "start"}
    sums = DAILY.groupby(DAILY.index.to_period(unit)).sum().iloc[1:-1]
    if unit == "M":
        return read("month,cases", sums.items()), {}
    # An MMWR week begins a day before the ISO week of that number, in these years.
    weeks = ((f"{week.end_time:%G-W%V}", count) for week, count in sums.items())
    return read("week,cases", weeks, weeks="iso" if unit == "W-SUN" else "mmwr"), {}


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["day", "W-SUN", "W-SAT", "M"])
@pytest.mark.parametrize("how", [NEW, TOTAL])
def test_one_outbreak_gives_one_fit_however_it_was_saved(unit, how):
    counts, options = saved(unit)
    counts = counts.iloc[1:].cumsum() if how is TOTAL else counts.iloc[1:]
    model = sir(1e6, 100, beta=0.2, gamma=0.12).with_initial(I=30)
    fit = ek.fit(model, counts, free=[*RATES, "I"], origin=ORIGIN, chance=False, **how, **options)
    assert fit.params == pytest.approx({"beta": 0.16, "gamma": 0.1, "I": 100}, rel=1e-3)


@pytest.mark.filterwarnings("ignore:The counts cannot tell")
def test_a_weekly_file_is_fitted_and_drawn_in_its_own_weeks():
    cases = [304, 611, 1227, 2454, 1428, 999, 698, 487, 340, 238, 166, 116]
    counts = read("week,cases", ((f"2021-W{n:02}", x) for n, x in enumerate(cases, 1)))
    model = ek.Model(
        "lockdown",
        flows=["S -> I: beta*(1 - cut*step(t - 28))*S*I/N", "I -> R: 0.2*I"],
        params={"beta": 0.25, "cut": 0.3},
        initial={"S": 10**6, "I": 50, "R": 0},
    )
    fit = ek.fit(model, counts, free=["beta", "cut", "I"], **NEW)
    assert fit.params == pytest.approx({"beta": 0.3, "cut": 0.5, "I": 100}, rel=0.005)
    assert "covers 4 January 2021 to 10 January 2021, from t = 0 to 7" in repr(fit)
    found = ek.likelihood(fit.model, counts, **NEW)
    assert found.table["forecast"].tolist() == pytest.approx(cases, rel=0.005)
    for ax in (fit.plot(), found.plot()):
        assert ax.lines[-1].get_xdata()[0] == 3.5
        assert ax.figure.axes[1].get_xlabel() == "days since 4 January 2021"


MONTHS = pd.period_range("2021-01", periods=5, freq="M")
BY_MONTH = pd.Series(100.0 * MONTHS.days_in_month, MONTHS)


@pytest.mark.parametrize(
    ("counts", "options", "rows"),
    [
        (read("month,cases", BY_MONTH.items()), {}, 5),
        (read("month,cases", BY_MONTH.drop(MONTHS[2]).items()), {}, 4),
        (BY_MONTH, {}, 5),
        (BY_MONTH.to_timestamp(), {"dated": "start"}, 5),
        (BY_MONTH.set_axis(MONTHS.end_time.normalize()), {}, 4),
        (BY_MONTH.set_axis(MONTHS.end_time.normalize()), {"origin": "2020-12-31"}, 5),
        (read("week,cases", [(1, 700), (2, 700), (3, 700)]), {}, 3),
        (read("Day,Cases", [(1, 100), (2, 100), (3, 100)]), {"origin": 0}, 3),
        (pd.Series(100, pd.date_range("2021-03-26", periods=5, tz="Europe/London")), {}, 4),
    ],
)
def test_a_steady_hundred_a_day_leaves_no_residual(counts, options, rows):
    fit = ek.fit(
        ARRIVALS, counts, observe="-> X", kind="incidence", free=["a"], chance=False, **options
    )
    assert fit.table["residual"].tolist() == pytest.approx([0] * rows, abs=1e-3)
    assert fit.params["a"] == pytest.approx(100)


def test_a_prevalence_stays_on_its_date():
    counts = read("week,ill", [("2021-W01", 1), ("2021-W02", 5), ("2021-W03", 9)])
    assert ek.likelihood(sir(), counts, **STATE).table["day"].tolist() == [0, 7, 14]


def advised(counts, how=NEW, **options):
    """Return the options that a refusal offers, in its order."""
    with pytest.raises(ValueError) as refusal:
        ek.fit(sir(), counts, free=RATES, **how, **options)
    found = re.findall(r'(dated|origin|gaps)=("[\w-]+"|\d+)', str(refusal.value))
    return [{name: eval(value)} for name, value in found]


def test_day_numbers_that_begin_late_need_an_origin():
    ill = pd.Series(solved(0.5, 0.25, 1e4, 10, 60)[1])[5::5]
    assert advised(ill, STATE) == [{"origin": 0}, {"origin": 5}]
    fit = ek.fit(sir(1e4, 10), ill, free=RATES, origin=0, **STATE)
    assert fit.params == pytest.approx({"beta": 0.5, "gamma": 0.25}, rel=1e-4)
    assert "is of day 5, at t = 5" in repr(fit)


@pytest.mark.slow
@pytest.mark.parametrize("weekends", ["absent", "blank"])
def test_a_monday_that_holds_the_weekend_is_asked_about(weekends):
    total = pd.Series(-solved(0.3, 0.2, 1e5, 10, 140)[0], pd.date_range("2021-01-04", periods=141))
    counts = total[total.index.day_of_week < 5].diff().fillna(0)
    counts = counts.asfreq("D") if weekends == "blank" else counts
    covered, missing = advised(counts)
    fit = ek.fit(sir(1e5, 10), counts, free=RATES, **NEW, **covered)
    assert fit.params == pytest.approx({"beta": 0.3, "gamma": 0.2}, rel=1e-4)
    assert missing == {"gaps": "missing"}


def test_dates_whose_period_is_in_doubt_are_asked_about():
    both = [{"dated": "start"}, {"dated": "end"}]
    assert advised(BY_MONTH.to_timestamp()) == both
    assert advised(saved("W-SUN")[0].resample("W").sum()) == both
    assert advised(saved("M")[0].resample("QS").sum())[0] == {"gaps": "covered"}


@pytest.mark.parametrize("origin", [0, "01/02/2021", "soon"])
def test_an_origin_that_is_no_date_is_refused(origin):
    assert advised(DAILY, origin=origin) == [{"origin": ORIGIN}]


def test_an_origin_after_the_first_count_is_refused_and_the_advice_works():
    with pytest.raises(ValueError, match="after the first count") as refusal:
        ek.fit(sir(), DAILY, free=RATES, origin="2021-02-01", **NEW)
    later = eval(re.search(r"counts\.loc\[.*\]", str(refusal.value))[0], {"counts": DAILY.round()})
    assert ek.likelihood(sir(), later, origin="2021-02-01", **NEW).table["day"].iloc[0] == 1
