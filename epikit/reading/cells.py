"""Read dates and numbers as people write them.

One cell often has two readings (01/02/2020, 1.234), so a whole column is read at once. Where
the column does not decide, the user must. Columns arrive as {text: where it first stands}.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from datetime import date, timedelta
from functools import cache, lru_cache

from babel.dates import get_day_names, get_month_names

from epikit.support import Refusal

LANGUAGES = ("en", "de", "es", "fr", "it", "nl", "pt")
BLANKS = {"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "–", "—", ".", "..", ":"}
UNCOMPUTED = "#UNCOMPUTED"
# A year of two digits is the latest that is not past next year.
LATEST_YEAR = date.today().year + 1

Row = tuple[int, list[str]]

_TIME = re.compile(
    r"[t,\s]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|gmt|[a-z]{1,3}t)?"
    r"\s*([+-]\d\d(:?\d\d)?)?$"
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}}"
        rf"|(?=[{mark}]\d))([{mark}]\d*)?(e[+-]?\d{{1,2}})?"
    )
    for mark, group in (".,", ",.")
}


class Merged(str):
    """The copy of a merged cell in a row below its first: a label there, but no second count."""


@lru_cache(maxsize=1 << 16)
def plain(text: str) -> str:
    """Return text without the differences that a reader ignores: case, spacing, composition."""
    text = re.sub("[\u200b-\u200f\ufeff\x00\x1a]", "", text).replace("−", "-")
    # Folding would turn the footnote mark in 12¹ into a digit.
    text = re.sub("[¹²³⁰⁴-⁹]", "*", text)
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def bare(text: str) -> str:
    return plain(text).removeprefix("=").strip("'\"")  # ="12" and '12 keep Excel from guessing.


def words(header: str) -> str:
    """Return a header's words apart: "dateRep" and "date_rep" give "date rep"."""
    return " ".join(re.findall(r"[^\W\d_]+", plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", header))))


@cache
def _date_words() -> dict[str, int]:
    """Map each word allowed in a date to its month, or to 0 if it names none."""
    known = dict.fromkeys(["st", "nd", "rd", "th", "of", "de", "del", "den", "le", "er"], 0)
    months = {"sept": 9, "mrz": 3}
    for width in ("wide", "abbreviated"):
        for language in LANGUAGES:
            days = " ".join(get_day_names(width, locale=language).values())
            known |= dict.fromkeys(words(days).split(), 0)
            months |= {words(x): i for i, x in get_month_names(width, locale=language).items()}
    return known | months


def _date(year: str, month: str | int, day: str | int) -> date | None:
    century = 0 if len(year) == 4 else 1900 if 2000 + int(year) > LATEST_YEAR else 2000
    try:
        found = date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if len(year) in (2, 4) and 1500 <= found.year < 2200 else None


@lru_cache(maxsize=1 << 16)
def _readings(text: str) -> tuple[date | None, date | None]:
    """Return the date read day first and month first. They agree unless the order is open."""
    text = _TIME.sub("", bare(text)) if len(text) < 80 else ""
    text = re.sub("[年月]", "-", text.removesuffix("日"))
    # "mar" is March, but before a whole date it is Tuesday in French, Italian and Spanish.
    led = re.fullmatch(r"([^\W\d]+)(?:-feira)?[.,]* (.+)", text)
    if led and (_date_words().get(led[1]) == 0 or led[1] == "mar") and is_date(led[2]):
        return _readings(led[2])
    found = None
    if match := _NUMERIC_DATE.fullmatch(text):
        a, _, b, c = match.groups()
        if len(a) <= 2:
            return _date(c, b, a), _date(c, a, b)
        found = _date(a, b, c)
    elif match := re.fullmatch(r"(\d{4})-(\d\d)", text):
        found = _date(match[1], match[2], 1)
    elif match := re.fullmatch(r"(\d{4})[- ]?(?:[kce]?w|wk|week|se?) ?[0-5]?\d", text):
        found = _date(match[1], 1, 1)  # It is a date; weeks.py says which.
    elif (names := re.findall(r"[^\W\d]+", text)) and all(name in _date_words() for name in names):
        months = [_date_words()[name] for name in names if _date_words()[name]]
        numbers = sorted(re.findall(r"\d+", text), key=lambda number: len(number) == 4)
        if len(months) == 1 and len(numbers) == 2:
            found = _date(numbers[1], months[0], numbers[0])
        elif len(months) == 1 and [len(number) for number in numbers] == [4]:
            found = _date(numbers[0], months[0], 1)
    return found, found


def coded_date(text: str) -> date | None:
    """Read a date that could pass for a count: 20200301, Excel's 43891, or Unix time."""
    digits = text.strip().removesuffix(".0")
    if not digits.isdecimal():
        return None
    if len(digits) == 8:
        return _date(digits[:4], digits[4:6], digits[6:])
    if len(digits) == 5:
        return date(1899, 12, 30) + timedelta(days=int(digits))
    if len(digits) in (10, 13):
        return date(1970, 1, 1) + timedelta(seconds=int(digits[:10]))
    return None


@lru_cache(maxsize=1 << 16)
def is_date(text: str) -> bool:
    """Return whether the text is a date in at least one order of day and month."""
    return any(_readings(text))


def is_month(text: str) -> bool:
    """Return whether the text names a month and a year but no day, as "March 2020" does."""
    return is_date(text) and len(re.findall(r"\d+", text)) == 1


def read_dates(
    cells: Mapping[str, str], dayfirst: bool | None, notes: list[str]
) -> dict[str, date]:
    """Return the date of each text, all read in one order of day and month."""
    coded = [text for text in cells if not is_date(text)]
    if 0 < len(coded) < len(cells):
        raise Refusal(
            f'{cells[coded[0]]}: "{coded[0]}" is a bare number among dates. Write it as they are.'
        )
    stored = [text for text in cells if re.match(r"\d{4}-\d\d-\d\d", text)]
    typed = [text for text in cells if re.match(r"\d\d?[-/.]\d\d?[-/.]\d\d", bare(text))]
    if stored and typed and all(int(text[8:10]) <= 12 for text in stored):
        raise Refusal(
            f'{cells[stored[0]]}: "{stored[0][:10]}" may have its day and month swapped. A '
            f'spreadsheet does that to the days up to 12, and leaves those like "{typed[0]}" as '
            "text. Check the dates at their source, and write every one as 2020-03-14."
        )
    orders = {
        first: {text: _readings(text)[not first] or coded_date(text) for text in cells}
        for first in ((True, False) if dayfirst is None else (dayfirst,))
    }
    unread = {first: [text for text in cells if not read[text]] for first, read in orders.items()}
    best = min(orders, key=lambda first: len(unread[first]))
    if unread[best]:
        text = unread[best][0]
        raise Refusal(
            f'{cells[text]}: "{text}" is not a date with the {"day" if best else "month"} first, '
            f"as {'the other dates have' if dayfirst is None else f'{dayfirst=} asks for'}. "
            "Write every date in one order, and set dayfirst= to match."
        )
    dates = {text: day for text, day in orders[best].items() if day}
    short = [re.match(r"(\d\d)\D\d\d\D(\d\d)(?!\d)", bare(text)) for text in cells]
    starts, ends = ({match[i] for match in short if match} for i in (1, 2))
    if dayfirst is None and len(ends) > len(starts):
        raise Refusal(
            f'Dates such as "{next(iter(cells))}" may begin with the year. Write years in full, '
            "or pass dayfirst=True or dayfirst=False if the year does come last."
        )
    if dayfirst is None and best and not unread[False]:
        for text, day in dates.items():
            if day != (other := orders[False][text]):
                raise Refusal(
                    f'{cells[text]}: "{text}" may be {day:%d %B %Y} or {other:%d %B %Y}, and no '
                    "other date decides. Pass dayfirst=True or dayfirst=False."
                )
    years = {day.year: text for text, day in dates.items() if str(day.year) not in text}
    if years and not coded and (earliest := min(years)) < 1969:
        guess = f'{cells[years[earliest]]}: "{years[earliest]}"'
        if max(years) - earliest > 80:
            raise Refusal(f"{guess} may be in {earliest} or {earliest + 100}. Write years in full.")
        notes.append(f"{guess} is read as {earliest}, since {earliest + 100} is still to come.")
    return dates


def uncomputed(place: str) -> Refusal:
    return Refusal(
        f"{place} holds a formula that was never computed. Open the workbook in a spreadsheet "
        "program, recalculate it and save it."
    )


def _number(text: str, mark: str) -> float | None:
    text = bare(text)
    if text in BLANKS:
        return math.nan
    if len(text) > 40 or not _NUMBER[mark].fullmatch(text):
        return None
    return float(re.sub(rf"[^\de+\-{mark}]", "", text).replace(mark, "."))


def is_number(text: str) -> bool:
    """Return whether the text is a number under either decimal mark."""
    return bare(text) not in BLANKS and any(_number(text, mark) is not None for mark in ".,")


def read_numbers(cells: Mapping[str, str], decimal: str | None, delimiter: str) -> dict[str, float]:
    """Return the value of each text, all read with one decimal mark. A blank is NaN."""
    marks = {mark: {text: _number(text, mark) for text in cells} for mark in decimal or ".,"}
    unread = {mark: [text for text in cells if read[text] is None] for mark, read in marks.items()}
    best = min(marks, key=lambda mark: len(unread[mark]))
    if unread[best]:
        if (text := unread[best][0]) == UNCOMPUTED:
            raise uncomputed(cells[text])
        way_out = ". Correct the cell, or leave it blank if the count is unknown"
        if is_number(text):
            way_out = f' with decimal="{best}". Use one mark throughout, and set decimal= to match'
        raise Refusal(f'{cells[text]}: "{text[:80]}" is not a number{way_out}.')
    values = {text: value for text, value in marks[best].items() if value is not None}
    if decimal is None and not unread["."] and not unread[","]:
        for text, value in values.items():
            # Where commas part the cells, a comma within a number groups thousands.
            open_to_doubt = "." in text or ("," in text and delimiter != ",")
            if open_to_doubt and not math.isnan(value) and value != marks[","][text]:
                raise Refusal(
                    f'{cells[text]}: "{text}" is {value:g} with decimal="." and '
                    f'{marks[","][text]:g} with decimal=",". Pass the one that is right.'
                )
    return values
