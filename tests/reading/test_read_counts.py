import warnings
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epikit as ek
from epikit.support import Refusal
from tests.reading.files import read, workbook

DAYS = [date(2020, 3, 11) + timedelta(i) for i in range(4)]
VALUES = [7, 987, 1204, 1234567]
CLEAN = "date,cases\n2020-03-11,7\n2020-03-12,987\n2020-03-13,1204\n2020-03-14,1234567\n"


def assert_clean(counts):
    assert list(counts.index.date) == DAYS
    assert counts.tolist() == VALUES


def table(day="{:%Y-%m-%d}".format, number=str, sep=",", header=("date", "cases")):
    rows = [header, *((day(d), number(v)) for d, v in zip(DAYS, VALUES, strict=True))]
    return "".join(sep.join(row) + "\n" for row in rows)


SHEET = [("date", "cases"), *zip(DAYS, VALUES, strict=True)]
SAVED = {
    "clean": CLEAN,
    "tabs": table(sep="\t"),
    "decimal commas": table(sep=";", number=lambda v: f"{v},0"),
    "thousands commas": table(number=lambda v: f'"{v:,}"'),
    "thousands points": table(sep=";", number=lambda v: f"{v:,}".replace(",", ".")),
    "thousands spaces": table(number=lambda v: f"{v:,}".replace(",", "\u202f")),
    "lakhs": CLEAN.replace("1234567", '"12,34,567"'),
    "byte-order mark": CLEAN.replace("date", '"date"').encode("utf-8-sig"),
    "windows": table(header=("Datum", "Fälle")).replace("\n", "\r\n").encode("cp1252"),
    "utf-16": table(sep="\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,\n \n"),
    "no header": CLEAN.split("\n", 1)[1],
    "newest first": "date,cases\n" + "\n".join(CLEAN.split()[:0:-1]),
    "timestamps": table("{}T23:30:00-05:00".format),
    "american": table("{:%m/%d/%y} 6:00 PM".format),
    "european": table("{:%d.%m.%Y}".format),
    "month names": table('"{:%A, %B %d, %Y}"'.format),
    "german months": table("{:%d}. März 2020".format),
    "spanish months": table("{:%d} de marzo de 2020".format),
    "chinese": table("2020年3月{:%d}日".format, header=("日期", "病例")),
    "compact": table("{:%Y%m%d}".format),
    "excel serials": table(lambda d: str((d - date(1899, 12, 30)).days)),
    "wide": "place,3/11/20,3/12/20,3/13/20,3/14/20\nA,7,987,1204,1234567\n",
    "later sheet": workbook(about=[("Updated", datetime(2020, 5, 1))], data=SHEET),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_the_clean_one(form):
    assert_clean(read(SAVED[form]))


def test_paths_and_open_text_files_read(tmp_path):
    (path := tmp_path / "cases.csv").write_text(CLEAN)
    assert_clean(ek.read_counts(path))
    assert_clean(ek.read_counts(str(path)))
    with path.open() as file:
        assert_clean(ek.read_counts(file))
    with pytest.raises(FileNotFoundError, match="no file .*other.csv"):
        ek.read_counts(tmp_path / "other.csv")


def test_titles_totals_and_footnotes_are_skipped_aloud():
    text = f"Weekly report\nUpdated,3 May 2020\n{CLEAN}Total,1236765\nSource: ministry, 2020\n"
    with pytest.warns(UserWarning, match='row 1 .*row 2 .*row 8 \\("Total.*row 9'):
        assert_clean(read(text))


def test_a_title_with_a_date_and_a_number_is_not_a_count():
    with pytest.warns(UserWarning, match="row 1"):
        assert_clean(read(f"2020-05-03,17\n{CLEAN}"))


def test_names_match_whatever_their_case_and_spacing():
    text = table(header=(" DATE", "New  Cases "))
    assert_clean(read(text, column="new_cases", date_column="date"))


def test_namibia_is_not_missing_and_other_rows_settle_the_date_order():
    text = "geo,date,n\nNA,01/02/2020,5\n,01/02/2020,6\nLU,13/02/2020,7\n"
    assert read(text, where={"geo": "NA"}).to_dict() == {pd.Timestamp("2020-02-01"): 5}


def test_a_label_with_a_stray_mark_is_not_dropped_in_silence():
    text = "land,date,n\nPeru,2020-03-01,1\nPeru*,2020-03-02,2\nChile,2020-03-02,3\n"
    with pytest.raises(ValueError, match='both "Peru" and "peru\\*"'):
        read(text, where={"land": "Peru"})


def test_a_wide_table_gives_the_row_asked_for():
    text = 'place,lat,2020-03-01,2020-03-02\nPeru,-9.1,1,2\n"Korea, South",36.0,3,4\n'
    assert read(text, where={"place": "korea, south"}).tolist() == [3, 4]
    with pytest.raises(ValueError, match='Rows 2 and 3 .* where={"place": "Korea, South"}'):
        read(text)


TWICE = "date,n\n2020-03-01,1\n2020-03-01,2\n"
AMBIGUOUS = [
    ("date,n\n01/02/2020,1\n", "01 February 2020 or 02 January", {"dayfirst": True}, [1]),
    ("date,n\n20/03/01,1\n20/03/02,2\n", "begin with the year", {"dayfirst": True}, [1, 2]),
    ("date,n\n2020-03-01,1.234\n", 'Row 2.*"1.234"', {"decimal": ","}, [1234]),
    ("date;n\n2020-03-01;1,234\n", 'Row 2.*"1,234"', {"decimal": ","}, [1.234]),
    ("date,a,b\n2020-03-01,1,2\n", '"a", "b"', {"column": "b"}, [2]),
    ("on,at,n\n2020-03-01,2020-03-05,1\n", '"on", "at"', {"date_column": "at"}, [1]),
    (workbook(one=SHEET, two=SHEET[:2]), '"one", "two"', {"sheet": "two"}, [7]),
]


@pytest.mark.parametrize(("content", "cause", "option", "values"), AMBIGUOUS, ids=range(7))
def test_an_ambiguity_names_its_cause_and_the_option_that_settles_it(
    content, cause, option, values
):
    with pytest.raises(ValueError, match=f"{cause}.*{next(iter(option))}="):
        read(content)
    assert read(content, **option).tolist() == values


@pytest.mark.parametrize(("how", "value"), [("sum", 3), ("first", 1), ("last", 2)])
def test_two_rows_for_one_date_are_merged_only_on_request(how, value):
    with pytest.raises(ValueError, match="Rows 2 and 3 .*2020-03-01.*duplicates="):
        read(TWICE)
    with pytest.warns(UserWarning, match=f"Took the {how}"):
        assert read(TWICE, duplicates=how).tolist() == [value]


def test_a_blank_never_becomes_zero_even_in_a_sum():
    text = "date,n\n2020-03-01,1\n2020-03-01,\n2020-03-02,n/a\n2020-03-03,-4\n"
    with pytest.warns(UserWarning, match="NaN: 2020-03-01, 2020-03-02.\nNegative.*2020-03-03"):
        np.testing.assert_equal(read(text, duplicates="sum").to_numpy(), [np.nan, np.nan, -4])


def test_a_revised_total_is_reported():
    totals = [10, 30, 60, 100, 150, 210, 205, 280, 360, 450, 550, 660, 780]
    text = "date,cumulative\n" + "".join(f"2020-03-{i + 1},{n}\n" for i, n in enumerate(totals))
    with pytest.warns(UserWarning, match="revised down on 2020-03-07"):
        assert read(text).tolist() == totals


def test_a_number_stored_in_a_workbook_is_not_ambiguous():
    assert read(workbook(data=[("date", "n"), (DAYS[0], 1.234)])).tolist() == [1.234]


def test_a_named_encoding_is_used():
    data = table(header=("дата", "случаи")).encode("cp1251")
    assert_clean(read(data, column="случаи", encoding="cp1251"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("987", "<5"), 'Row 3, column "cases": "<5" is not a number'),
        (CLEAN.replace("987", "98¹"), "Row 3.*not a number"),
        (CLEAN.replace("03-11", "13-45"), 'Row 2: "2020-13-45"'),
        (CLEAN.replace("03-14", "02-30"), 'Row 5: "2020-02-30"'),
        (CLEAN.replace("2020-03-12", ""), "Row 3: .* not a date"),
        (CLEAN.replace("2020-03-12", "43902"), "Row 3: .* bare number"),
        (CLEAN.replace("1204", "1,204"), "Row 4 has 3 cells"),
        ('date,n,note\n2020-03-01,1,"oops\n2020-03-02,2,\n', "Row 2 .* quotation mark"),
        ("date,n\n13/01/2020,1\n14/01/2020,1\n01/15/2020,2\n", "Row 4.*day first"),
        ("date cases\n1948-01-03 4\n", "Spaces seem to part the columns"),
        ("", "empty"),
        ("<!DOCTYPE html><html>", "web page"),
        (b"\xd0\xcf\x11\xe0", "not a readable workbook"),
        (SAVED["later sheet"][:900], "not a readable workbook"),
    ],
    ids=range(14),
)
def test_what_cannot_be_read_is_named(content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(ValueError, match='Did you mean "cases"'):
        read(CLEAN, column="caes")
    with pytest.raises(ValueError, match='Did you mean "Spain"'):
        read("date,land,n\n2020-03-01,Spain,1\n", where={"land": "Spian"})


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(CLEAN)), st.integers(0, 3), st.text('0129,;."\n\t -/:aé\0', max_size=3))
def test_a_damaged_file_is_refused_or_accounts_for_its_rows(at, cut, insert):
    text = CLEAN[:at] + insert + CLEAN[at + cut :]
    try:
        with warnings.catch_warnings(action="ignore"):
            counts = read(text)
    except ValueError as error:
        assert type(error) is Refusal
        return
    untouched = [
        v for v, row in zip(VALUES, CLEAN.split()[1:], strict=True) if f"\n{row}\n" in text
    ]
    assert set(untouched) <= set(counts)


