"""Whoever does what an error about a file says gets the counts that were meant."""

import ast
import gzip
import io
import re
from datetime import date

import pytest

import epikit as ek
from tests.reading.files import by_day, read, rewritten, workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

OPTION = re.compile(r'\b(\w+)=(\{.*?\}|\[.*?\]|".*?"|True|False|\d+)')
MEANT = {"2020-03-13": 1, "2020-03-14": 2}
CLEAN = "date,cases\n2020-03-13,1\n2020-03-14,2\n"
SHEET = [("date", "cases"), (date(2020, 3, 13), 1), (date(2020, 3, 14), 2)]


def refusal(content, **options):
    with pytest.raises(ValueError) as caught:
        read(content, **options)
    return str(caught.value)


def obeyed(content, **options):
    """Pass the first option that each error spells out, until the file reads."""
    for _ in range(4):
        try:
            return read(content, **options)
        except ValueError as error:
            name, value = OPTION.search(str(error)).groups()
            assert options.get(name) != ast.literal_eval(value), f"Already done: {error}"
            for unwanted in re.findall(r"leave out (\w+)=", str(error)):
                del options[unwanted]
            options[name] = ast.literal_eval(value)
    raise AssertionError(f"The advice goes in circles, through {options}.")


def rows(header, *forms):
    lines = (form.format(day=day, n=n, more=n + 1) for day, n in MEANT.items() for form in forms)
    return "\n".join([header, *lines]) + "\n"


SPELT_OUT = {
    "a total": (rows("date,x,cases", "{day},N,1", "{day},Total,{n}", "{day},S,0"), {}),
    "a total in a sum": (rows("date,x,n", "{day},N,0", "{day},All,{n}"), {"duplicates": "sum"}),
    "towns": (rows("town,date,cases", "A,{day},{n}", "B,{day},0"), {}),
    "towns as cases": (rows("town,date,cases", "A,{day},{n}", "B,{day},0"), {"line_list": True}),
    "two labels": (rows("a,b,date,n", "x,p,{day},{n}", "x,q,{day},0", "y,p,{day},0"), {}),
    "batches": (rows("date,cases,deaths", "{day},{n},1", "{day},0,0"), {"column": "cases"}),
    "a remark": (rows("date,cases,notes", "{day},{n},", "{day},0,late"), {}),
    "wide": ("x,2020-03-13,2020-03-14\nÅ,1,2\nB,0,0\n", {}),
    "names": ("Name,Onset\nAnn,2020-03-13\nBo,2020-03-14\nCy,2020-03-14\n", {}),
    "ages": ("onset,age\n2020-03-13,30\n2020-03-14,41\n2020-03-14,9\n", {}),
    "parts of dates": ("Day,Month,Year,Cases\n13,3,2020,1\n14,3,2020,2\n", {}),
    "named months": ("Jahr;Monat;Tag;Fälle\n2020;März;13;1\n2020;März;14;2\n", {}),
    "misnamed parts": ("Day,Month,Year,n\n13,3,2020,1\n14,3,2020,2\n", {"date_column": "Day"}),
    "no dates there": (
        rows("day,date,n", "{more},{day},{n}"),
        {"date_column": "day", "column": "n"},
    ),
    "two tables": (CLEAN + "\nday,deaths\n2020-03-13,0\n2020-03-14,0\n", {}),
    "no such table": (CLEAN, {"table": 3}),
    "a header again": (CLEAN + CLEAN, {}),
    "a hidden sheet": (workbook(a=[("Report",)], b=SHEET, hide=["b"]), {}),
    "not UTF-8": (CLEAN.replace("cases", "décès").encode("cp1252"), {"encoding": "utf-8"}),
    "a decimal mark": ("date,n\n2020-03-13,1.000\n2020-03-14,2.000\n", {}),
}


@pytest.mark.parametrize(("content", "options"), SPELT_OUT.values(), ids=SPELT_OUT)
def test_the_first_option_that_an_error_spells_out_works(content, options):
    assert by_day(obeyed(content, **options)) == MEANT


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("date,n\n01/02/2020,1\n02/02/2020,2\n", ["2020-02-01", "2020-02-02"]),
        ("YEAR,WEEK,n\n2014,52,1\n2014,53,2\n", ["2014-12-21", "2014-12-28"]),
        ("year,month,n\n2020,1,1\n2020,2,2\n", ["2020-01-01", "2020-02-01"]),
        ("period,n\n2020-12,1\n2020-13,2\n", ["2020-03-16", "2020-03-23"]),
    ],
)
def test_the_advice_on_calendars_works(text, days):
    assert by_day(obeyed(text)) == dict(zip(days, [1, 2], strict=True))


