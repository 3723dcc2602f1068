from datetime import date, timedelta

import pytest
from babel.dates import format_date

from epikit.reading import cells
from tests.reading.files import by_day, read, rewritten, workbook

NEW_YEAR = [(2020, 52), (2020, 53), (2021, 1)]
MONDAYS = {"2020-12-21": 5, "2020-12-28": 6, "2021-01-04": 7}
SUNDAYS = {"2020-12-20": 5, "2020-12-27": 6, "2021-01-03": 7}


def weekly(form, header="week", weeks=NEW_YEAR):
    rows = (f"{form.format(*week)},{n}\n" for n, week in enumerate(weeks, start=5))
    return f"{header},cases\n" + "".join(rows)


@pytest.mark.parametrize(
    "form",
    [
        "{}{:02}",
        "{}{:02}.0",
        "{}-{:02}",
        "{}/{}",
        "{}-W{:02}",
        "{} week {}",
        "KW {1}/{0}",
        "{1}-{0}",
    ],
)
def test_a_week_is_dated_by_its_first_day(form):
    assert by_day(read(weekly(form, "period"), weeks="iso")) == MONDAYS
    assert by_day(read(weekly(form, "period"), weeks="mmwr")) == SUNDAYS


def test_iso_weeks_agree_with_the_standard_library():
    mondays = [date(1990, 1, 1) + timedelta(weeks=i) for i in range(2100)]
    text = weekly("{}-W{:02}", weeks=[day.isocalendar()[:2] for day in mondays])
    assert list(read(text).index.date) == mondays


def test_mmwr_week_one_is_the_first_with_four_days_in_the_year():
    text = weekly("{}{:02}", weeks=[(2014, 53), (2015, 1), (2016, 1), (2025, 1), (2026, 1)])
    sundays = ["2014-12-28", "2015-01-04", "2016-01-03", "2024-12-29", "2026-01-04"]
    assert list(by_day(read(text, weeks="mmwr"))) == sundays


@pytest.mark.parametrize("header", ["year_week", "YearWeek", "Meldewoche", "semaine"])
def test_a_header_tells_weeks_from_months(header):
    with pytest.warns(UserWarning, match='as ISO weeks.*weeks="mmwr"'):
        counts = read(weekly("{}-{}", header, [(2020, 10), (2020, 11)]))
    assert by_day(counts) == {"2020-03-02": 5, "2020-03-09": 6}


def test_months_stay_months_and_a_guess_is_said_aloud():
    autumn, months = [(2020, 10), (2020, 11)], {"2020-10-01": 5, "2020-11-01": 6}
    assert by_day(read(weekly("{}-{}", "year_month", autumn))) == months
    assert by_day(read(weekly("{}{}", "month", autumn))) == months
    assert (
        by_day(read(weekly("{},{}", "year,month", autumn), date_column=["year", "month"])) == months
    )
    with pytest.warns(UserWarning, match="as months. If these are weeks"):
        assert by_day(read(weekly("{}-{}", "period", autumn))) == months


@pytest.mark.parametrize(
    "text", ["period,n\n2020-12,1\n2020-13,2\n", "x,2020-11,2020-12,2020-13\nA,0,1,2\n"]
)
def test_a_thirteenth_month_leads_to_weeks(text):
    with pytest.raises(ValueError, match='"2020-13" .* weeks="iso"'):
        read(text)
    assert by_day(read(text, weeks="iso"))["2020-03-23"] == 2


def test_a_year_and_a_week_in_two_columns_are_joined():
    text = weekly("{},{}", "YEAR,WEEK")
    with pytest.raises(ValueError, match=r'date_column=\["YEAR", "WEEK"\]'):
        read(text)
    book = workbook(
        data=[("YEAR", "WEEK", "n"), (2020, 52, 5), (None, 53, 6), (2021, 1, 7)], merge=["A2:A3"]
    )
    for content in (text, book):
        for names in (["YEAR", "WEEK"], ("week", "year")):
            assert by_day(read(content, date_column=names, weeks="mmwr")) == SUNDAYS