def regions(total, days=2):
    rows = (
        f"2020-03-0{day},{name},{n * day}\n"
        for day in range(1, days + 1)
        for name, n in (("North", 10), ("South", 4), (total, 14))
    )
    return "date,region,cases\n" + "".join(rows)


@pytest.mark.parametrize(
    "text",
    [
        regions("Total", days=1),
        regions("All regions").replace(",14", ",15"),
        regions("Island total").replace(",28", ",30"),
        regions("Ruritania"),
        regions(""),
        regions("0").replace("North", "1").replace("South", "2"),
        "region,2020-03-01,2020-03-02\nNorth,10,20\nSouth,4,8\nWorld,14,28\n",
    ],
    ids=range(7),
)
def test_a_total_is_never_added_to_its_parts(text):
    with pytest.raises(ValueError, match=r"Row \d seems to be the total.*where="):
        read(text, duplicates="sum", column="cases" if "cases" in text else None)


def test_parts_are_added_even_if_one_is_the_sum_of_the_others_by_chance():
    text = regions("East").replace(",28", ",5")
    with pytest.warns(UserWarning, match="Took the sum"):
        assert read(text, duplicates="sum").tolist() == [28, 33]


def dated(days):
    return "date,n\n" + "".join(f"{day},1\n" for day in days)


