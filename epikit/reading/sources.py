"""Turn a path, an open file or a URL into numbered rows of text."""

import csv
import http.client
import io
import os
import string
import urllib.error
import urllib.parse
import urllib.request
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, Any

import charset_normalizer

from epikit.reading.cells import Row, is_date
from epikit.reading.workbooks import Sheet, refusing_damage, sheets
from epikit.support import Refusal

MAX_BYTES = 250_000_000
TIMEOUT_SECONDS = 30.0
SAMPLE_ROWS = 200
# Given a free choice, charset_normalizer takes one Windows code page for another.
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
NAME_ENCODING = 'Pass encoding="cp1252" for Western European text, "cp1251" for Cyrillic, and so on'

Source = str | os.PathLike[str] | IO[Any]


def open_sheets(source: Source, encoding: str | None) -> list[Sheet]:
    """Return each sheet of a workbook, or a text file as one sheet."""
    data = _load(source)
    if isinstance(data, str):
        data, encoding = data.encode(errors="backslashreplace"), "utf-8"
    if data.startswith(b"PK\x03\x04"):
        with refusing_damage():
            size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
        _check_size(size)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return sheets(data)
    if data.startswith((b"\x1f\x8b", b"%PDF")):
        raise Refusal("This is a gzip or a PDF file. Save its table as CSV or .xlsx.")
    if data[:200].lstrip().lower().startswith((b"<!doctype", b"<html")):
        raise Refusal("This is a web page. Use its link to the raw CSV or .xlsx file.")
    encoding = encoding or _encoding(data)

    def merit(delimiter: str) -> tuple[int, int]:
        # The right delimiter is the one that sets dates apart in cells of their own.
        trial = _split(data, encoding, delimiter, trial=True)
        rows = [cells for _, cells in islice(trial, SAMPLE_ROWS)]
        dates = sum(is_date(cell) for cells in rows if len(cells) > 1 for cell in cells)
        return dates, sum(len(cells) > 1 for cells in rows)

    delimiter = max(";\t,|", key=merit)
    return [Sheet(partial(_split, data, encoding, delimiter), delimiter=delimiter)]


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(
            f"The file holds more than the limit of {MAX_BYTES / 1e6:g} MB. "
            "Save the rows and columns that you need as a smaller file."
        )


def _load(source: Source) -> bytes | str:
    if isinstance(source, str) and source.lower().startswith(("http://", "https://")):
        return _download(source)
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        if not path.exists() or path.is_dir():
            raise FileNotFoundError(
                f'There is no file "{source}". A relative path starts from {Path.cwd()}.'
            )
        _check_size(path.stat().st_size)
        with path.open("rb") as file:
            return _load(file)
    if not hasattr(source, "read"):
        raise TypeError(f"Give a path, a URL or an open file, not a {type(source).__name__}.")
    try:
        data = source.read(MAX_BYTES + 1)
    except UnicodeDecodeError:
        raise Refusal('The file was opened in the wrong encoding. Open it with "rb".') from None
    _check_size(len(data))
    return data


def _download(url: str) -> bytes:
    way_out = "Check the address, or download the file and give its path."
    address = urllib.parse.quote(url.strip(), safe=string.punctuation)
    try:
        with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as response:
            _check_size(response.length or 0)
            data = response.read(MAX_BYTES + 1)
            _check_size(len(data))
            if response.length:
                raise ConnectionError("the download broke off")
            return data
    except urllib.error.HTTPError as error:
        error.close()
        kind = FileNotFoundError if error.code == 404 else OSError
        raise kind(f"{url} answered {error.code} {error.reason}. {way_out}") from None
    except (OSError, UnicodeError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, TimeoutError):
            raise TimeoutError(f"{url} timed out after {TIMEOUT_SECONDS:g} s. {way_out}") from None
        raise ConnectionError(f"Could not fetch {url}: {cause}. {way_out}") from None


def _encoding(data: bytes) -> str:
    if match := charset_normalizer.from_bytes(data, cp_isolation=ENCODINGS).best():
        return match.encoding
    raise Refusal(f"The file does not tell its encoding. {NAME_ENCODING}.")


def _split(data: bytes, encoding: str, delimiter: str, *, trial: bool = False) -> Iterator[Row]:
    line = 0
    try:
        text = io.TextIOWrapper(io.BytesIO(data), encoding)
        if text.read(1) != "\ufeff":
            text.seek(0)
        reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
        for cells in reader:
            if reader.line_num > line + 1 and not trial and _folds_rows(cells, delimiter):
                raise _open_quote(line + 1)
            if any(cells):
                yield line + 1, cells
            line = reader.line_num
    except csv.Error:
        raise _open_quote(line + 1) from None
    except (UnicodeError, LookupError):
        raise Refusal(f"The file is not {encoding} text. {NAME_ENCODING}.") from None


def _folds_rows(cells: list[str], delimiter: str) -> bool:
    """Return whether a stray quotation mark has folded the rows below it into one cell."""
    lines = [line for cell in cells for line in cell.split("\n")[1:] if delimiter in line]
    rows = [line.split(delimiter) for line in lines]
    return any(any(map(is_date, row)) or all(map(str.isdecimal, row[:2])) for row in rows)


def _open_quote(row: int) -> Refusal:
    return Refusal(
        f'Row {row} has a cell that does not end. Look for a quotation mark (") left open.'
    )