def test_a_table_of_counts_is_not_sent_to_line_list():
    text = "town,date,cases\n" + "".join(f"{'AB'[n % 2]},2020-03-1{n // 2},{n}\n" for n in range(8))
    assert "line_list" not in refusal(text)
    assert "line_list" not in refusal(rows("id,date,cases", "{n},{day},{n}"))


TIERS = "Date,N,,S,\n,Cases,Deaths,Cases,Deaths\n2020-03-13,1,0,0,0\n2020-03-14,2,0,0,0\n"
WEIGHTS = "name,onset,kg\nAnn,2020-03-13,60\nBo,2020-03-14,70\nCy,2020-03-14,80\n"
# The file, the options that fail, the advice, and the options that follow it.
CHOSEN = [
    (rows("date,a,b", "{day},{n},0"), {}, '"a", "b". Choose one with column=', {"column": "a"}),
    (rows("a,b,n", "{day},2020-04-01,{n}"), {}, '"a", "b".*date_column=', {"date_column": "a"}),
    (rows("date,id", "{day},{n}"), {}, 'does hold counts, pass column="id"', {"column": "id"}),
    (WEIGHTS, {}, "one case, pass line_list=True", {"line_list": True}),
    (CLEAN, {"column": "csaes"}, 'Did you mean "cases"', {"column": "cases"}),
    (CLEAN, {"date_column": "dates"}, 'Did you mean "date"', {"date_column": "date"}),
    (
        CLEAN,
        {"line_list": True, "column": "cases"},
        "in place of line_list=",
        {"column": "cases", "duplicates": "sum"},
    ),
    (CLEAN, {"duplicates": "add"}, "not one of 'sum'", {"duplicates": "sum"}),
    (CLEAN + "2020-03-14,9\n", {}, 'to keep one, "first"', {"duplicates": "first"}),
    (
        rows("code,date,n", "7,{day},{n}", "8,{day},0"),
        {"column": "n"},
        "codes, where=",
        {"where": {"code": 7}},
    ),
    (
        rows("x,date,n", "Peru,{day},{n}"),
        {"where": {"x": "Preu"}},
        'mean "Peru"',
        {"where": {"x": "Peru"}},
    ),
    (TIERS, {"column": "Cases"}, '"N / Cases", "S / Cases". Give one', {"column": "N / Cases"}),
    (workbook(a=SHEET, b=SHEET), {}, '"a", "b". Choose one with sheet=', {"sheet": "a"}),
    (workbook(Daily=SHEET), {"sheet": "dialy"}, 'Did you mean "Daily"', {"sheet": "Daily"}),
    (
        "x,2020-03-13,2020-03-14\nA,1,2\n",
        {"column": "A"},
        "Leave them out.*where=",
        {"where": {"x": "A"}},
    ),
    (
        "date,n\n13/03/2020,1\n14/03/2020,2\n",
        {"dayfirst": False},
        "set dayfirst= to match",
        {"dayfirst": True},
    ),
    (
        "date;n\n2020-03-13;1,0\n2020-03-14;2,0\n",
        {"decimal": "."},
        "set decimal= to match",
        {"decimal": ","},
    ),
    (
        CLEAN.replace("cases", "случаи за день").encode("cp1251"),
        {},
        '"cp1251" for Cyr',
        {"encoding": "cp1251"},
    ),
]


@pytest.mark.parametrize(("content", "wrong", "advice", "right"), CHOSEN, ids=range(len(CHOSEN)))
def test_a_choice_that_an_error_offers_works(content, wrong, advice, right):
    assert re.search(advice, refusal(content, **wrong))
    assert by_day(read(content, **right)) == MEANT


