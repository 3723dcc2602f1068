import numpy as np
import pandas as pd
import pytest

from epikit.fitting.count_times import Dating
from epikit.fitting.observations import observations


def totals(days, rate=0.25, peak=70):
    return pd.Series(200_000 / (1 + np.exp(-rate * (days - peak))), days).round()


def notes(counts, kind="incidence"):
    return " ".join(observations(counts, kind, "squares", Dating(origin=0))[1])


@pytest.mark.parametrize("gap", [1, 7, 14, 21])
@pytest.mark.parametrize("rate", [0.1, 0.25, 0.4])
def test_a_smooth_wave_does_not_leap_however_seldom_it_is_counted(gap, rate):
    for peak in range(100, 100 + gap, 3):
        assert notes(totals(np.arange(0, 250, gap), rate, peak), "cumulative") == ""


@pytest.mark.parametrize("backlog", [[0, 15000, 6000], [900, 9000, 900]])
def test_a_backlog_leaps(backlog):
    new = [800, 950, 870, 910, 1000, *backlog, 940, 860, 900, 820]
    assert "leap to over five times their neighbours on 6." in notes(new)


@pytest.mark.parametrize("end", [40, 55, 65, 70])
def test_a_wave_that_is_still_growing_does_not_look_cumulative(end):
    assert notes(totals(np.arange(20, end, 2)).diff().dropna()) == ""


def test_totals_look_cumulative_once_they_slow_or_if_their_name_says_so():
    assert "look cumulative" in notes(totals(np.arange(40, 100)))
    assert "look cumulative" in notes(np.cumsum([30, 28, 35, 31, 27, 33, 29, 32, 30]))
    assert "look cumulative" in notes(totals(np.arange(30, 55)).rename("Cases to date"))


@pytest.mark.parametrize(
    ("counts", "cause"),
    [([], "empty"), (pd.Series([], pd.DatetimeIndex([]), float), "empty"), ([np.nan] * 3, "blank")],
)
def test_no_counts_is_said_plainly(counts, cause):
    with pytest.raises(ValueError, match=f"There are no counts: .*{cause}"):
        notes(counts)
