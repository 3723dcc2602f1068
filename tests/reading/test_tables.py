from datetime import date

import numpy as np
import pytest

from tests.reading.files import by_day, read, rewritten, workbook, zipped

DAYS = [date(2020, 3, day) for day in (1, 2, 3)]
CASES = "date,cases\n2020-03-01,1\n2020-03-02,2\n"
DEATHS = "date,deaths\n2020-03-03,8\n2020-03-04,9\n"
TWO_TABLES = {
    "below": f"{CASES}\nDeaths\n{DEATHS}",
    "touching": CASES + DEATHS,
    "beside": "date,cases,,day,deaths\n2020-03-01,1,,2020-03-03,8\n2020-03-02,2,,2020-03-04,9\n",
    "twins": "date,cases,date,deaths\n2020-03-01,1,2020-03-03,8\n2020-03-02,2,2020-03-04,9\n",
}


@pytest.mark.parametrize("text", TWO_TABLES.values(), ids=TWO_TABLES)
def test_two_tables_are_never_mixed(text):
    with pytest.raises(ValueError, match="table=1 .*cases.*table=2 .*deaths"):
        read(text)
    for options in ({"table": 2}, {"column": "deaths"}):
        with pytest.warns(UserWarning, match="Left unread: table=1"):
            assert by_day(read(text, **options)) == {"2020-03-03": 8, "2020-03-04": 9}
    with pytest.warns(UserWarning, match="Left unread: table=2"):
        assert by_day(read(text, table=1)) == {"2020-03-01": 1, "2020-03-02": 2}


def test_two_wide_tables_keep_their_own_dates():
    text = "x,2020-03-01,2020-03-02\nA,1,2\n\nx,2020-04-01,2020-04-02\nB,3,4\n"
    with pytest.raises(ValueError, match="table=2"):
        read(text, where={"x": "B"})
    with pytest.warns(UserWarning, match="Left unread"):
        assert by_day(read(text, table=2)) == {"2020-04-01": 3, "2020-04-02": 4}


@pytest.mark.parametrize("form", ["{0}\n{1}", "{1}\n{0}"])
def test_a_table_without_dates_is_skipped_aloud(form):
    with pytest.warns(UserWarning, match="Skipped.*0-4 30"):
        assert read(form.format(CASES, "age,cases\n0-4,30\n5-9,40\n")).tolist() == [1, 2]


def test_a_column_of_another_table_is_not_read_in_its_place():
    with pytest.raises(ValueError, match='"cases", which is no column'):
        read(f"region,cases\nNorth,30\n\n{DEATHS}", column="cases")


def test_a_header_repeated_on_each_page_is_one_table():
    with pytest.warns(UserWarning, match="Skipped.*row 4"):
        assert read(CASES + DEATHS.replace("deaths", "cases")).tolist() == [1, 2, 8, 9]
    with pytest.raises(ValueError, match="header comes again.*table=2"):
        read(CASES + CASES)


REGIONS = [("region", "date", "n")] + [
    (region * (day == DAYS[0]), day, n + day.day)
    for region, n in (("N", 0), ("S", 10))
    for day in DAYS
]


def test_a_label_merged_down_stands_in_each_of_its_rows():
    book = workbook(data=REGIONS, merge=["A2:A4", "A5:A7"])
    assert read(book, where={"region": "N"}).tolist() == [1, 2, 3]
    assert read(book, where={"region": "S"}).tolist() == [11, 12, 13]


def test_a_label_written_once_in_text_is_refused():
    text = "".join(",".join(map(str, row)) + "\n" for row in REGIONS)
    wide = "land,town,2020-03-01,2020-03-02\nN,a,1,2\n,b,3,4\nS,c,5,6\n,d,7,8\n"
    for content, where in ((text, {"region": "S"}), (wide, {"land": "N"})):
        with pytest.raises(ValueError, match="blank in the rows beneath.*every row"):
            read(content, where=where)


def test_a_blank_label_for_the_whole_country_is_no_merged_cell():
    text = "region,date,n\nN,2020-03-01,1\n,2020-03-01,5\nN,2020-03-02,2\n,2020-03-02,6\n"
    assert read(text, where={"region": "N"}).tolist() == [1, 2]


def test_a_count_merged_down_is_counted_once():
    book = workbook(data=[("date", "n"), *zip(DAYS, (6, None, 1), strict=True)], merge=["B2:B3"])
    with pytest.warns(UserWarning, match="NaN: 2020-03-02"):
        np.testing.assert_equal(read(book).to_numpy(), [6, np.nan, 1])


TIERS = [("Date", "North", "", "South", ""), ("", "Cases", "Deaths", "Cases", "Tests")]
TIERS += [(day, 1, 2, 3, 4) for day in DAYS]


