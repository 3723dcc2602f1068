"""Tables that number their days or weeks, and have no dates."""

import pytest

from tests.reading.files import by_day, read, workbook


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Day,Cases\n1,3\n2,8\n5,9\n", {}),
        ("Day,Cases\n1,3\n2,8\n5,9\n", {"date_column": "Day"}),
        ("Day,Cases\n1,3\n2,8\n5,9\n", {"weeks": "iso"}),
        ("Fälle;Tag\n9,0;5\n8,0;2\n3,0;1\n", {}),
        ("t,I\n1.0,3\n2.0,8\n5.0,9\n", {"date_column": "t"}),
        ("week,day,n\n1,1,3\n1,2,8\n1,5,9\n", {"column": "n", "date_column": "day"}),
        ("town,day,n\nA,1,3\nA,2,8\nA,5,9\nB,1,4\n", {"where": {"town": "A"}}),
        (workbook(data=[("Day no.", "Cases"), (1, 3), (2, 8), (5, 9)]), {}),
    ],
    ids=range(8),
)
def test_a_table_by_day_number_keeps_its_numbers(content, options):
    counts = read(content, **options)
    assert counts.to_dict() == {1: 3, 2: 8, 5: 9}
    assert counts.index.name == "day"
    assert "period" not in counts.attrs


@pytest.mark.parametrize(("first", "days"), [(0, [0, 7]), (1, [0, 7]), (40, [273, 280])])
def test_a_bare_week_stands_on_its_first_day(first, days):
    counts = read(f"week,cases\n{first},0\n{first + 1},4\n")
    assert (counts.index.tolist(), counts.tolist()) == (days, [0, 4])
    assert (counts.index.name, counts.attrs["period"]) == ("day", "W")


def test_a_dated_title_and_a_total_are_skipped_aloud():
    with pytest.warns(UserWarning, match="Skipped.*row 1 .*row 5"):
        counts = read("Updated,3 May 2020\nDay,Cases\n-1,3\n0,8\nTotal,11\n")
    assert counts.to_dict() == {-1: 3, 0: 8}


def test_cases_by_day_or_week_number_are_counted_with_zeros_between():
    for header, days in (("day", [2, 3, 4]), ("week", [7, 14, 21])):
        counts = read(f"name,{header}\nAnn,4\nBo,2\nCy,4\n", line_list=True)
        assert (counts.index.name, counts.index.tolist()) == ("day", days)
        assert counts.tolist() == [1, 0, 2]


def test_dates_or_a_year_win_over_the_numbers_beside_them():
    counts = read("day,date,n\n1,2020-03-01,3\n2,2020-03-02,8\n", column="n")
    assert by_day(counts) == {"2020-03-01": 3, "2020-03-02": 8}
    for options in ({}, {"date_column": "week"}):
        with pytest.raises(ValueError, match=r'date_column=\["year", "week"\]'):
            read("year,week,n\n2020,1,3\n2020,2,8\n", **options)


@pytest.mark.parametrize(
    "text", ["month,n\n1,3\n2,8\n", "year,n\n2019,3\n2020,8\n", "day,n\n14.03,3\n15.03,8\n"]
)
def test_months_years_and_dates_without_a_year_are_no_day_numbers(text):
    with pytest.raises(ValueError, match="Found no dates"):
        read(text, date_column=text.split(",")[0])


@pytest.mark.parametrize(
    ("weeks", "row"),
    [([51, 52, 1, 2], 4), ([52, 1], 3), ([2, 1, 52, 51], 4), ([*range(1, 53), 1, 2], 54)],
)
@pytest.mark.parametrize("options", [{}, {"duplicates": "sum"}])
def test_numbers_that_start_again_are_refused_by_row(weeks, row, options):
    with pytest.raises(ValueError, match=f"Row {row}: .*start again"):
        read("week,cases\n" + "".join(f"{week},5\n" for week in weeks), **options)


def test_an_open_quotation_mark_hides_no_day():
    with pytest.raises(ValueError, match="Row 2 .*quotation mark"):
        read('day,n,note\n1,3,"oops\n2,8,\n')


def test_a_line_list_that_crosses_a_new_year_is_refused():
    with pytest.raises(ValueError, match="Row 4: .*start again"):
        read("name,week\nAnn,52\nBo,51\nCy,1\n", line_list=True)


def test_numbers_may_start_again_for_each_town():
    text = "town,day,cases\nA,1,3\nA,2,8\nB,1,1\nB,2,2\n"
    with pytest.warns(UserWarning, match="Took the sum"):
        assert read(text, duplicates="sum").to_dict() == {1: 4, 2: 10}


def test_days_of_a_month_are_no_day_numbers_but_weeks_beside_months_are():
    with pytest.raises(ValueError, match="Found no dates"):
        read("Day,Month,Cases\n5,Jan,1\n6,Feb,2\n")
    assert read("Week,Month,Cases\n5,Jan,1\n6,Feb,2\n").to_dict() == {28: 1, 35: 2}
