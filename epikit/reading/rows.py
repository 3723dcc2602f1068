"""Walk down a table, and sort its rows into dated counts and everything else."""

import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from epikit.reading.cells import (
    BLANKS,
    UNCOMPUTED,
    Merged,
    Row,
    is_number,
    plain,
    uncomputed,
    words,
)
from epikit.reading.layout import Layout, Wanted, key, listing, meant_as_date, offer
from epikit.support import Refusal

Record = tuple[int, str, str]  # row, date, count
TOTAL = re.compile(r"(grand |sub)?(totaa?le?|sum|summe|gesamt)\b")
_OF_A_PERSON = re.compile(r"(.* )?(id|serial)|(case|patient) (no|nr)|patient|age( years)?")
OF_COUNTS = re.compile(
    r"((new|daily|weekly|confirmed|reported|total|number of|no of) )*"
    r"(cases|deaths|count|incidence|fälle|anzahl|casos|casi)"
)
OF_NOTES = re.compile(r"\b(note|comment|remark|bemerkung|remarque|nota|observaci)")


def choose_columns(layout: Layout, column: str | None, wanted: Wanted) -> list[int]:
    """Return the positions of the dates and, unless the rows are cases, of the counts."""
    rows = layout.dated_rows
    taken = {*(layout.index(name, "date_column=") for name in wanted.dates)} or {*layout.dated}
    taken |= {layout.index(name, "where=") for name in wanted.names if name != column}
    free = [j for j in range(len(layout.names)) if j not in taken]
    held = {j for cells in rows for j, x in enumerate(cells) if _meant_as_count(x)}
    numbers = [j for j in free if j in held]
    # A column without a header beside one that has one is a saved row index.
    numbers = [j for j in numbers if j or layout.names[0] != "column 1"] or numbers
    counted = [j for j in free if OF_COUNTS.fullmatch(words(layout.names[j]))]
    personal = [j for j in free if j not in counted and _describes_cases(layout, j, rows)]
    may_be_cases = (personal or not numbers) and not counted and not wanted.line_list
    hint = "If each row is one case, pass line_list=True. " if may_be_cases else ""

    def only(columns: list[int], what: str, argument: str) -> int:
        if len(columns) == 1:
            return columns[0]
        names = listing([layout.names[j] for j in columns] or layout.names)
        many = "Several columns" if columns else "None of the columns seem to"
        raise Refusal(f"{hint}{many} hold {what}: {names}. Choose one with {argument}=.")

    named = [layout.index(name, "date_column=") for name in wanted.dates[-1:]]
    dates = only(named or layout.dated, "dates", "date_column")
    filled = [x for cells in rows for x in cells[dates : dates + 1] if plain(x) not in BLANKS]
    if dates not in layout.dated and filled and not any(map(layout.is_time, filled)):
        raise Refusal(
            f'"{layout.names[dates]}" holds "{filled[0]}", which is no date with its year. Write '
            f'it as one, or pass date_column="{layout.names[layout.dated[0]]}".'
        )
    if wanted.line_list:
        for j in counted:
            if any(is_number(x) and x not in ("0", "1") for row in rows for x in row[j : j + 1]):
                raise Refusal(
                    f'"{layout.names[j]}" seems to hold counts, so leave out line_list= and pass '
                    f'column="{layout.names[j]}". If each row is one case, rename that column.'
                )
        return [dates]
    if column is not None:
        return [dates, layout.index(column, "column=")]
    counts = only(numbers or counted, "numbers", "column")
    if counts in personal:
        name = layout.names[counts]
        raise Refusal(f'{hint}If "{name}" does hold counts, pass column="{name}".')
    return [dates, counts]


def parted(layout: Layout, columns: list[int]) -> bool:
    """Return whether an empty column, with no header, stands between the given ones."""
    used = {j for _, cells in layout.sample for j, cell in enumerate(cells) if cell.strip()}
    between = range(min(columns) + 1, max(columns))
    return any(j not in used and layout.names[j] == f"column {j + 1}" for j in between)


def _describes_cases(layout: Layout, j: int, rows: list[list[str]]) -> bool:
    """Return whether a column holds ages or serial numbers, as in a line list."""
    values = {cells[j].strip() for cells in rows if j < len(cells)}
    serials = sorted(int(value) for value in values if value.isdecimal() and len(value) < 20)
    serial = len(serials) == len(rows) >= 5 and serials[-1] - serials[0] < 1.2 * len(rows)
    dates = {tuple(cells[layout.dated[0] :][:1]) for cells in rows}
    is_numbered = serial and len(dates) < len(rows)
    return bool(_OF_A_PERSON.fullmatch(words(layout.names[j]))) or is_numbered


