"""Put each count in time: on its day, or over the days that it covers."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epikit.reading.read_counts import list_dates
from epikit.support import Refusal, as_code, finite, one_of

# Gaps differ from month to month, or between Monday and Thursday. Only one that has room for two
# usual ones, or nearly, can hide a report.
LONG_GAP = 1.7
DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Dating:
    """The options that say where counts stand in time, as the user gave them."""

    dated: str | None = None
    origin: Any = None
    gaps: str | None = None


@dataclass(frozen=True)
class Clock:
    """The date or day number at which t = 0, and whether a date begins its count's period."""

    origin: Any
    dates_begin: bool

    def days(self, index: pd.Index) -> np.ndarray:
        elapsed = index - self.origin
        return np.array(elapsed / DAY if isinstance(index, pd.DatetimeIndex) else elapsed, float)

    def name(self, t: float = 0) -> str:
        """Return the date or the day number at a time."""
        if not isinstance(self.origin, pd.Timestamp):
            return f"day {self.origin + t:g}"
        moment = self.origin + t * DAY
        return f"{moment.day} {moment:%B %Y}"

    def describe(self, since: float, day: float) -> str:
        """Say which days the first count covers."""
        if since == day:
            return f"The first count is of {self.name(day)}, at t = {day:g}."
        first, last = (since, day - 1) if self.dates_begin else (since + 1, day)
        if first <= last:
            days = " to ".join(dict.fromkeys([self.name(first), self.name(last)]))
        else:
            days = f"part of {self.name(since)}"
        return f"The first count used covers {days}, from t = {since:g} to {day:g}."


def placed(series: pd.Series, kind: str, dating: Dating) -> tuple[pd.DataFrame, Clock]:
    """Return each count, `observed`, with its days `since` and `day`, and the clock that they use.

    An incidence covers the time from `since` to `day`. Other counts have the two equal.
    """
    if dating.gaps is not None:
        one_of(dating.gaps, ["covered", "missing"], "a choice for gaps=")
    period = _period(series, dating.dated) if kind != "prevalence" else None
    if dating.dated is None:
        dates_begin = period is not None
        if kind == "incidence" and not period and _are_months(series.index, "is_month_start"):
            raise Refusal(
                "Every date is the first of a month. If each count is of the month that begins "
                'then, pass dated="start"; if of the month before, dated="end".'
            )
    else:
        dates_begin = one_of(dating.dated, ["start", "end"], "a choice for dated=") == "start"
    clock = Clock(_origin(series.index, dating.origin), dates_begin and kind != "prevalence")

    since = day = clock.days(series.index)
    if kind != "prevalence":
        usual_end = _one_period_on(series.index, clock, period)
        if kind == "incidence" and dating.gaps == "covered":
            known = series.notna().to_numpy()
            series, day, usual_end = series[known], day[known], usual_end[known]
        other_end = _other_ends(series, day, usual_end, clock, period, kind, dating.gaps)
        since, day = np.minimum(day, other_end), np.maximum(day, other_end)
        if kind == "cumulative":
            since = day = other_end if clock.dates_begin else clock.days(series.index)
    if day[0] < 0:
        raise Refusal(
            f"origin= is {clock.name()}, which is after the first count, of "
            f"{list_dates(series.index[:1])}. Give an earlier origin, or leave the earlier counts "
            f"out, with counts.loc[{as_code(dating.origin)}:]."
        )
    table = pd.DataFrame({"since": since, "day": day, "observed": series}, series.index)
    return table, clock


def _period(series: pd.Series, dated: str | None) -> str | None:
    """Return the weeks or months that `read_counts` marked, if the dates still begin them."""
    index, period = series.index, series.attrs.get("period")
    if period is None:
        return None
    if isinstance(index, pd.DatetimeIndex):
        holds = period != "W" and (index.to_period(period).to_timestamp() == index).all()
    else:
        holds = period == "W" and not (np.diff(index) % 7).any()
    if not holds and dated is None:
        raise Refusal(
            "These counts were read by week or by month, and their dates have changed since. Say "
            'whether a date is the start or the end of its period: dated="start" or dated="end".'
        )
    return period if holds else None


def _are_months(index: pd.Index, edge: str) -> bool:
    return isinstance(index, pd.DatetimeIndex) and len(index) > 1 and getattr(index, edge).all()


def _origin(index: pd.Index, origin: Any) -> Any:
    if not isinstance(index, pd.DatetimeIndex):
        if origin is None and index[0] != 0:
            raise Refusal(
                f"The counts begin on day {index[0]:g}, and the model at t = 0. If its start is "
                f"that of day 0, pass origin=0; if of day {index[0]:g}, origin={index[0]:g}."
            )
        return finite(origin or 0, "The counts are by day number, and origin")
    if origin is None:
        return index[0]
    try:
        if not isinstance(origin, date | np.datetime64):
            origin = date.fromisoformat(origin)
        return pd.Timestamp(origin).tz_localize(None)
    except (TypeError, ValueError):
        raise Refusal(
            f"The counts are by date, and origin is {as_code(origin)}. Give the date at which "
            f't = 0, with its year first, as in origin="{index[0]:%Y-%m-%d}".'
        ) from None


def _one_period_on(index: pd.Index, clock: Clock, period: str | None) -> np.ndarray:
    """Return the other end of each date's period, if that is of the usual length."""
    side, days = 1 if clock.dates_begin else -1, clock.days(index)
    if period == "W":
        return days + 7 * side
    if period and isinstance(index, pd.DatetimeIndex):
        return clock.days((index.to_period(period) + side).to_timestamp())
    for edge, offset in (("start", pd.offsets.MonthBegin), ("end", pd.offsets.MonthEnd)):
        if _are_months(index, f"is_month_{edge}"):
            months = round(_commonest(np.diff(days)) / 30.4)
            return clock.days(index + offset(side * months))
    return days + side * _commonest(np.diff(days))


def _commonest(gaps: np.ndarray) -> float:
    return float(pd.Series(gaps).round(9).mode().min())


def _other_ends(
    series: pd.Series,
    days: np.ndarray,
    usual_end: np.ndarray,
    clock: Clock,
    period: str | None,
    kind: str,
    gaps: str | None,
) -> np.ndarray:
    """Return where each count's period ends, or begins: at the next date, but for a long gap."""
    neighbour = pd.Series(days).shift(-1 if clock.dates_begin else 1).to_numpy()
    is_long = abs(neighbour - days) > LONG_GAP * abs(usual_end - days)
    if kind == "incidence" and gaps is None:
        # A week or a month names its own period, unless most were added up or left out.
        in_doubt = is_long.mean() > 0.4 if period else is_long.any()
        if in_doubt or _skips_a_weekday(series):
            side = "before" if clock.dates_begin else "after"
            where = series.index[is_long] if in_doubt else series.index[series.isna()]
            raise Refusal(
                f"The counts have gaps, next to or on {list_dates(where)}. If the count {side} a "
                "gap holds its cases, as Monday's often holds the weekend's, pass "
                'gaps="covered". If the reports between are lost, pass gaps="missing".'
            )
    is_open = np.isnan(neighbour) | (is_long & (gaps != "covered"))
    return np.where(is_open, usual_end, neighbour)


def _skips_a_weekday(series: pd.Series) -> bool:
    """Return whether some day of the week is always blank, which is a habit and no accident."""
    if not isinstance(series.index, pd.DatetimeIndex) or not series.hasnans:
        return False
    blanks = series.isna().groupby(series.index.day_of_week)
    return bool((blanks.all() & (blanks.size() > 2)).any())
