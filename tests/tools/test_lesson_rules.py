"""The rules of a lesson catch what they are for."""

import warnings

import jupytext
import lesson_rules
import numpy as np
import pandas as pd
import pytest
import solved_lesson
from build_lessons import build
from lesson_files import lesson_twins

import epikit as ek

EXERCISE = 'answer = ...\nek.check("00.2", answer)'


def lesson(*cells):
    text = "".join(f"# %%{' [markdown]' * c.startswith('# #')}\n{c}\n\n" for c in cells)
    return jupytext.reads(text, fmt="py:percent")


@pytest.mark.parametrize(
    ("before", "after", "is_carried"),
    [
        ("a = 1", "print(a)", True),
        ("R_A = c_E = k_e = 1", "print(f'{k_e}')", True),
        ("beta = 1", "beta = 2 * beta", True),
        ("R0 = 1", "R0 += 1", True),
        ("run = 1", "[run for _ in range(3)]", True),
        ("N = 1\ndef total(x):\n    return x * N", "total(2)", True),
        ("N = 1\nek.explore(town, readouts={'x': lambda m: N})", "pass", True),
        ("pass", "print(answer)", True),
        ("a = 1", "a = 2\nprint(a)", False),
        ("x = 1", "[x for x in range(3)]\nfor x in range(3):\n    print(x)", False),
        ("x = 1\ndef double(x):\n    return 2 * x", "double(2)", False),
        ("leaving_rate = 1", "print(leaving_rate)", False),
    ],
)
def test_a_name_carried_over_an_exercise_is_found(before, after, is_carried):
    found = lesson_rules.names_carried_over_exercises(lesson(before, EXERCISE, after))
    assert bool(found) == is_carried


def test_an_optional_section_ends_at_the_next_heading_of_its_level():
    cells = ["# ## Optional: more", "# ### Within", "extra = 1", EXERCISE, "# ## Back", "extra"]
    assert len(lesson_rules.optional_names_on_main_path(lesson(*cells))) == 1
    assert lesson_rules.optional_names_on_main_path(lesson(*cells[:4], "extra")) == []
    assert lesson_rules.minutes(lesson(*cells)) == 0
    assert lesson_rules.minutes(lesson(*cells), optional=True) == 5


@pytest.mark.slow
@pytest.mark.lessons
def test_a_cell_that_changes_once_an_exercise_is_solved_is_found(tmp_path, monkeypatch):
    twin, solutions = tmp_path / "src" / "00_a.py", tmp_path / "src" / "solutions" / "00_a.py"
    solutions.parent.mkdir(parents=True)
    cells = ["import epikit as ek\nsize_of_town = 1", EXERCISE, "print(size_of_town)"]
    jupytext.write(lesson(*cells), twin, fmt="py:percent")
    jupytext.write(lesson("# ## 00.2", "size_of_town = 2"), solutions, fmt="py:percent")
    monkeypatch.setattr(solved_lesson, "build", lambda *a, **k: build(*a, **k, root=tmp_path))
    problems = solved_lesson.problems_once_solved(twin, build(twin, root=tmp_path).notebook)
    assert ["does not pass" in problems[0], "print(size_of_town)" in problems[1]] == [True, True]


@pytest.fixture(scope="module")
def lesson_12():
    """The lesson's helper, its cell for one's own file, and a town's running total of cases."""
    cells = jupytext.read(lesson_twins("12")[0], fmt="py:percent").cells
    (helper,) = (cell.source for cell in cells if cell.source.startswith("def fit_wave"))
    (own,) = (cell.source for cell in cells if "own-file" in cell.metadata.get("tags", []))
    flows = ["S -> I: 0.4*S*I/5000", "I ->: I/5"]
    town = ek.Model("town", flows=flows, initial={"S": 4990, "I": 10})
    return helper, own, -ek.simulate(town, t_end=70, save_at=np.arange(71))["S"][0]


def test_lesson_12_fits_a_small_towns_own_file_and_assumes_no_population(
    lesson_12, tmp_path, capsys
):
    helper, own, ever = lesson_12
    days = pd.date_range("2024-01-01", periods=70, name="date")
    cases = pd.Series(np.random.default_rng(7).poisson(np.diff(ever)), days, name="cases")
    cases.to_csv(file := tmp_path / "cases.csv")
    own = own.replace("my_file = ...", f"my_file = {str(file)!r}")
    given = {"kind": "incidence", "first_date": "2024-01-01", "last_date": "2024-03-10"}
    given |= {"share_immune": 0, "infectious_days": 5, "share_reported": 1, "first_cases": 5}
    for name, value in given.items():
        own = own.replace(f'"{name}": ...', f'"{name}": {value!r}')
    names = {"ek": ek, "pd": pd}
    exec(f"{helper}\n{own}", names)
    assert "Still to set: population" in capsys.readouterr().out and "my_fit" not in names
    exec(own.replace('"population": ...', '"population": 5000').replace("my_fit.plot()", ""), names)
    assert names["my_fit"].params["beta"] == pytest.approx(0.4, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["day", "week", "weekday"])
def test_lesson_12_puts_an_own_files_counts_at_their_times(lesson_12, unit, tmp_path):
    helper, _, ever = lesson_12
    dates = pd.date_range("2024-01-01", periods=71)
    given = {"first_date": "2024-01-01", "last_date": "2024-03-10"}
    if unit == "day":
        rows, given = enumerate(np.diff(ever), 1), {"first_date": 1, "last_date": 70, "origin": 0}
    elif unit == "week":
        rows = zip(dates[:-1:7].strftime("%G-W%V"), np.diff(ever[::7]), strict=True)
    else:
        rows = pd.Series(ever, dates)[dates.day_of_week < 5].diff().dropna().items()
        given["gaps"] = "covered"
    lines = [f"{unit.replace('weekday', 'date')},cases", *(f"{t},{round(n)}" for t, n in rows)]
    (file := tmp_path / "cases.csv").write_text("\n".join(lines))
    given |= {"share_immune": 0, "infectious_days": 5, "share_reported": 1, "first_cases": 5}
    exec(helper, names := {"ek": ek, "pd": pd})
    with warnings.catch_warnings(action="ignore"):
        fit = names["fit_wave"](ek.read_counts(file), kind="incidence", population=5000, **given)
    assert fit.params == pytest.approx({"beta": 0.4, "I": 10}, rel=0.05)
