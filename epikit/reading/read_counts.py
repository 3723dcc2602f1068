"""Read one series of case counts from a file as someone published or saved it."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from statistics import mode
from typing import Literal

import pandas as pd

from epikit.reading.cells import bare, is_month, plain, read_dates, read_numbers, words
from epikit.reading.layout import Wanted, listing
from epikit.reading.plausibility import check_dates, check_numbering, check_repeats
from epikit.reading.rows import Scan, choose_columns, parted
from epikit.reading.sources import Source, open_sheets
from epikit.reading.tables import choose_table
from epikit.reading.weeks import DAY_NAME, period, read_periods, unit_named
from epikit.support import Refusal, explained

_RUNNING_TOTAL = re.compile(r"cum|to.date|so.far|running|total.(cases|deaths)")


@explained
def read_counts(
    source: Source,
    *,
    column: str | None = None,
    where: Mapping[str, object] | None = None,
    date_column: str | Sequence[str] | None = None,
    line_list: bool = False,
    weeks: Literal["iso", "mmwr"] | None = None,
    sheet: str | None = None,
    table: int | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    duplicates: Literal["sum", "first", "last"] | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Return the counts in a text file or a workbook as a Series of floats by date, oldest first.

    `source` is a path, an open file or a URL, of at most 250 MB. The table may be long (a row a
    date) or wide (a column a date). `column` names the counts, and `where` keeps the rows whose
    columns have the given values. The other options settle what a file leaves open, and an
    error names the one it needs.

    With `line_list=True` each row is one case, and a day with no case is a zero. A week is dated
    by its first day: Monday for `weeks="iso"`, and Sunday for "mmwr". `date_column` may name a
    year's column and a week's. `attrs["period"]` is then "W-SUN" or "W-SAT", and "M" for months.
    A table with no dates, by day or week number, gives an index of days; its weeks are marked "W".

    A blank becomes NaN, and absent days stay absent. Blanks, revisions and skipped rows are
    listed in one warning, and in the Series' `attrs["notes"]`.

    >>> import io
    >>> file = io.StringIO("Datum;Fälle\\n14.03.2020;1 204\\n13.03.2020;987\\n")
    >>> read_counts(file).tolist()
    [987.0, 1204.0]
    """
    for name, value, allowed in (
        ("dayfirst", dayfirst, (True, False)),
        ("line_list", line_list, (True, False)),
        ("weeks", weeks, ("iso", "mmwr")),
        ("decimal", decimal, (".", ",")),
        ("duplicates", duplicates, ("sum", "first", "last")),
    ):
        if value is not None and value not in allowed:
            raise Refusal(f"{name}={value!r} is not one of {', '.join(map(repr, allowed))}.")
    if not isinstance(where, Mapping | None):
        raise TypeError(f'where={where!r} should map columns to values: {{"country": "Peru"}}.')
    if line_list and (column or duplicates):
        raise Refusal(
            "line_list=True counts the rows, so leave out column= and duplicates=. If a column "
            'holds numbers of cases, name it, and pass duplicates="sum" in place of line_list=.'
        )
    where = where or {}
    parts = date_column if isinstance(date_column, list | tuple) else [date_column]
    dates = tuple(str(part) for part in parts if part)
    named = (*([column] if column else []), *dates, *where)
    wanted = Wanted(named, dates, weeks=bool(weeks), line_list=line_list)
    notes: list[str] = []
    layout = choose_table(open_sheets(source, encoding), wanted, sheet, table, notes)

    scan = Scan(layout, where)
    if layout.wide:
        if column or dates:
            raise Refusal(
                "The dates are column headers here, so column= and date_column= have nothing to "
                "name. Leave them out, and choose a row with where=."
            )
        name, shown, header = " ".join(map(str, where.values())) or "count", layout.dated, ""
        records = list(scan.wide())
    else:
        shown = choose_columns(layout, column, wanted)
        name, header = "cases" if line_list else layout.names[shown[1]], layout.names[shown[0]]
        records = list(scan.cases(shown[0]) if line_list else scan.long(*shown))
        if parted(layout, shown):
            notes.append(f'An empty column parts "{name}" from the dates. Is it of another table?')
    if not records:
        raise Refusal("No dated row is left to read. Add counts, or ask for less in where=.")
    notes += scan.notes()

    places: dict[str, str] = {}
    for row, day, count in records:
        if count not in places:
            places[count] = f'Row {row}, column "{day if layout.wide else name}"'
    values = read_numbers(places, decimal, layout.sheet.delimiter)
    times, unit = _read_times(scan, header, dayfirst, weeks, notes)
    position = {text: i for i, text in enumerate(scan.date_places)}
    index = times.take([position[day] for _, day, _ in records])
    counts = pd.Series([values[count] for _, _, count in records], index, dtype=float, name=name)
    repeats = counts.index.duplicated()
    if repeats.any() and not line_list:
        check_repeats(scan, counts, records, shown, duplicates)
    days, firsts = counts.index[~repeats], list(compress(records, ~repeats))
    if not isinstance(days, pd.DatetimeIndex):
        check_numbering(days, firsts, line_list=line_list)
    elif len(days) > 2:
        check_dates(days, firsts, grouped=line_list or bool(repeats.any()))
    if line_list:
        counts, unit = _tally(counts, unit, notes)
    elif duplicates and repeats.any():
        repeated = counts.index[repeats].unique()
        notes.append(f"Took the {duplicates} of several rows on {list_dates(repeated)}.")
        if duplicates == "sum":  # A sum with an unknown part is unknown.
            counts = counts.groupby(level=0).sum().mask(counts.isna().groupby(level=0).any())
        else:
            counts = counts[~counts.index.duplicated(keep=duplicates)]
    counts = counts.sort_index()

    notes += _oddities(counts)
    counts.attrs = {"notes": notes, "period": unit} if unit else {"notes": notes}
    if notes:
        warnings.warn("\n".join(notes), stacklevel=3)
    return counts


