"""Where things stand in a table: its header, its columns and its dates."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from epikit.reading.cells import Row, bare, coded_date, is_date, plain, words
from epikit.reading.sources import NAME_ENCODING
from epikit.reading.weeks import period, unit_named
from epikit.reading.workbooks import Sheet
from epikit.support import Refusal
from epikit.support.spelling import nearest

_DATE_NAME = re.compile(
    r"dat(e|a|um)\b|\bdat(e|um)|fecha|\bday\b|time(stamp)?\b|tag\b|\bjour\b|onset|updated$"
)
_NOT_OF_DATES = re.compile(
    r"\b(to|per|by|this|a|par|pro|por) ?(date|day|week|jour|tag)|\bcum|total|^no |unknown"
    r"|^(?!.*\bdate).*\b(cases|deaths|tests|doses|admissions|count|sum|mean|average|avg)\b"
)


@dataclass(frozen=True)
class Wanted:
    """What the user's options tell of the table."""

    names: tuple[str, ...]  # every column that they name
    dates: tuple[str, ...]
    weeks: bool
    line_list: bool
    numbered: bool = False  # whether to look for numbers of days or weeks, for want of dates


@dataclass(frozen=True)
class Layout:
    """Where things stand in a table. A wide table has its dates in the header."""

    sheet: Sheet
    header_rows: list[int]
    names: list[str]
    dated: list[int]  # the columns that hold dates, or that dates head
    wide: bool
    sample: list[Row]  # the first rows below the header
    end: int  # the last row
    left: int = 0  # with `right`, the slice of the sheet's columns
    right: int | None = None
    repeats: bool = False  # whether the header comes again
    numbered: bool = False  # whether days or weeks are numbered, in place of dates

    @property
    def header_row(self) -> int:
        return self.header_rows[-1] if self.header_rows else self.sample[0][0] - 1

    @property
    def title(self) -> str:
        return listing(self.names, quote="", most=3)

    @property
    def dated_rows(self) -> list[list[str]]:
        return [cells for _, cells in self.sample if self.wide or self.dates_in(cells)]

    def is_time(self, cell: str) -> bool:
        return is_serial(cell) if self.numbered else may_be_date(cell)

    def dates_in(self, cells: list[str]) -> bool:
        return any(self.is_time(cells[j]) for j in self.dated if j < len(cells))

    def has(self, name: str) -> bool:
        return bool(self._called(name))

    def _called(self, name: str) -> list[int]:
        for forms in (lambda own: [own], lambda own: own.split(" / ")):
            if found := [
                j for j, own in enumerate(self.names) if key(name) in map(key, forms(own))
            ]:
                return [j for j in found if self.names[j] == name] or found
        return []

    def index(self, name: str, argument: str) -> int:
        """Return the position of a column that the user named in `argument`."""
        found = self._called(name)
        if len(names := sorted({self.names[j] for j in found})) > 1:
            raise Refusal(f'"{name}" heads {listing(names)}. Give one of these in {argument}.')
        if len(found) > 1:
            raise Refusal(f'{len(found)} columns are called "{name}". Rename all but one.')
        if not found:
            names = [own for own in self.names if not is_date(own)]
            raise Refusal(f'{argument} names "{name}", which is no column. {offer(name, names)}')
        return found[0]


def key(name: str) -> str:
    """Return a name without its case and spacing."""
    return re.sub(r"[\s_-]", "", plain(str(name)))


def listing(items: Iterable[object], *, quote: str = '"', most: int = 12) -> str:
    """Join the first few items, and count the rest."""
    texts = [f"{quote}{str(item)[:80]}{quote}" for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if texts[most:] else "")


def offer(wrong: object, known: Sequence[str]) -> str:
    """Say what could have been meant, the nearest first."""
    close = nearest(wrong, known)
    guess = f'Did you mean "{close}"? ' if close else ""
    # A few words in another alphabet can pass for Western text, as a string of accents.
    garbled = f" {NAME_ENCODING}." if re.search("[À-ÿ]{3}", " ".join(known)) else ""
    return f"{guess}The file has {listing(known) or 'none'}.{garbled}"


def may_be_date(cell: str) -> bool:
    """Return whether the cell is a date, once its column is known to hold dates."""
    return is_date(cell) or bool(period(cell) or coded_date(cell))


def meant_as_date(cell: str) -> bool:
    """Return whether a cell that is no date seems a mistyped one, or one without its year."""
    return bool(re.match(r"\s*(\d|#(?!N/A)[A-Z#]{3})", cell)) or is_date(f"{cell} 2000")


def names_dates(cell: str) -> bool:
    """Return whether a header speaks of dates, as "Report date" does and "Cases to date" not."""
    name = words(cell) if len(cell) < 30 else ""
    return bool(_DATE_NAME.search(name) or unit_named(name)) and not _NOT_OF_DATES.search(name)


def is_serial(cell: str) -> bool:
    # No fractions, since 14.03 under "Day" is a date that lacks its year.
    return bool(re.fullmatch(r"-?\d{1,4}(\.0)?", bare(cell)))