def test_a_year_a_month_and_a_day_are_joined():
    counts = read("d,m,y,n\n1,2,2020,5\n2,2,2020,6\n", date_column=["y", "m", "d"])
    assert by_day(counts) == {"2020-02-01": 5, "2020-02-02": 6}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("week,n\n2014-W52,1\n2014-W53,2\n", 'Row 3.*no ISO week 53. Pass weeks="mmwr"'),
        ("week,n\n2021-W52,1\n2021-W53,2\n", "Row 3.*no ISO week 53. Correct"),
        ("week,n\n201952,1\n201954,2\n", 'Row 3: "201954"'),
        ("week,n\n201951,1\n201952,2\n201901,3\n", "Row 4.*the year does not change"),
        ("season,n\n2009-10,1\n2010-11,2\n", "a season"),
        ("date,n\n200301,1\n200302,2\n", "not plainly a month or a week"),
        ("date,n\n2020-03-01,1\n2020-03-02,2\n2020-03,3\n", "Row 4.*as the other dates"),
    ],
)
def test_a_week_that_cannot_be_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "header",
    [
        "Cases to date",
        "Doses per day",
        "Tests this week",
        "Today",
        "Updated cases",
        "Bed days",
        "7-day sum",
        "Weekly cases",
        "Cases (week)",
    ],
)
@pytest.mark.parametrize("counts", [(10250, 12900), (43100, 44800), (201012, 202003)])
def test_counts_are_not_taken_for_dates(header, counts):
    text = f"Week,{header}\n1,{counts[0]}\n2,{counts[1]}\n"
    assert read(text).to_dict() == {0: counts[0], 7: counts[1]}


@pytest.mark.parametrize(
    ("header", "serial", "day"),
    [
        ("Specimen date", 43901, "2020-03-11"),
        ("dateRep", 43901, "2020-03-11"),
        ("Date", 28512, "1978-01-22"),
    ],
)
def test_excels_day_numbers_are_dates_under_a_header_that_says_so(header, serial, day):
    assert by_day(read(f"{header},Cases to date\n{serial},10250\n")) == {day: 10250}


def test_two_digit_years_are_not_in_the_future(monkeypatch):
    monkeypatch.setattr(cells, "LATEST_YEAR", 2030)
    cells._readings.cache_clear()
    with pytest.warns(UserWarning, match='"9/22/57" is read as 1957'):
        assert by_day(read("date,n\n9/22/57,1\n")) == {"1957-09-22": 1}
    with pytest.warns(UserWarning, match="read as 1968"):
        assert list(by_day(read("date,n\n29-Dec-68,1\n5-Jan-69,2\n"))) == [
            "1968-12-29",
            "1969-01-05",
        ]
    assert list(by_day(read("date,n\n12/31/99,1\n1/1/00,2\n"))) == ["1999-12-31", "2000-01-01"]
    with pytest.raises(ValueError, match="1931 or 2031"):
        read("date,n\n12/31/30,1\n1/1/31,2\n")
    assert read("date,n\n12/31/2030,1\n1/1/2031,2\n").tolist() == [1, 2]
    cells._readings.cache_clear()


def test_days_are_preferred_to_the_weeks_beside_them():
    counts = read("week,date,n\n202010,20200304,4\n202011,20200311,5\n", column="n")
    assert by_day(counts) == {"2020-03-04": 4, "2020-03-11": 5}


@pytest.mark.parametrize("language", cells.LANGUAGES)
@pytest.mark.parametrize("form", ["full", "EEE d MMM y", "EEE, dd.MM.y", "EEEE y-MM-dd"])
def test_a_weekday_may_stand_before_a_date_in_each_language(language, form):
    days = [date(2020, 2, 24) + timedelta(i) for i in range(14)]
    text = "date;n\n" + "".join(f"{format_date(day, form, language)};1\n" for day in days)
    assert list(read(text).index.date) == days