# The file, the advice, and the edit that follows it.
EDITED = [
    (CLEAN.replace(",", " "), "Part them by commas", " ", ","),
    (CLEAN.replace("2020-03-", "3/"), "Write days as 2020-03-14", "3/", "2020-03-"),
    (CLEAN.replace(",2\n", ",2a\n"), "Row 3.*Correct the cell", "2a", "2"),
    (CLEAN.replace(",2\n", ",2,late\n"), "give each column a header", "cases", "cases,notes"),
    (rows("date,n,x", '{day},{n},"a').replace('2,"a', "2,"), "quotation mark", '"', ""),
    (CLEAN.replace("2020-03-14", "Mar 14"), "Write it as the others", "Mar 14", "2020-03-14"),
    (CLEAN.replace("2020-03-14", "43904"), "Write it as they are", "43904", "2020-03-14"),
    (CLEAN.replace("2020-03-14", "2020-03"), "Row 3.*Retype it", "03,", "03-14,"),
    (CLEAN.replace("2020-03-14", "2020-03-13"), "mistyped, correct it", "13,2", "14,2"),
    (CLEAN.replace("2020", "20"), "Write years in full", "20-", "2020-"),
    (CLEAN + "2020-03-32,0\n", "remove the row", "2020-03-32,0\n", ""),
    ("x,2020-03-13,2020-03-14,2020-03-32\nA,1,2\n", "remove the column", ",2020-03-32", ""),
    ("date,n\n2020-03-13,1\n2020-03-14,2,00\n", "Row 3.*quotation marks", "2,00", '"2,00"'),
]


@pytest.mark.parametrize(("text", "advice", "old", "new"), EDITED, ids=range(len(EDITED)))
def test_the_edit_that_an_error_asks_for_works(text, advice, old, new):
    assert re.search(advice, refusal(text))
    assert by_day(read(text.replace(old, new))) == MEANT


DAILY = "date,n\n" + "".join(f"2020-03-{day},2\n" for day in range(10, 20))
CUT = "date,n,notes\n2020-03-13,9,\n2020-03-14,1,208\n"
WEEKS = "week,n\n51,1\n52,2\n1,3\n"
# The file, its options, the advice, the edits that follow it, and the counts.
MENDED = [
    ("Week,n\nWeek 1,3\nWeek 2,4\n", {}, "number them 1, 2, 3", {"Week ": ""}, [3, 4]),
    ("Flu, 1948\ndate  n\n1948-01-03  4\n1948-01-10  5\n", {}, "by commas", {"  ": ","}, [4, 5]),
    (
        DAILY.replace("2020-03-15", ""),
        {},
        "Row 7.*as the others",
        {"\n,": "\n2020-03-15,"},
        [2] * 10,
    ),
    (
        "onset\n2020-03-13\n14 March\n",
        {"line_list": True},
        "Row 3.*its year",
        {"March": "March 2020"},
        [1, 1],
    ),
    (
        "name,onset\nAnn,2020-03-13\nLee, Bo,2020-03-13\n",
        {"line_list": True},
        "Row 3.*quotation",
        {"Lee, Bo": '"Lee, Bo"'},
        [2],
    ),
    (CUT, {"column": "n"}, "put it in quotation marks", {"1,208": '"1,208"'}, [9, 1208]),
    (CUT, {"column": "n"}, "If not, write 1.0,208", {"1,208": "1.0,208"}, [9, 1]),
    (WEEKS, {}, "number on", {"\n1,": "\n53,"}, [1, 2, 3]),
    (
        WEEKS,
        {},
        'add a column "Year"',
        {"week": "Year,week", "\n5": "\n2021,5", "\n1": "\n2022,1"},
        [1, 2, 3],
    ),
    ("day,n\n2,5\n1,4\n3,6\n", {}, "sort the rows", {"2,5\n1,4": "1,4\n2,5"}, [4, 5, 6]),
    ("day,n\n1,4\n2a,5\n", {}, "not a whole number", {"2a": "2"}, [4, 5]),
    (
        "y,year,week,n\na,20,1,4\n",
        {"date_column": ["year", "week"]},
        "year in full",
        {",20,": ",2020,"},
        [4],
    ),
    (
        "week,n\n2014-W53,1\n2015-W53,2\n",
        {},
        "53. Correct the year",
        {"2014-W53": "2015-W52"},
        [1, 2],
    ),
    ("week,n\n201951,1\n201952,2\n201901,3\n", {}, "its own", {"201901": "202001"}, [1, 2, 3]),
    (
        "season,n\n2009-10,1\n2010-11,2\n",
        {},
        "its first day",
        {"-10,": "-10-01,", "-11,": "-10-01,"},
        [1, 2],
    ),
    (
        "date,n\n2020-12-03,1\n13/03/2020,2\n",
        {},
        "write every one as",
        {"12-03": "03-12", "13/03/2020": "2020-03-13"},
        [1, 2],
    ),
    ("date,n\n13/01/2020,1\n01/14/2020,2\n", {}, "in one order", {"01/14": "14/01"}, [1, 2]),
    (
        DAILY.replace("2020-03-15", "2019-03-15"),
        {},
        "Correct a mistyped year",
        {"2019": "2020"},
        [2] * 10,
    ),
    (
        DAILY + "2020-01-01,7\n",
        {},
        "sort the dates",
        {"2020-01-01,7\n": "", "n\n": "n\n2020-01-01,7\n"},
        [7] + [2] * 10,
    ),
    (DAILY + "2021-03-20,2\n", {}, "Correct its year", {"2021": "2020"}, [2] * 11),
    (
        rows("date,x,n", "{day},N,{n}", "{day},S,{n}", "{day},Total,9"),
        {"duplicates": "sum"},
        "or delete",
        {"2020-03-13,Total,9\n": "", "2020-03-14,Total,9\n": "", "S,2": "S,3"},
        [2, 5],
    ),
    (
        rows("date,n,n", "{day},{n},0"),
        {"column": "n"},
        "Rename all but one",
        {"n,n": "n,m"},
        [1, 2],
    ),
    (
        rows("date,count", "{day},7"),
        {"line_list": True},
        "rename that column",
        {"count": "contacts"},
        [1, 1],
    ),
    (
        "x,date,n\nA,2020-03-13,1\nA*,2020-03-14,2\n",
        {"where": {"x": "A"}},
        "Write them alike",
        {"*": ""},
        [1, 2],
    ),
    (
        "x,date,n\nA,2020-03-13,1\n,2020-03-14,2\n,2020-03-15,3\n",
        {"where": {"x": "A"}},
        "in every row",
        {"\n,": "\nA,"},
        [1, 2, 3],
    ),
    (
        "x,date,n\nA,,\nB,2020-03-14,2\n",
        {"where": {"x": "A"}},
        "Add counts",
        {"A,,": "A,2020-03-13,1"},
        [1],
    ),
    (
        "x,2020-03-13,,2020-03-14,\n,a,b,a,b\nA,1,0,2,0\n",
        {},
        "delete row 2",
        {",\n,a,b,a,b": "", ",,": ",", ",0": ""},
        [1, 2],
    ),
    (
        "x,2020-03-13,2020-03-14\nA,1,2\nB,<5,<5\n",
        {"duplicates": "sum"},
        "Row 3.*Correct the cell",
        {"<5": "4"},
        [5, 6],
    ),
]


