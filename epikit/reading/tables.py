"""Find the tables in a file, on its sheets and below or beside each other, and choose one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from epikit.reading.cells import BLANKS, Row, is_date, is_number, plain, words
from epikit.reading.headers import find_layout
from epikit.reading.layout import Layout, Wanted, key, listing, names_dates, offer
from epikit.reading.sources import SAMPLE_ROWS
from epikit.reading.weeks import DAY_NAME, YEAR_NAME, unit_named
from epikit.reading.workbooks import Sheet
from epikit.support import Refusal, as_code

# Text that marks a row of words as a remark, or as a case with gaps, and not as a header.
_REMARK = re.compile(r"^(note|source|remark|\*)|:(\t|$)|(^|\t)(no (?!of)|unknown|missing)")


def choose_table(
    sheets: list[Sheet], wanted: Wanted, sheet: str | None, table: int | None, notes: list[str]
) -> Layout:
    """Return the layout of the one table that the options point to."""
    if sheet is not None:
        names = [own.name for own in sheets if own.name]
        sheets = [own for own in sheets if plain(own.name) == plain(str(sheet))]
        if not sheets:
            raise Refusal(f"sheet={sheet!r} names no sheet with cells. {offer(sheet, names)}")
    hidden = [own.name for own in sheets if own.hidden and sheet is None]
    sheets = [own for own in sheets if own.name not in hidden]
    if len(wanted.dates) > 1:
        sheets = [replace(own, rows=partial(_joined, own, wanted.dates)) for own in sheets]
    layouts, found = _search(sheets, wanted)
    found = found or _search(sheets, replace(wanted, numbered=True))[1]
    if not found and (hidden or not layouts):
        hint = f'To read a hidden sheet, pass sheet="{hidden[0]}". ' if hidden else ""
        raise Refusal(hint + _why_no_dates(sheets, wanted))
    found = found or layouts
    fitting = [layout for layout in found if all(map(layout.has, wanted.names))] or found
    if len(names := list(dict.fromkeys(layout.sheet.name for layout in fitting))) > 1:
        raise Refusal(f"Several sheets hold dates: {listing(names)}. Choose one with sheet=.")
    found = [layout for layout in found if layout.sheet.name == names[0]]
    first = found[0]
    if table is None and all((x.names, x.left) == (first.names, first.left) for x in found):
        # One header, repeated as on the pages of a report.
        return replace(first, end=found[-1].end, repeats=len(found) > 1)
    choices = [f"table={i} (row {x.header_row}: {x.title})" for i, x in enumerate(found, start=1)]
    if table not in range(1, len(found) + 1) and (table is not None or len(fitting) > 1):
        raise Refusal(
            f"The file holds {len(found)} dated table(s). Choose {listing(choices, quote='')}."
        )
    chosen = fitting[0] if table is None else found[table - 1]
    if others := [text for text, x in zip(choices, found, strict=True) if x is not chosen]:
        notes.append(f"Left unread: {listing(others, quote='')}.")
    return chosen


def _search(sheets: list[Sheet], wanted: Wanted) -> tuple[list[Layout], list[Layout]]:
    """Return all layouts, and those with a series, which a dated cover sheet or title lacks."""
    ranked = [pair for own in sheets for pair in enumerate(_layouts(own, wanted))]
    series = [x for i, x in ranked if _holds_series(x, wanted, topmost=i == 0)]
    return [layout for _, layout in ranked], series


def _holds_series(layout: Layout, wanted: Wanted, *, topmost: bool) -> bool:
    rows = [cells for cells in layout.dated_rows if wanted.line_list or any(map(is_number, cells))]
    headed = layout.wide or layout.numbered or any(map(names_dates, layout.names))
    return len(rows) > (1 if topmost and not headed else 0)


def _why_no_dates(sheets: list[Sheet], wanted: Wanted) -> str:
    rows = [x for own in sheets for block, _ in _stacked(own, line_list=False) for _, x in block]
    if not rows:
        return "The file is empty. If it is an open file that was read before, open it again."
    spaced = [cells[0] for cells in rows if re.fullmatch(r"\s*\d\S*\s.*\d\s*", cells[0])]
    if all(len(cells) == 1 for cells in rows[-2:]) and spaced:
        return f'Spaces seem to part the columns in "{spaced[0][:80]}". Part them by commas.'
    for cells in rows:
        years = [cell for cell in cells if YEAR_NAME.search(plain(cell))]
        days = [cell for cell in cells if DAY_NAME.fullmatch(words(cell))]
        weeks, months = ([x for x in cells if unit_named(x) == unit] for unit in ("week", "month"))
        rest = [months[0], days[0]] if months and days else (weeks + months)[:1]
        parts = [part.strip() for part in years[:1] + rest]
        if years and len({*parts}) > 1 and {*map(key, parts)} != {*map(key, wanted.dates)}:
            return (
                f"Found no column of dates. To join its parts, pass date_column={as_code(parts)}."
            )
    named = "" if wanted.dates else ", or in the one that date_column= names"
    return (
        f"Found no dates in the file, which begins {listing(rows[0], most=4)}. Write days as "
        "2020-03-14, weeks as 2020-W11 and months as 2020-03, with each year in full. In a table "
        f'with no years or months, number them 1, 2, 3 in a column called "Day" or "Week"{named}.'
    )


def _joined(sheet: Sheet, names: tuple[str, ...]) -> Iterator[Row]:
    """Yield the rows, with all the parts of a date written into the column of its last part."""
    keys, columns = [key(name) for name in names], list[int]()
    for number, cells in sheet.rows():
        parts = [plain(cells[j]).removesuffix(".0") for j in columns if j < len(cells)]
        if len(parts) == len(keys) and all(parts) and any(map(str.isdecimal, parts)):
            cells[columns[-1]] = "-".join(parts)
        elif {*keys} <= {*(own := [key(cell) for cell in cells])}:
            columns = [own.index(name) for name in keys]
        yield number, cells


def _stacked(sheet: Sheet, *, line_list: bool) -> Iterator[tuple[list[Row], int]]:
    """Yield the first rows of each table down the sheet, and the number of its last row."""
    rows: list[Row] = []
    last, last_full, values, header_words = 0, 0, 0, set[str]()
    for number, cells in sheet.rows():
        if len(rows) == SAMPLE_ROWS and any(map(is_date, cells)) and any(map(str.isdecimal, cells)):
            last = last_full = number  # Nearly every row of a large file ends here.
            continue
        filled = [cell for cell in cells if cell.strip()]
        if any(map(is_date, filled)) or any(map(is_number, filled)):
            values += 1
            # The header of a wide table holds dates, and the rows beneath it do not.
            ends_in_dates = len(filled) > 2 and all(map(is_date, filled[-2:]))
            heads_wide = ends_in_dates and not line_list and not any(map(is_number, filled))
            opens = heads_wide and values > 2 and not any(map(is_date, rows[-1][1]))
        else:
            # Words below some values head a new table, if two of these signs say so.
            own = {key(cell) for cell in filled if names_dates(cell)}
            is_repeat = bool(own & header_words)
            signs = [number > last_full + 1, bool(own), not line_list, is_repeat]
            texts = [plain(cell) for cell in filled]
            is_remark = bool(BLANKS & {*texts} or _REMARK.search("\t".join(texts)))
            opens = len(filled) > 1 and values > 0 and sum(signs) >= 2 and not is_remark
            if opens or not values:
                header_words |= own
        if opens:
            yield rows, last
            rows, values = [], int(any(map(is_date, filled)))
        if len(rows) < SAMPLE_ROWS:
            rows.append((number, cells))
        last, last_full = number, number if len(filled) > 1 else last_full
    if rows:
        yield rows, last


def _layouts(sheet: Sheet, wanted: Wanted) -> Iterator[Layout]:
    for rows, end in _stacked(sheet, line_list=wanted.line_list):
        if not (whole := find_layout(sheet, rows, end, wanted)):
            continue
        edges = [] if whole.wide else _edges(whole, rows, wanted)
        for left, right in pairwise([0, *edges, None]):
            part = [(n, cells[left:right]) for n, cells in rows if any(cells[left:right])]
            if layout := (find_layout(sheet, part, end, wanted) if edges else whole):
                yield replace(layout, left=left or 0, right=right, numbered=wanted.numbered)


def _edges(layout: Layout, rows: list[Row], wanted: Wanted) -> list[int]:
    """Return the columns at which a table with its own dates begins beside another."""
    body = [(j, cell) for _, cells in layout.sample for j, cell in enumerate(cells) if cell.strip()]
    dated = sorted({*layout.dated, *(j for j, cell in body if is_date(cell))})
    numbers = {j for j, cell in body if is_number(cell)}
    used = {j for _, cells in rows for j, cell in enumerate(cells) if cell.strip()}
    edges = []
    for a, b in pairwise(dated):
        if b in layout.dated or sum(j == b and is_date(cell) for j, cell in body) > 1:
            gaps = [j + 1 for j in range(a, b) if j not in used]
            twins = b < len(layout.names) and layout.names[a] == layout.names[b]
            if (gaps or twins) and (wanted.line_list or min(numbers, default=b) < b):
                edges.append(gaps[-1] if gaps else max(b - dated[0], a + 1))
    return edges
