"""Find a table's header and its dates, beneath whatever titles stand above them.

Nothing in a file marks its header. But dates are easy to tell, so we find the column that holds
them, then the row at which they begin, and then the row above that which looks most like names.
"""

import re
from collections import Counter
from itertools import zip_longest

from epikit.reading.cells import BLANKS, Merged, Row, coded_date, is_date, is_number, plain, words
from epikit.reading.layout import Layout, Wanted, is_serial, key, may_be_date, names_dates
from epikit.reading.weeks import YEAR_NAME, period, unit_named
from epikit.reading.workbooks import Sheet
from epikit.support import Refusal

Dated = list[list[int]]  # for each row, the columns in which it holds a date

_NUMBERING = re.compile(
    r"((epi|iso|mmwr|calendar|outbreak|onset|study) ?)?(days?|tag|jour|d[ií]a|giorno|dag"
    r"|weeks?|wk|kw|woche|semaine|semana|settimana)( ?(no|nr|number|of onset|of outbreak))?"
)


def find_layout(sheet: Sheet, rows: list[Row], end: int, wanted: Wanted) -> Layout | None:
    """Return the layout of the table that begins with `rows`, or None if it has no dates."""
    # 1. Mark the dates. If they run along a row, the table is wide.
    dated = [
        [j for j, cell in enumerate(cells) if is_date(cell) or (wanted.weeks and period(cell))]
        for _, cells in rows
    ]
    if wanted.numbered:
        dated = _numbered(rows, wanted)
    elif not wanted.line_list and (wide := _wide_layout(sheet, rows, end, dated)):
        return wide
    labelled = _mark_coded_dates(rows, dated, wanted)
    if not (per_column := Counter(j for columns in dated for j in columns)):
        return None

    # 2. Find the main column of dates, and the header above it.
    main = max(per_column, key=lambda j: (j in labelled, per_column[j]))
    header, tiers = _header([cells for _, cells in rows], dated, main, wanted)
    names = [" ".join(name.split()) or f"column {j + 1}" for j, name in enumerate(header)]
    body = tiers[-1] + 1 if tiers else 0

    # 3. Keep the columns that are mostly dates. In a line list, the one that matters may be the
    # one most often missing.
    per_column = Counter(j for columns in dated[body:] for j in columns if j < len(names))
    least = 0 if wanted.line_list else max(per_column.values(), default=0) / 2
    if not (columns := sorted(j for j in per_column if per_column[j] > least)):
        return None
    return Layout(sheet, [rows[i][0] for i in tiers], names, columns, False, rows[body:], end)


def _numbered(rows: list[Row], wanted: Wanted) -> Dated:
    """Return for each row the columns in which it holds the number of a day or a week."""
    found, headed = [], set[int]()
    for _, cells in rows:
        found.append([j for j in headed if j < len(cells) and is_serial(cells[j])])
        if wanted.dates:
            own = {j for j, x in enumerate(cells) if (key(x),) == tuple(map(key, wanted.dates))}
        else:
            own = {j for j, x in enumerate(cells) if _NUMBERING.fullmatch(words(x))}
        if own and not any(YEAR_NAME.search(plain(cell)) for cell in cells):
            # Beside a column of months, only weeks are numbered on.
            months = any(unit_named(cell) == "month" for cell in cells)
            headed |= {j for j in own if not months or unit_named(cells[j]) == "week"}
    return found


def _wide_layout(sheet: Sheet, rows: list[Row], end: int, dated: Dated) -> Layout | None:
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


def _mark_coded_dates(rows: list[Row], dated: Dated, wanted: Wanted) -> set[int]:
    """Add to `dated` the dates that look like counts, as 20200301 does, if a header says so.

    Return the columns that have such a header.
    """
    named = key(wanted.dates[-1]) if wanted.dates else None
    has_plain = max(Counter(j for columns in dated for j in columns).values(), default=0) > 1

    def is_label(cell: str) -> bool:
        return key(cell) == named if named else (names_dates(cell) and not has_plain)

    labels: dict[int, str] = {}
    for columns, (_, cells) in zip(dated, rows, strict=True):
        for j, cell in enumerate(cells):
            if j in labels and j not in columns and _coded(cell, labels[j], bool(named)):
                columns.append(j)
            elif is_label(cell):
                labels[j] = cell
    periods = {j for j in labels if unit_named(labels[j])}
    has_days = any(j in labels and j not in periods for columns in dated for j in columns)
    if has_days and not named:  # Days say more than their weeks.
        dated[:] = [[j for j in columns if j not in periods] for columns in dated]
    return set(labels)


def _coded(cell: str, header: str, named: bool) -> bool:
    """Return whether a cell that looks like a count is a date, by the header above it."""
    day = coded_date(cell)
    if named or period(cell) or not day:
        return may_be_date(cell)
    # Any five digits are a day to Excel, so a header of several words needs a likely one.
    likely = len(cell) > 7 or 1990 <= day.year < 2040
    return likely or key(header) in ("date", "datum", "data", "fecha", "day")


def _header(
    rows: list[list[str]], dated: Dated, main: int, wanted: Wanted
) -> tuple[list[str], list[int]]:
    """Return the columns' names, and the rows that hold them: none, one or two."""

    def is_words(i: int) -> bool:
        return sum(map(bool, rows[i])) > 1 and not all(map(is_number, rows[i][1:]))

    def names_known(i: int) -> int:
        return len({*map(key, wanted.names)} & {*map(key, rows[i])})

    def names_main(i: int) -> bool:
        return main < len(rows[i]) and names_dates(rows[i][main])

    def merit(i: int) -> tuple[int, bool, int, int]:
        texts = sum(plain(cell) not in BLANKS and not is_number(cell) for cell in rows[i])
        place = -i if wanted.line_list else i  # A case with no date is all words too.
        return names_known(i), names_main(i), texts, place

    # Find the first row of data. A title may hold a date too ("Updated, 3 May 2020"), but then
    # the header is still to come, or the date has no count beside it.
    starts = [i for i, columns in enumerate(dated) if main in columns]
    before_second = range(starts[0], starts[1]) if len(starts) > 1 else ()
    if any(not dated[i] and is_words(i) and names_main(i) for i in before_second):
        del starts[0]
    counted = [i for i in starts if any(map(is_number, rows[i]))]
    first = counted[0] if counted and not wanted.line_list else starts[0]

    def may_head(i: int) -> bool:
        is_wide_enough = len(rows[i]) >= min(2, len(rows[first]))
        return is_words(i) or (is_wide_enough and bool(names_known(i) or names_main(i)))

    top = max((i for i in range(first) if not dated[i] and may_head(i)), key=merit, default=None)
    if top is None:
        return [""] * len(rows[first]), []
    if top >= first - 2 >= 0 and (both := _two_tiers(rows[first - 2], rows[first - 1], main)):
        return both, [first - 2, first - 1]
    return rows[top], [top]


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
