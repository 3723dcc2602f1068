"""Turn a series of counts into the table that a model is compared with."""

from typing import Any

import numpy as np
import pandas as pd

from epikit.fitting.count_times import Dating, placed
from epikit.reading.read_counts import list_dates, looks_cumulative
from epikit.support import Refusal, quote


def observations(
    counts: Any, kind: str, loss: str, dating: Dating
) -> tuple[pd.DataFrame, list[str]]:
    """Return the counts to fit, each with its days `since` and `day`, and what was odd in them.

    A new count covers the time from `since` to `day`. A prevalence has the two equal. The table's
    `attrs["clock"]` turns these times back into dates.
    """
    series = _as_series(counts)
    table, clock = placed(series, kind, dating)
    notes = []
    if table["observed"].hasnans:
        how = "one increment spans each gap" if kind == "cumulative" else "left out of the fit"
        notes.append(f"Blank on {list_dates(series.index[series.isna()])}: {how}.")

    if kind == "incidence":
        if looks_cumulative(series):
            notes.append(
                "These counts hardly ever fall, so they look cumulative. If they are running "
                'totals, pass kind="cumulative".'
            )
    elif kind == "cumulative":
        table = table.dropna()
        table = table.assign(since=table["day"].shift(), observed=table["observed"].diff())
        if (table["observed"] < 0).mean() > 0.2:
            notes.append('These counts often fall. If they are new cases, pass kind="incidence".')
    table = table[table["since"] >= 0].dropna()

    if (negative := table["observed"] < 0).any():
        what = "The total is revised down" if kind == "cumulative" else "The count is negative"
        how = "fitted as it stands" if loss == "squares" else f'left out, as "{loss}" forbids it'
        notes.append(f"{what} on {list_dates(table.index[negative])}: {how}.")
        table = table if loss == "squares" else table[~negative]
    if loss != "squares" and not np.allclose(table["observed"], table["observed"].round()):
        notes.append(f'"{loss}" is for whole people. For rates or averages use loss="squares".')
    if kind != "prevalence" and (leaps := _leaps(table)).any():
        notes.append(
            f"New counts leap to over five times their neighbours on "
            f"{list_dates(table.index[leaps])}. A backlog or a revised definition can do "
            "that, and it is fitted as it stands."
        )
    table.attrs = {"clock": clock}
    return table, notes


def first_count(table: pd.DataFrame) -> str:
    """Say which days the first row of a table of observations covers."""
    return table.attrs["clock"].describe(*table[["since", "day"]].iloc[0])


def _leaps(table: pd.DataFrame) -> pd.Series:
    """Mark the large counts that stand far above their neighbours, and not on a wave's crest."""
    days = table["day"] - table["since"]
    daily = table["observed"].clip(lower=0) / days
    usual = daily.rolling(7, center=True, min_periods=7).median()

    def foreseen(side: int) -> pd.Series:
        near, far = daily.shift(side), daily.shift(2 * side)
        # Growth from nobody has no rate, so allow it a doubling each day.
        return near * (near / far).where(far > 0, 2 ** days.clip(upper=60)).clip(lower=1)

    # A wave seen at long intervals has a sharp crest, but the growth on each flank leads up to it.
    expected = usual.clip(lower=foreseen(1).clip(upper=foreseen(-1)))
    return (daily > 5 * expected + 25) & (daily > daily.max() / 2)


def _as_series(counts: Any) -> pd.Series:
    try:
        if isinstance(counts, str) or np.ndim(counts) != 1:
            raise TypeError
        series = pd.Series(counts).astype(float)
        series.attrs = {"period": getattr(counts, "attrs", {}).get("period")}
        if not pd.api.types.is_numeric_dtype(series.index):
            if series.index.inferred_type in ("string", "mixed"):
                series.index = pd.to_datetime(series.index, format="ISO8601")
            if isinstance(series.index, pd.PeriodIndex):
                series.attrs["period"] = series.index.freqstr
                series.index = series.index.to_timestamp()
            series.index = pd.DatetimeIndex(series.index).tz_localize(None)
    except (TypeError, ValueError):
        raise TypeError(
            f"The counts, {quote(counts)}, are not one series of numbers. Give the result of "
            "ek.read_counts, a pandas Series by date or by day number, or a list, one count a day."
        ) from None
    if series.isna().all():
        raise Refusal(
            f"There are no counts: {'all are blank' if len(series) else 'the series is empty'}. "
            "If you cut it from a longer one, check the dates and the conditions that you gave."
        )
    if series.index.has_duplicates:
        twice = list_dates(series.index[series.index.duplicated()])
        raise Refusal(f"There are two counts for {twice}. Keep one, or add them.")
    if series.index.hasnans or np.isinf(series).any():
        raise Refusal("A count is infinite or has no date. Correct it, or leave it out.")
    return series.sort_index()