@pytest.mark.parametrize(
    ("text", "options", "advice", "edits", "counts"), MENDED, ids=range(len(MENDED))
)
def test_a_file_mended_as_its_error_says_gives_its_counts(text, options, advice, edits, counts):
    assert re.search(advice, refusal(text, **options))
    for old, new in edits.items():
        text = text.replace(old, new)
    assert obeyed(text, **options).tolist() == counts


def test_one_row_a_day_is_read_as_counts_or_with_a_column_of_ones():
    days = DAILY.replace(",n", "").replace(",2\n", "\n")
    for text in (DAILY, days):
        assert re.search("leave out line_list=.*column of ones", refusal(text, line_list=True))
    assert read(DAILY).tolist() == [2] * 10
    assert read(days.replace("\n", ",1\n").replace("date,1", "date,n")).tolist() == [1] * 10


def test_a_workbook_saved_again_as_its_error_says_is_read():
    book = workbook(data=[*SHEET[:2], (SHEET[2][0], "=B2+1")])
    assert "recalculate it and save it" in refusal(book)
    assert by_day(read(rewritten(workbook(data=SHEET), "<v>2</v>", "<f>B2+1</f><v>2</v>"))) == MEANT
    for content in (book[:500], gzip.compress(CLEAN.encode()), b"%PDF-1.7", b"<html>"):
        assert "CSV" in refusal(content)
    assert by_day(read(CLEAN)) == MEANT


def test_a_file_opened_again_as_its_error_says_is_read(tmp_path):
    (path := tmp_path / "cases.csv").write_bytes(CLEAN.replace("cases", "Fälle").encode("cp1252"))
    with path.open(encoding="utf-8") as file, pytest.raises(ValueError, match='with "rb"'):
        ek.read_counts(file)
    with path.open("rb") as file:
        assert by_day(ek.read_counts(file)) == MEANT
        with pytest.raises(ValueError, match="open it again"):
            ek.read_counts(file)
    with pytest.raises(TypeError, match="an open file"):
        ek.read_counts(path.read_bytes())
    assert by_day(ek.read_counts(io.BytesIO(path.read_bytes()))) == MEANT


def test_the_example_of_where_works():
    text = rows("country,date,n", "Peru,{day},{n}", "Chile,{day},0")
    with pytest.raises(TypeError) as caught:
        read(text, where="Peru")
    where = ast.literal_eval(re.search(r"\{.*\}", str(caught.value))[0])
    assert by_day(read(text, where=where)) == MEANT
