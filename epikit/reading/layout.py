"""Find a table's header and its dates, beneath whatever titles stand above them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from epikit.reading.cells import (
    BLANKS,
    Merged,
    Row,
    bare,
    coded_date,
    is_date,
    is_number,
    plain,
    words,
)
from epikit.reading.sources import NAME_ENCODING
from epikit.reading.weeks import YEAR_NAME, period, unit_named
from epikit.reading.workbooks import Sheet
from epikit.support.errors import Refusal
from epikit.support.spelling import nearest

_DATE_NAME = re.compile(
    r"dat(e|a|um)\b|\bdat(e|um)|fecha|\bday\b|time(stamp)?\b|tag\b|\bjour\b|onset|updated$"
)
_NOT_OF_DATES = re.compile(
    r"\b(to|per|by|this|a|par|pro|por) ?(date|day|week|jour|tag)|\bcum|total|^no |unknown"
    r"|^(?!.*\bdate).*\b(cases|deaths|tests|doses|admissions|count|sum|mean|average|avg)\b"
)
_NUMBERING = re.compile(
    r"((epi|iso|mmwr|calendar|outbreak|onset|study) ?)?(days?|tag|jour|d[ií]a|giorno|dag"
    r"|weeks?|wk|kw|woche|semaine|semana|settimana)( ?(no|nr|number|of onset|of outbreak))?"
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
        return _is_serial(cell) if self.numbered else may_be_date(cell)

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


def _is_serial(cell: str) -> bool:
    # No fractions, since 14.03 under "Day" is a date that lacks its year.
    return bool(re.fullmatch(r"-?\d{1,4}(\.0)?", bare(cell)))


def _numbered(rows: list[Row], wanted: Wanted) -> list[list[int]]:
    """Return for each row the columns in which it holds the number of a day or a week."""
    found, headed = [], set[int]()
    for _, cells in rows:
        found.append([j for j in headed if j < len(cells) and _is_serial(cells[j])])
        if wanted.dates:
            own = {j for j, x in enumerate(cells) if (key(x),) == tuple(map(key, wanted.dates))}
        else:
            own = {j for j, x in enumerate(cells) if _NUMBERING.fullmatch(words(x))}
        if own and not any(YEAR_NAME.search(plain(cell)) for cell in cells):
            # Beside a column of months, only weeks are numbered on.
            months = any(unit_named(cell) == "month" for cell in cells)
            headed |= {j for j in own if not months or unit_named(cells[j]) == "week"}
    return found


def _coded(cell: str, header: str, named: bool) -> bool:
    """Return whether a cell that looks like a count is a date, by the header above it."""
    day = coded_date(cell)
    if named or period(cell) or not day:
        return may_be_date(cell)
    # Any five digits are a day to Excel, so a header of several words needs a likely one.
    likely = len(cell) > 7 or 1990 <= day.year < 2040
    return likely or key(header) in ("date", "datum", "data", "fecha", "day")


def _wide_layout(sheet: Sheet, rows: list[Row], end: int, dated: list[list[int]]) -> Layout | None:
    down = Counter(j for columns in dated for j in columns)
    for i, columns in enumerate(dated[:-1]):
        (number, header), beneath = rows[i], rows[i + 1][1]
        if not columns or len(columns) < max(2, *down.values()) or {*columns} & {*dated[i + 1]}:
            continue
        if any(map(is_number, beneath)):
            if all(period(header[j]) for j in columns):  # 2020-12 is a date, and so is 2020-13.
                columns = [j for j, name in enumerate(header) if period(name)]
            names = [name.strip() for name in header]
            return Layout(sheet, [number], names, columns, True, rows[i + 1 :], end)
        if not any(dated[i + 1 :]) and sum(map(bool, beneath[columns[0] :])) > len(columns):
            raise Refusal(
                f"Each date in row {number} heads several columns. Keep one column for each date, "
                f"and delete row {rows[i + 1][0]}."
            )
    return None


def find_layout(sheet: Sheet, rows: list[Row], end: int, wanted: Wanted) -> Layout | None:
    """Return the layout of the table that begins with `rows`, or None if it has no dates."""
    dated = [
        [j for j, cell in enumerate(cells) if is_date(cell) or (wanted.weeks and period(cell))]
        for _, cells in rows
    ]
    if wanted.numbered:
        dated = _numbered(rows, wanted)
    elif not wanted.line_list and (wide := _wide_layout(sheet, rows, end, dated)):
        return wide

    # Dates that look like counts are believed only beneath a header that says so.
    labels: dict[int, str] = {}
    named = key(wanted.dates[-1]) if wanted.dates else None
    plain_dates = max(Counter(j for columns in dated for j in columns).values(), default=0) > 1
    for columns, (_, cells) in zip(dated, rows, strict=True):
        for j, cell in enumerate(cells):
            if j in labels and j not in columns and _coded(cell, labels[j], bool(named)):
                columns.append(j)
            elif key(cell) == named if named else not plain_dates and names_dates(cell):
                labels[j] = cell
    down = Counter(j for columns in dated for j in columns)
    if not down:
        return None
    if not named and any(not unit_named(labels[j]) for j in down if j in labels):
        for j in [j for j in labels if unit_named(labels[j])]:  # Days say more than their weeks.
            dated = [[k for k in columns if k != j] for columns in dated]
            del down[j]
    main = max(down, key=lambda j: (j in labels, down[j]))

    def heads(i: int) -> bool:
        cells = rows[i][1]
        return sum(map(bool, cells)) > 1 and not dated[i] and not all(map(is_number, cells[1:]))

    def merit(i: int) -> tuple[int, bool, int, int]:
        cells = rows[i][1]
        known = len({*map(key, wanted.names)} & {*map(key, cells)})
        texts = sum(plain(cell) not in BLANKS and not is_number(cell) for cell in cells)
        place = -i if wanted.line_list else i  # A case with no date is all words too.
        return known, main < len(cells) and names_dates(cells[main]), texts, place

    # A title may hold a date too ("Updated, 3 May 2020"), but the header is still to come, or
    # the date has no count beside it.
    starts = [i for i, columns in enumerate(dated) if main in columns]
    if starts[1:] and any(heads(i) and merit(i)[1] for i in range(starts[0], starts[1])):
        del starts[0]
    counted = [i for i in starts if any(map(is_number, rows[i][1]))]
    first = starts[0] if wanted.line_list or not counted else counted[0]
    least = min(2, len(rows[first][1]))
    above = [i for i in range(first) if heads(i) or any(merit(i)[:2]) and len(rows[i][1]) >= least]
    top = max((i for i in above if not dated[i]), key=merit, default=-1)
    header = rows[top][1] if top >= 0 else [""] * len(rows[first][1])
    tiers = [top] if top >= 0 else []
    if top >= first - 2 >= 0 and (both := _two_tiers(rows[first - 2][1], rows[first - 1][1], main)):
        header, tiers, top = both, [first - 2, first - 1], first - 1
    names = [" ".join(name.split()) or f"column {j + 1}" for j, name in enumerate(header)]
    down = Counter(j for columns in dated[top + 1 :] for j in columns if j < len(names))
    # In a line list, the date that matters may be the one most often missing.
    columns = sorted(j for j in down if wanted.line_list or 2 * down[j] > max(down.values()))
    numbers = [rows[i][0] for i in tiers]
    return Layout(sheet, numbers, names, columns, False, rows[top + 1 :], end) if columns else None


def _two_tiers(upper: list[str], lower: list[str], dates: int) -> list[str] | None:
    """Return names such as "North / Cases", if these rows are one header with groups in it."""
    pairs = [
        (a.strip(), "" if isinstance(b, Merged) else b.strip())
        for a, b in zip_longest(upper, lower, fillvalue="")
    ]
    if dates >= len(pairs) or all(pairs[dates]) or any(map(is_number, lower)):
        return None
    if any(sum(map(bool, tier)) < 2 for tier in zip(*pairs, strict=True)):
        return None
    if not any(b and not a for a, b in pairs):
        return None
    names, group = [], ""
    for a, b in pairs:
        group = (a or group) if b else ""
        names.append(f"{group} / {b}" if group else a or b)
    return names
