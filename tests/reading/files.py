"""Small files, made in memory."""

import io
import zipfile

import openpyxl

import epikit as ek


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return ek.read_counts(io.BytesIO(data), **options)


def by_day(counts):
    return dict(zip(counts.index.strftime("%Y-%m-%d"), counts, strict=True))


def workbook(merge=(), hide=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hide else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def rewritten(book, old, new):
    archive = zipfile.ZipFile(io.BytesIO(book))
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in xml for xml in parts.values())
    return zipped({name: xml.replace(old, new) for name, xml in parts.items()})