def mistyped(days, **slips):
    days = list(days.strftime("%Y-%m-%d"))
    for row, day in slips.items():
        days[int(row.removeprefix("row")) - 2] = day
    return days


WINTER = pd.date_range("2021-12-26", periods=10)


@pytest.mark.parametrize(
    ("days", "slip"),
    [
        (["2021-12-30", "2021-12-31", "2021-01-01", "2022-01-02"], "2021-01-01"),
        (mistyped(WINTER, row10="2021-01-03", row11="2021-01-04"), "2021-01-03"),
        (mistyped(WINTER, row2="2020-12-26"), "2020-12-26"),
        (mistyped(WINTER, row11="2023-01-04"), "2023-01-04"),
        (mistyped(WINTER, row4="2022-12-28"), "2022-12-28"),
        (mistyped(WINTER, row4="2021-11-28"), "2021-11-28"),
        (
            mistyped(pd.date_range("2020-06-01", periods=90, freq="7D"), row85="2021-01-03"),
            "2021-01-03",
        ),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_mistyped_year_or_month_is_named_and_not_sorted_away(days, slip, order):
    with pytest.raises(ValueError, match=rf'^Row \d+.*"{slip}"'):
        read(dated(days[::order]))


def test_shuffled_rows_a_late_row_and_a_break_between_seasons_are_no_slips():
    year = list(pd.date_range("2020-01-01", periods=500).date)
    shuffled = [year[i] for i in np.random.default_rng(1).permutation(500)]
    for days in (shuffled, year[:5] + year[6:12] + year[5:6], year[:30] + year[-30:]):
        assert list(read(dated(days)).index.date) == sorted(days)


@pytest.mark.parametrize(
    "text",
    [
        "Date,Cases,Notes\n2025-01-06,950,\n2025-01-07,1,208\n",
        "Date,Cases,Notes\n2025-01-06,950,ok\n2025-01-07,1,208,\n",
        "Date,Cases,Notes\n2025-01-06,950\n2025-01-07,1,5\n",
        "Date,Cases,Status\n2025-01-06,950,Final\n2025-01-07,1,208\n",
        "Date,Cases,Deaths\n2025-01-06,950\n2025-01-07,1,208\n",
        "Date,Cases,Deaths\n2025-01-06,950,\n2025-01-07,1,208,\n",
        "Date,Tests,Cases,Comment\n2025-01-06,950,3,\n2025-01-07,1,208,4\n",
    ],
    ids=range(7),
)
def test_a_number_cut_at_its_comma_is_named(text):
    with pytest.raises(ValueError, match=r"Row 3: 1,\d+ may be one number"):
        read(text, column="Cases")


@pytest.mark.parametrize(
    "text",
    [
        "Date,Cases,Tests,Notes\n2025-01-06,9,,\n2025-01-07,1,208,late\n",
        "Date,Cases,Tests\n2025-01-06,9,NA\n2025-01-07,1,208\n",
        "Date;Cases;Notes\n2025-01-06;9;\n2025-01-07;1;208\n",
    ],
    ids=range(3),
)
def test_two_numbers_side_by_side_stay_two(text):
    assert read(text, column="Cases").tolist() == [9, 1]
