"""Refuse rows that read well one by one, and not together: repeats, totals and stray dates."""

import math
import re
from itertools import islice
from statistics import median_low

import numpy as np
import pandas as pd

from epikit.reading.cells import BLANKS, is_number, plain, words
from epikit.reading.layout import Layout
from epikit.reading.rows import OF_COUNTS, OF_NOTES, TOTAL, Record, Scan
from epikit.support import Refusal, as_code

_OF_ALL = re.compile(rf"\b{TOTAL.pattern}|^(all|alle|overall|insgesamt|tous|todos|tutti|both)\b")


def check_repeats(
    scan: Scan, counts: pd.Series, records: list[Record], shown: list[int], duplicates: str | None
) -> None:
    """Refuse several counts for one date, unless `duplicates` merges them soundly."""
    layout = scan.layout
    # A total among the rows would be the largest count, so look at that count's date.
    top = int(counts.fillna(0).where(counts.index.duplicated(keep=False)).argmax())
    numbers = [records[i][0] for i in np.flatnonzero(counts.index == counts.index[top])]
    labels = _labels(layout, numbers, shown)
    if layout.numbered and len({*zip(*labels.values(), strict=True)}) < len(numbers):
        check_numbering(counts.index, records)
    where = {name: str(value) for name, value in scan.where.items()}
    own = [(name, texts[numbers.index(records[top][0])]) for name, texts in labels.items()]
    total = [(name, text) for name, text in own if _OF_ALL.search(plain(text))]
    choice = as_code(where | dict(total or own[:1])) if own else ""
    if duplicates in (None, "sum") and (own or duplicates) and (total or _holds_its_sum(counts)):
        raise Refusal(
            f"Row {records[top][0]} seems to be the total of the other rows for its date, so a sum "
            f"would count each case twice. Read the totals alone with where={choice}, or delete "
            "them. If they are not totals, add up the rows in the file."
        )
    if duplicates:
        return
    ways = "The header comes again: pass table=1 or table=2. " if layout.repeats else ""
    if own:
        ways += f'They differ in "{own[0][0]}": to read one group, pass where={choice}. '
    ways += 'To add such rows, pass duplicates="sum"'
    if not own:
        ways += '; to keep one, "first" or "last"; to choose by a column of codes, where='
    ways += ". If a date is mistyped, correct it."
    if not layout.wide and not OF_COUNTS.fullmatch(words(str(counts.name))):
        ways += f' If "{counts.name}" is no count and each row is one case, pass line_list=True.'
    one, two = numbers[:2]
    rows = f"Rows {one} and {two} both give" if one != two else f"Row {one} twice gives"
    raise Refusal(f'{rows} a count for "{records[top][1]}". {ways}')


def _labels(layout: Layout, numbers: list[int], shown: list[int]) -> dict[str, list[str]]:
    """Return the columns of text that sort these rows into groups, each with its cells."""
    wanted, sample = {*numbers}, layout.dated_rows
    rows = islice(layout.sheet.rows(), numbers[-1])
    found = {n: cells[layout.left :] + [""] * len(layout.names) for n, cells in rows if n in wanted}
    labels = {}
    for j, name in enumerate(layout.names):
        own = [found[n][j] for n in numbers]
        texts = {*map(plain, own)}
        differs = len(texts) > 1 and not all(map(is_number, texts - BLANKS))
        # A patient's name differs too, but no other date has it.
        recurs = len(sample) <= len(own) or len({str(x[j : j + 1]) for x in sample}) < len(sample)
        if differs and recurs and j not in shown and not OF_NOTES.search(words(name)):
            labels[name] = own
    return labels


def _holds_its_sum(counts: pd.Series) -> bool:
    """Return whether, on most dates, one count is the sum of the others."""
    days = counts.groupby(level=0).agg(["max", "sum", "size"]).query("size > 1 and max > 1")
    matches = np.isclose(2 * days["max"], days["sum"]).sum()
    return bool(matches > max(1, 0.8 * len(days)))


def check_numbering(days: pd.Index, records: list[Record], *, line_list: bool = False) -> None:
    """Refuse numbers of days or weeks that start again, as at a new year."""
    steps = np.diff(days)
    back = steps < 0 if np.sign(steps).sum() >= 0 else steps > 0
    # From week 52 to week 1 is no step of a list that runs newest first.
    if (restarts := (back & (not line_list)) | (steps < -182)).any():
        row, text, _ = records[restarts.argmax() + 1]
        raise Refusal(
            f'Row {row}: at "{text}" the numbers start again. If a new year begins, number on, or '
            'add a column "Year". If not, sort the rows, or keep one group of them with where=.'
        )


def check_dates(days: pd.DatetimeIndex, records: list[Record], *, grouped: bool) -> None:
    """Refuse a date that stands far from its neighbours, as one with a mistyped year does."""
    numbers = days.to_numpy("datetime64[D]").astype(int)
    order, steps = numbers.argsort(), np.diff(numbers)
    gaps = np.diff(numbers[order])
    usual = median_low(gaps)
    back = -steps if np.sign(steps).sum() >= 0 else steps
    if not grouped and (back > 0).sum() <= 2:
        limit = 5 * usual + 14
    else:  # Rows in groups, or in no order, step back all the time.
        limit = 300 if gaps.max() > max(300, 10 * usual) else math.inf
    if (back > limit).any():
        (one, before, _), (two, text, _) = records[back.argmax() :][:2]
        raise Refusal(
            f'Row {two}: "{text}" is out of order, far from "{before}" in row {one}. Correct a '
            "mistyped year or month. If both are right, sort the dates."
        )
    for end in (0, -1):
        if gaps[end] > max(300, 10 * usual):
            row, text, _ = records[order[end]]
            raise Refusal(
                f'Row {row}: "{text}" is {gaps[end]} days from any other date. Correct its year, '
                "or remove it."
            )