@pytest.mark.parametrize("options", [{}, {"dayfirst": True}, {"line_list": True}])
@pytest.mark.parametrize("typed", ["{}/03/2020", "3/{}/20"])
def test_days_and_months_that_a_spreadsheet_swapped_are_named(typed, options):
    days = [date(2020, day, 3) if day <= 12 else typed.format(day) for day in range(8, 17)]
    book = workbook(data=[("date", "n"), *((day, 1) for day in days)])
    with pytest.raises(ValueError, match='Row 2: "2020-08-03" may have its day and month swapped'):
        read(book, **options)


def test_dates_in_two_forms_are_read_if_they_cannot_have_been_swapped():
    book = workbook(data=[("date", "n"), (date(2020, 3, 13), 1), ("14/03/2020", 2)])
    assert by_day(read(book)) == {"2020-03-13": 1, "2020-03-14": 2}


def test_a_workbook_that_counts_from_1904_needs_its_dates_formatted():
    def from_1904(day):
        book = workbook(data=[("date", "n"), (day, 4)])
        return rewritten(book, "<workbookPr", '<workbookPr date1904="1"')

    with pytest.raises(ValueError, match="Row 2.*from 1904.*Format the column as dates"):
        read(from_1904(42429))
    formatted = rewritten(from_1904(date(2020, 3, 1)), "43891", "42429")
    assert by_day(read(formatted)) == by_day(read(from_1904(20200301))) == {"2020-03-01": 4}


@pytest.mark.filterwarnings("ignore:Read .* and the like", "ignore:The dates are whole")
@pytest.mark.parametrize(
    ("text", "options", "period", "first"),
    [
        ("week,n\n2021-W03,1\n2021-W04,2\n", {}, "W-SUN", "2021-01-18"),
        ("week,n\n202103,1\n202104,2\n", {"weeks": "mmwr"}, "W-SAT", "2021-01-17"),
        ("year,week,n\n2021,3,1\n", {"date_column": ["year", "week"]}, "W-SUN", "2021-01-18"),
        ("x,2021-W03,2021-W04\nA,1,2\n", {}, "W-SUN", "2021-01-18"),
        ("x,202103,202104\nA,1,2\n", {"weeks": "mmwr"}, "W-SAT", "2021-01-17"),
        ("id,week\na,2021-W05\nb,2021-W05\n", {"line_list": True}, "W-SUN", "2021-02-01"),
        ("date,n\n2020-03,1\n2020-04,2\n", {}, "M", "2020-03-01"),
        ("date,n\nMarch 2020,1\nApril 2020,2\n", {}, "M", "2020-03-01"),
        ("year,month,n\n2020,3,1\n", {"date_column": ["year", "month"]}, "M", "2020-03-01"),
        ("year,month,n\n2020,Mar,1\n", {"date_column": ["year", "month"]}, "M", "2020-03-01"),
        ("x,Mar 2020,Apr 2020\nA,1,2\n", {}, "M", "2020-03-01"),
        ("x,2020-03,2020-04\nA,1,2\n", {}, "M", "2020-03-01"),
        ("id,onset\na,March 2020\nb,May 2020\n", {"line_list": True}, "M", "2020-03-01"),
        (
            "onset\n" + "".join(f"2020-0{m}-01\n" for m in "344567"),
            {"line_list": True},
            "M",
            "2020-03-01",
        ),
        ("date,n\n2020-03-01,1\n2020-04-01,2\n", {}, None, "2020-03-01"),
        ("week,n\n2021-01-18,1\n2021-01-25,2\n", {"weeks": "iso"}, None, "2021-01-18"),
        ("y,m,d,n\n2020,3,1,1\n", {"date_column": ["y", "m", "d"]}, None, "2020-03-01"),
    ],
)
def test_weeks_and_months_are_marked_and_full_dates_are_not(text, options, period, first):
    counts = read(text, **options)
    assert counts.attrs.get("period", "absent") == (period or "absent")
    assert (counts.index.name, next(iter(by_day(counts)))) == ("date", first)


def test_a_month_among_days_is_not_put_on_its_first_day():
    with pytest.raises(ValueError, match='Row 4: "April 2020" is not written as the other'):
        read("id,onset\na,2020-04-07\nb,2020-04-09\nc,April 2020\n", line_list=True)
