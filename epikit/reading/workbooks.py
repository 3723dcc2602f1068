"""Read the sheets of a workbook as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from epikit.reading.cells import UNCOMPUTED, Merged, Row
from epikit.support import Refusal

# An xlsx cell with a formula, and no result or the one that %s matches. Empty text is a result.
_FORMULA = (
    rb'<((?:\w+:)?)c\b(?![^>]*t="str")(?:[^>/]*?( r="\w+"))?[^>/]*>\s*<\1f\b[^>]*>'
    rb"(?:[^<]*</\1f>)?\s*(?:<\1v\s*/>|<\1v>%s</\1v>)?\s*</\1c>"
)
_XLSX_ERROR = re.compile(rb'(<(?:\w+:)?c\b[^>]*) t="e"')
_ODS_ERROR = re.compile(
    rb"<table:table-cell [^>]*table:formula=[^>]*(?<!/)>(?=\s*<text:p>(?:#[A-Z]|Err:))"
)
_ODS_FORMULA = re.compile(rb"<table:table-cell (?![^>]*value-type)[^>]*table:formula=[^>]*/>")
# How xlsx, ods and xls say that day 0 is not the usual 30 December 1899.
_OTHER_EPOCH = rb'date1904="[1t]|null-date [^>]*date-value="19|\x22\x00\x02\x00\x01\x00'


@dataclass(frozen=True)
class Sheet:
    """A text file or one sheet. `rows()` streams its rows, from the top each time."""

    rows: Callable[[], Iterator[Row]]
    name: str = ""
    delimiter: str = ""
    hidden: bool = False
    other_epoch: bool = False  # whether its day numbers count from 1904, as on older Macs


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn whatever the zip and workbook readers raise into one plain error."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is no Exception.
        raise Refusal(
            f"The file is not a readable workbook ({str(error)[:80]}). Save it again as .xlsx or "
            "CSV, with no password; unpack it first if it is a zip archive."
        ) from None


def sheets(data: bytes) -> list[Sheet]:
    """Return the sheets that hold something."""
    with refusing_damage():
        file, parts = _with_faults_as_text(data) if data[:2] == b"PK" else (io.BytesIO(data), [])
        book = CalamineWorkbook.from_filelike(file)
        shown = {x.name for x in book.sheets_metadata if x.visible == SheetVisibleEnum.Visible}
        other = bool(re.search(_OTHER_EPOCH, file.getvalue()))
        merges = "content.xml" not in parts  # An ods file does not tell calamine of its merges.
        loaded = (book.get_sheet_by_name(x, load_merged_cells=merges) for x in book.sheet_names)
        return [
            Sheet(partial(_rows, x, merges), x.name, hidden=x.name not in shown, other_epoch=other)
            for x in loaded
            if x.start
        ]


def _with_faults_as_text(data: bytes) -> tuple[io.BytesIO, list[str]]:
    """Spell out error cells and uncomputed formulas, which calamine reads as blank or zero."""
    packed, mark = zipfile.ZipFile(io.BytesIO(data)), UNCOMPUTED.encode()
    parts = {name: packed.read(name) for name in packed.namelist()}
    # A program that cannot compute stores 0, and asks the spreadsheet to compute on opening.
    stale = re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b""))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as repacked:
        for name, xml in parts.items():
            if name == "content.xml":
                text = b'<table:table-cell office:value-type="string"'
                xml = _ODS_FORMULA.sub(b'%s office:string-value="%s"/>' % (text, mark), xml)
                xml = _ODS_ERROR.sub(text + b">", xml)
            elif name.endswith(".xml"):
                cell = rb'<\1c\2 t="str"><\1v>%s</\1v></\1c>' % mark
                if re.search(rb"[<:]f[ >]", xml):
                    xml = re.sub(_FORMULA % (b"0?" if stale else b""), cell, xml)
                xml = _XLSX_ERROR.sub(rb'\1 t="str"', xml) if b't="e"' in xml else xml
            repacked.writestr(name, xml)
    file.seek(0)
    return file, [*parts]


def _rows(sheet: CalamineSheet, merges: bool) -> Iterator[Row]:
    """Yield the rows that are not empty. A cell merged downwards stands in each of its rows."""
    left = sheet.start[1] if sheet.start else 0  # calamine leaves out the columns before it.
    bottoms = {corner: end[0] for corner, end in (merges and sheet.merged_cell_ranges) or ()}
    merged: dict[int, tuple[int, Merged]] = {}
    with refusing_damage():
        for i, values in enumerate(sheet.iter_rows()):
            cells = [""] * left + [_cell_text(value) for value in values]
            if not any(cells):
                continue
            for j, cell in enumerate(cells if bottoms else ()):
                if (i, j) in bottoms:
                    merged[j] = bottoms[i, j], Merged(cell)
                elif j in merged and i <= merged[j][0]:
                    cells[j] = merged[j][1]
            yield i + 1, cells


def _cell_text(value: object) -> str:
    if not isinstance(value, float):
        return str(value)
    text = str(value).removesuffix(".0")
    # A stored 1.234 is not ambiguous, and a fourth decimal keeps it so.
    return text + "0" if text[-4:-3] == "." else text
