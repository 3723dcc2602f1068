"""Date numbered weeks and months: 2019-W49, 201949, 2019-12."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise

from epikit.reading.cells import bare, words
from epikit.support import Refusal

_YEAR = r"(?P<year>1[5-9]\d\d|2[01]\d\d)"
_NUMBER = r"(?P<mark>(?:[kce]?w|wk|week|se?) ?)?(?P<number>0?[1-9]|[1-4]\d|5[0-3])"
_FORMS = [
    re.compile(rf"{_YEAR}(?:[-/_ ]+|(?=\D|\d\d$)){_NUMBER}"),
    re.compile(rf"{_NUMBER}[-/_, ]+{_YEAR}"),
]
_WEEK_NAME = re.compile(r"(week|wk|woche|semaine|semana|settimana)s?\b|\b(kw|se|yw|weekn\w+)\b")
_MONTH_NAME = re.compile(r"month|monat|maand|\b(mois|m[eê]se?|mon|mm)\b")
YEAR_NAME = re.compile(r"year$|^year of (?!birth)|^(yr|jahr|année|añ?n?o|jaar)$")
DAY_NAME = re.compile(r"day( of month)?|dd|tag|jour|d[ií]a|giorno|dag")


@lru_cache(maxsize=1 << 16)
def period(text: str) -> tuple[int, int, bool] | None:
    """Return a year, a number within it, and whether the text itself calls that a week."""
    for form in _FORMS:
        if match := form.fullmatch(bare(text).removesuffix(".0")):
            return int(match["year"]), int(match["number"]), bool(match["mark"])
    return None


def unit_named(header: str) -> str | None:
    """Return "week" or "month" if the header names one."""
    name = words(header)
    return "week" if _WEEK_NAME.search(name) else "month" if _MONTH_NAME.search(name) else None


def _week_start(year: int, week: int, system: str) -> date | None:
    # Week 1 holds 4 January in both systems. ISO weeks begin on Monday, and MMWR's on Sunday.
    fourth = date(year, 1, 4)
    lead = fourth.weekday() if system == "iso" else fourth.isoweekday() % 7
    start = fourth + timedelta(weeks=week - 1, days=-lead)
    return start if (start + timedelta(days=3)).year == year else None


def read_periods(
    cells: Mapping[str, str], header: str, weeks: str | None, notes: list[str]
) -> tuple[dict[str, date], str]:
    """Return the first day of each week or month, and pandas' name for such periods."""
    periods = {text: found for text in cells if (found := period(text))}
    first, unit = next(iter(cells)), unit_named(header)
    marked = all(mark for _, _, mark in periods.values())
    if not (weeks or marked or unit == "week"):
        several_years = len({year for year, _, _ in periods.values()}) > 1
        if several_years and all(n == (year + 1) % 100 for year, n, _ in periods.values()):
            raise Refusal(f'"{first}" seems to be a season. Write its first day, as 2020-10-01.')
        way_out = 'If these are weeks, pass weeks="iso" or weeks="mmwr"'
        for text, (_, number, mark) in periods.items():
            if number > 12 or mark or (unit is None and bare(text).isdecimal()):
                raise Refusal(
                    f'{cells[text]}: "{text}" is not plainly a month or a week. {way_out}. '
                    "Write months as 2020-03, and days as 2020-03-14."
                )
        if unit is None and not several_years:
            notes.append(f'Read "{first}" and the like as months. {way_out}.')
        return {text: date(year, month, 1) for text, (year, month, _) in periods.items()}, "M"

    system, other = ("mmwr", "iso") if weeks == "mmwr" else ("iso", "mmwr")
    if weeks is None and not all(re.fullmatch(r"\d{4}-?w\d\d", bare(text)) for text in cells):
        notes.append(
            f'Read "{first}" and the like as ISO weeks, which begin on Monday. Pass weeks="iso" '
            'to confirm it, or weeks="mmwr" for the CDC\'s, which begin on Sunday.'
        )
    dates = {}
    for text, (year, week, _) in periods.items():
        if not (start := _week_start(year, week, system)):
            fits = all(_week_start(y, number, other) for y, number, _ in periods.values())
            way_out = f'Pass weeks="{other}", which has one, or correct' if fits else "Correct"
            raise Refusal(
                f'{cells[text]}: "{text}" is in {year}, which has no {system.upper()} week 53. '
                f"{way_out} the year or the week."
            )
        dates[text] = start
    for (_, a), (text, b) in pairwise(periods.items()):
        if len(periods) > 2 and a[0] == b[0] and abs(a[1] - b[1]) >= 51:
            raise Refusal(
                f'{cells[text]}: at "{text}" the weeks start again, and the year does not change. '
                "If that is the season's year, give each week its own. If not, sort the rows."
            )
    return dates, "W-SUN" if system == "iso" else "W-SAT"