@dataclass
class Scan:
    """One pass down a table, which keeps account of the rows that give no count."""

    layout: Layout
    where: Mapping[str, object]
    skipped: list[Row] = field(default_factory=list)
    undated: list[Row] = field(default_factory=list)
    # Every row's date helps to tell day from month, so those that `where` drops are here too.
    date_places: dict[str, str] = field(default_factory=dict)

    def notes(self) -> Iterator[str]:
        for what, rows in (
            ("Skipped as titles, totals or notes", self.skipped),
            (f"{len(self.undated)} case(s) have no date, and are left out", self.undated),
        ):
            texts = [f'row {n} ("{" ".join(cells).strip()[:40]}")' for n, cells in sorted(rows)]
            if texts:
                yield f"{what}: {listing(texts, quote='', most=5)}."
        names, dated = self.layout.names, self.layout.dated
        others = [name for j, name in enumerate(names) if name and j > dated[0] and j not in dated]
        if self.layout.wide and others:
            yield f"Skipped columns whose headers are not dates: {listing(others)}."

    def _body(self, last: int) -> Iterator[tuple[int, list[str], bool]]:
        """Yield each row below the header, padded to its width, and whether it fits `where`.

        `last` is the last column that holds counts, or -1 if none does.
        """
        layout, width, top = self.layout, len(self.layout.names), self.layout.header_row
        longest, texts = _usual_row(layout, last)
        tests = {layout.index(name, "where="): plain(str(x)) for name, x in self.where.items()}
        labels: dict[int, list[str]] = {j: [] for j in tests}
        for number, cells in layout.sheet.rows():
            cells = cells[layout.left : layout.right]
            if not top < number <= layout.end:
                if number not in layout.header_rows and any(cells):
                    self.skipped.append((number, cells))
                continue
            spilled = len(cells) > width and "".join(cells[width:]).strip()
            if spilled and (layout.wide or layout.dates_in(cells) or layout.dates_in(cells[1:])):
                raise Refusal(
                    f"Row {number} has {len(cells)} cells and the header has {width}. Put any cell "
                    f'that holds "{layout.sheet.delimiter}" in quotation marks, and give each '
                    "column a header."
                )
            # A comma in a number pushes the later cells right: among the notes, or past the end.
            pushed = texts and any(cells[j].isdecimal() for j in texts if j < len(cells))
            if (pushed or len(cells) > longest) and (cut := _cut(cells, last, sure=bool(pushed))):
                raise Refusal(
                    f"Row {number}: {cut} may be one number, cut at its comma. If so, put it in "
                    f"quotation marks. If not, write {cut.replace(',', '.0,')}."
                )
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            fits = True
            for j, value in tests.items():
                if cells[j] == UNCOMPUTED:
                    raise uncomputed(f"Row {number}")
                if cells[j] or layout.wide or layout.dates_in(cells):
                    labels[j].append(plain(cells[j]))
                fits = fits and plain(cells[j]) == value
            if "".join(cells).strip():
                yield number, cells, fits
        for (name, wanted), (j, value) in zip(self.where.items(), tests.items(), strict=False):
            if value not in labels[j]:
                rows = (cells[layout.left :] for n, cells in layout.sheet.rows() if n > top)
                known = sorted({cells[j] for cells in rows if j < len(cells)})
                raise Refusal(f'No row has "{wanted}" in "{name}". {offer(wanted, known)}')
            if near := sorted(x for x in {*labels[j]} if x != value == x.rstrip(".,;*")):
                raise Refusal(
                    f'"{name}" has both "{wanted}" and {listing(near)}. Write them alike if they '
                    "are the same, and otherwise rename one."
                )
            if value and _written_once(labels[j], value, wide=layout.wide):
                raise Refusal(
                    f'"{name}" is blank in the rows beneath "{wanted}", as merged cells leave it. '
                    "Write the value in every row, or - in those that have none."
                )

    def _dated(self, day: str, number: int) -> bool:
        if day not in self.date_places and self.layout.is_time(day):
            if self.layout.sheet.other_epoch and re.fullmatch(r"\d{5}", day):
                raise Refusal(
                    f'Row {number}: "{day}" is a bare number, in a workbook that counts its days '
                    "from 1904 or another unusual year. Format the column as dates."
                )
            self.date_places[day] = f"Row {number}"
        return day in self.date_places

    def _not_a_date(self, day: str, number: int, column: int) -> Refusal:
        if day == UNCOMPUTED:
            return uncomputed(f"Row {number}")
        form = "a whole number" if self.layout.numbered else "a date with its year"
        return Refusal(
            f'Row {number}: "{day[:80]}" in column "{self.layout.names[column]}" is not {form}. '
            f"Write it as the others are, or remove the {'column' if self.layout.wide else 'row'}."
        )

    def long(self, dates: int, counts: int) -> Iterator[Record]:
        """Yield the counts of a table with a row for each date."""
        doubtful = None  # a count without a date: a footnote only if no dated row follows
        for number, cells, fits in self._body(counts):
            day, count = cells[dates], cells[counts]
            if (day in self.date_places or self._dated(day, number)) and fits:
                if doubtful:
                    raise doubtful
                yield number, sys.intern(str(day)), _own(count)
            elif fits:
                self.skipped.append((number, cells))
                if is_number(count) and not _is_total(cells):
                    doubtful = doubtful or self._not_a_date(day, number, dates)
                    if meant_as_date(day):
                        raise doubtful

    def cases(self, dates: int) -> Iterator[Record]:
        """Yield a count of one for each dated row of a line list."""
        for number, cells, fits in self._body(-1):
            day = cells[dates]
            if self._dated(day, number) and fits:
                yield number, sys.intern(str(day)), "1"
            elif fits:
                filled = [plain(cell) for cell in cells if cell.strip()]
                remark = len(filled) == 1 and " " in filled[0]
                if _is_total(cells) or key(day) == key(self.layout.names[dates]):
                    self.skipped.append((number, cells))
                elif meant_as_date(day):
                    raise self._not_a_date(day, number, dates)
                else:
                    (self.skipped if remark else self.undated).append((number, cells))

    def wide(self) -> Iterator[Record]:
        """Yield the counts of a table with a column for each date."""
        names, dated = self.layout.names, self.layout.dated
        self.date_places |= {names[j]: f"Row {self.layout.header_row}" for j in dated}
        for j, name in enumerate(names):
            if j not in dated and re.fullmatch(r"\d+([-/.]\d+)+|#[A-Z]{3}.*", name):
                raise self._not_a_date(name, self.layout.header_row, j)
        for number, cells, fits in self._body(dated[-1]):
            if fits and (self.where or any(_meant_as_count(cells[j]) for j in dated)):
                yield from ((number, names[j], _own(cells[j])) for j in dated)
            elif fits:
                self.skipped.append((number, cells))