def _read_times(
    scan: Scan, header: str, dayfirst: bool | None, weeks: str | None, notes: list[str]
) -> tuple[pd.Index, str]:
    """Return the time of each of the scan's `date_places`, and the period they name, if any."""
    cells = scan.date_places
    if scan.layout.numbered:
        numbers = pd.Index([int(float(bare(text))) for text in cells], name="day")
        if unit_named(header) == "week" or (weeks and not DAY_NAME.search(words(header))):
            return 7 * (numbers if 0 in numbers else numbers - 1), "W"
        return numbers, ""
    forms = {x: "period" if period(x) else "month" if is_month(x) else "day" for x in cells}
    usual = mode(forms.values())
    if odd := next((text for text in cells if forms[text] != usual), None):
        raise Refusal(f'{cells[odd]}: "{odd}" is not written as the other dates are. Retype it.')
    if usual == "period":
        days, unit = read_periods(cells, header, weeks, notes)
    else:
        days, unit = read_dates(cells, dayfirst, notes), "M" if usual == "month" else ""
    return pd.DatetimeIndex([days[text] for text in cells], name="date").as_unit("us"), unit


def _tally(cases: pd.Series, unit: str, notes: list[str]) -> tuple[pd.Series, str]:
    """Add up the cases by day, or by week or month if so dated, with zeros between."""
    counts = cases.groupby(level=0).sum()
    days = counts.index
    if not isinstance(days, pd.DatetimeIndex):
        return counts.reindex(range(days[0], days[-1] + 1, 7 if unit else 1), fill_value=0.0), unit
    step = "MS" if unit == "M" else "7D" if unit else "D"
    if not unit and len(days) >= 5:  # Fewer dates may share a weekday by chance.
        if (days.day == 1).all():
            step, unit = "MS", "M"
            notes.append("The dates are whole months apart, so the cases are counted by month.")
        elif days.day_of_week.nunique() == 1:
            step = "7D"
            notes.append("The dates are whole weeks apart, so the cases are counted by week.")
    if len(days) == len(cases) >= 10 and len(counts.asfreq(step)) == len(days):
        raise Refusal(
            "Every date has just one row, so the rows seem to hold counts: leave out line_list=. "
            "If each is one case after all, add a column of ones as well."
        )
    if (late := days[1:][days[1:] - days[:-1] > pd.Timedelta(days=300)]).size:
        notes.append(f"No case for over 300 days before {list_dates(late)}. Is a year mistyped?")
    return counts.asfreq(step, fill_value=0.0), unit


def list_dates(index: pd.Index) -> str:
    """Name the first few dates, or days, of an index."""
    names = index.strftime("%Y-%m-%d") if isinstance(index, pd.DatetimeIndex) else index
    return listing(names, quote="", most=6)


def looks_cumulative(counts: pd.Series) -> bool:
    """Return whether the counts climb as running totals do, allowing for a rare revision.

    While an outbreak gathers pace, its new cases climb just as its totals do. So only a name, or
    a climb that has stopped gathering pace, tells of totals.
    """
    steps = counts.dropna().diff().dropna()
    rises, falls = steps[steps > 0], steps[steps < 0]
    if len(rises) < 5 or len(falls) > len(rises) / 10 or -falls.sum() > rises.sum() / 10:
        return False
    third, share = len(steps) // 3, steps.cumsum() / steps.sum()
    steady = steps.iloc[-third:].sum() < 1.25 * steps.iloc[:third].sum()
    # Up to its crest, a wave takes about as long from a tenth to a half as from there on.
    lingers = (share > 0.5).sum() > 1.4 * share.between(0.1, 0.5).sum() + 1
    return bool(steady or lingers or _RUNNING_TOTAL.search(plain(str(counts.name))))


def _oddities(counts: pd.Series) -> Iterator[str]:
    if counts.isna().any():
        yield f"Blank, and kept as NaN: {list_dates(counts.index[counts.isna()])}."
    if (counts < 0).any():
        yield f"Negative, probably a revision: {list_dates(counts.index[counts < 0])}."
    steps = counts.dropna().diff()
    if looks_cumulative(counts) and (steps < 0).any():
        falls = list_dates(steps.index[steps < 0])
        yield f"If these are running totals, they were revised down on {falls}."