@pytest.mark.parametrize(
    "content",
    [
        workbook(data=TIERS, merge=["A1:A2", "B1:C1", "D1:E1"]),
        "".join(",".join(map(str, row)) + "\n" for row in TIERS),
    ],
    ids=["workbook", "text"],
)
def test_a_header_of_two_rows_names_each_column_by_both(content):
    with pytest.raises(ValueError, match='"South / Cases", "South / Tests"'):
        read(content, column="South")
    assert read(content, column="South / Cases").tolist() == [3, 3, 3]
    assert read(content, column="Deaths").tolist() == [2, 2, 2]


def test_a_date_above_several_columns_is_refused():
    with pytest.raises(ValueError, match="row 1 heads several columns"):
        read("x,2020-03-01,,2020-03-02,\n,cases,deaths,cases,deaths\nA,1,0,2,1\n")


def test_a_strict_open_xml_workbook_reads():
    book = workbook(data=[("date", "n"), (DAYS[0], 4)])
    usual, strict = "schemas.openxmlformats.org", "purl.oclc.org/ooxml"
    for old, new in {
        f"{usual}/spreadsheetml/2006": f"{strict}/spreadsheetml",
        f"{usual}/officeDocument/2006/rel": f"{strict}/officeDocument/rel",
        't="n"><v>43891<': 't="d"><v>2020-03-01<',
    }.items():
        book = rewritten(book, old, new)
    assert by_day(read(book)) == {"2020-03-01": 4}


def test_error_cells_and_uncomputed_formulas_are_named():
    def ending(*row):
        return workbook(data=[("date", "n"), (DAYS[0], 4), row])

    with pytest.raises(ValueError, match='Row 3.*"#DIV/0!" is not a number'):
        read(ending(DAYS[1], "#DIV/0!"))
    with pytest.raises(ValueError, match='Row 3: "#REF!"'):
        read(ending("#REF!", 5))
    formula = rewritten(ending(DAYS[1], 5), 't="n"><v>5</v>', "><f>B2+1</f><v>5</v>")
    assert read(formula).tolist() == [4, 5]
    zero = rewritten(formula, "<v>5</v>", "<v>0</v>")
    for book in (ending(DAYS[1], "=B2+1"), ending("=A2+1", 5), zero):
        with pytest.raises(ValueError, match="Row 3.*never computed"):
            read(book)
    assert read(rewritten(zero, 'fullCalcOnLoad="1"', "")).tolist() == [4, 0]


def test_an_open_document_sheet_reads_and_its_errors_are_not_zeros():
    def ods(attributes, text):
        return zipped(
            {
                "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
                "META-INF/manifest.xml": "<manifest:manifest/>",
                "content.xml": '<office:document-content><table:table table:name="data">'
                '<table:table-row><table:table-cell office:value-type="date" '
                f'office:date-value="2020-03-01"/><table:table-cell table:formula="of:=1/A9" '
                f'office:value-type="float" {attributes}><text:p>{text}</text:p></table:table-cell>'
                "</table:table-row></table:table></office:document-content>",
            }
        )

    assert by_day(read(ods('office:value="4"', "4"))) == {"2020-03-01": 4}
    with pytest.raises(ValueError, match='"#DIV/0!" is not a number'):
        read(ods('office:value="0"', "#DIV/0!"))


def test_a_damaged_sheet_is_refused():
    book = workbook(data=[("date", "n"), (DAYS[0], 4)])
    with pytest.raises(ValueError, match="not a readable workbook"):
        read(rewritten(book, "</sheetData>", "<row"))


@pytest.mark.parametrize("remark", ["\nNote,revised later", "closed,no data", "\nRegion:,South"])
def test_a_remark_among_the_rows_starts_no_table(remark):
    with pytest.warns(UserWarning, match="Skipped"):
        assert read(f"{CASES}{remark}\n2020-03-03,3\n").tolist() == [1, 2, 3]


def test_a_column_set_apart_from_the_dates_draws_a_note():
    with pytest.warns(UserWarning, match='parts "all" from the dates'):
        read("date,n,,age,all\n2020-03-01,4,,0-4,30\n2020-03-02,5,,5-9,40\n", column="all")


def test_a_hidden_sheet_is_read_only_by_its_name():
    old, new = ([("date", "n"), (DAYS[0], n), (DAYS[1], n)] for n in (1, 2))
    book = workbook(new=new, old=old, hide=["old"])
    assert read(book).tolist() == [2, 2]
    assert read(book, sheet="old").tolist() == [1, 1]
    for cover in ([], [("Report",)], [("Updated", DAYS[2])]):
        with pytest.raises(ValueError, match='hidden sheet.*sheet="old"'):
            read(workbook(cover=cover, old=old, hide=["old"]))