def _usual_row(layout: Layout, last: int) -> tuple[int, list[int]]:
    """Return the length of a row in which no number is cut, and the text columns after `last`."""
    if layout.sheet.delimiter != ",":
        return sys.maxsize, []
    whole = [cells for cells in layout.dated_rows if not _cut(cells, last)]
    texts = [j for j, name in enumerate(layout.names) if j > last and OF_NOTES.search(words(name))]
    beside = [cell for cells in whole for cell in cells[last + 1 : last + 2]]
    if any(map(words, {*map(plain, beside)} - BLANKS)) and not any(map(is_number, beside)):
        texts.append(last + 1)
    return max(map(len, whole), default=len(layout.names)), texts


def _cut(cells: list[str], last: int, *, sure: bool = False) -> str:
    """Return two cells that may be one number: in thousands, or any if a cut is `sure`."""
    form = r"-?\d{1,3},\d+" if sure else r"-?[1-9]\d{0,2},\d{3}"
    pairs = (f"{a},{b}" for a, b in pairwise(cells[: last + 2]))
    return next((pair for pair in pairs if re.fullmatch(form, pair)), "")


def _own(count: str) -> str:
    return "" if isinstance(count, Merged) else sys.intern(count)


def _meant_as_count(cell: str) -> bool:
    return is_number(cell) or bool(re.match(r"#[A-Z]{3}|< ?\d+$", cell))


def _is_total(cells: list[str]) -> bool:
    return any(TOTAL.match(plain(cell)) for cell in cells)


def _written_once(labels: list[str], value: str, *, wide: bool) -> bool:
    """Return whether each label stands only at the head of its rows, with blanks after `value`."""
    written = [label for label in labels if label]
    if not labels[0] or labels.count("") < 2 or len(written) > len({*written}):
        return False
    heads = [label for label, below in pairwise(labels) if label and not below]
    # A wide list of provinces, with a blank for each country that has none, looks much the same.
    return value in heads and (not wide or len(heads) >= max(2, len(written) / 2))
