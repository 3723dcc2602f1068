import pytest

from tests.reading.files import by_day, read

ONSETS = ["2020-03-04", "2020-03-01", "2020-03-01", "2020-03-02", "2020-03-04", "2020-03-04"]
CURVE = {"2020-03-01": 2, "2020-03-02": 1, "2020-03-03": 0, "2020-03-04": 3}


def cases(header, row, onsets=ONSETS):
    return f"{header}\n" + "".join(row.format(i=i, day=d) + "\n" for i, d in enumerate(onsets, 1))


SHAPES = [
    cases("No.,onset", "{i},{day}"),
    cases("case_id,onset,sex", "a{i},{day},f"),
    cases("onset,age", "{day},3{i}0"),
    cases("No.,onset,weight", "{i},{day},70"),
    cases("onset", "{day}"),
]


@pytest.mark.parametrize("text", SHAPES)
def test_a_line_list_leads_to_its_option_and_days_without_a_case_are_zeros(text):
    for options in ({}, {"duplicates": "sum"}):
        with pytest.raises(ValueError, match="^If each row is one case, pass line_list=True"):
            read(text, **options)
    assert by_day(read(text, line_list=True)) == CURVE


def test_serial_numbers_are_not_counts_even_if_no_date_repeats():
    text = cases("id,onset", "{i},{day}", ONSETS[:2])
    with pytest.raises(ValueError, match='line_list=True.*column="id"'):
        read(text)
    assert read(text, column="id").tolist() == [2, 1]


def test_undated_cases_are_counted_in_the_notes():
    text = cases("name,onset,sex", "p{i},{day},f", ["unknown", *ONSETS, "", "no date", "NA"])
    with pytest.warns(UserWarning, match=r"row 12 .*\n4 case\(s\) have no date.*row 2 .*row 11"):
        assert by_day(read(text + "Source: the ward\n", line_list=True)) == CURVE


def test_a_mistyped_date_is_not_passed_over():
    with pytest.raises(ValueError, match='Row 8: "2020-03-32"'):
        read(cases("id,onset", "{i},{day}", [*ONSETS, "2020-03-32"]), line_list=True)
    for slip in ("2021-03-02", "2002-03-02", "3 March", "March 3"):
        with pytest.raises(ValueError, match=f'Row 8: "{slip}"'):
            read(cases("id,onset", "{i},{day}", [*ONSETS, slip]), line_list=True)


def test_a_second_outbreak_a_year_later_is_read_with_a_note():
    text = cases("id,onset", "{i},{day}", [*ONSETS, "2021-03-02", "2021-03-03"])
    with pytest.warns(UserWarning, match="before 2021-03-02. Is a year mistyped"):
        assert read(text, line_list=True).sum() == 8


def test_a_date_that_is_mostly_missing_is_still_offered():
    text = cases("onset,admitted,ward", ",{day},A") + "2020-02-27,2020-03-01,B\n"
    with pytest.raises(ValueError, match='"onset", "admitted".*date_column='):
        read(text, line_list=True)
    counts = read(text, line_list=True, date_column="admitted", where={"ward": "A"})
    assert by_day(counts) == CURVE


def test_cases_dated_by_week_are_counted_by_week():
    text = cases("id,week", "{i},{day}", ["202010", "202012", "202012"])
    counts = read(text, line_list=True, weeks="iso")
    assert by_day(counts) == {"2020-03-02": 1, "2020-03-09": 0, "2020-03-16": 2}


def test_a_table_of_counts_is_not_tallied_in_silence():
    text = cases("date,n", "{day},{i}", [f"2020-03-{day}" for day in range(10, 22)])
    with pytest.raises(ValueError, match="leave out line_list="):
        read(text, line_list=True)
    with pytest.raises(ValueError, match='leave out column=.*duplicates="sum"'):
        read(text, line_list=True, column="n")


def test_a_case_that_is_all_words_is_no_header():
    text = "name,ill,sex\na,unknown,f\nb,2020-03-01,f\n\nc,no date,m\nd,2020-03-02,f\n"
    with pytest.warns(UserWarning, match=r"^2 case\(s\) have no date"):
        assert read(text, line_list=True).tolist() == [1, 1]
