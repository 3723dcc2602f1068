"""The manual's examples run, its index is whole, and its generated parts are current."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import readme

import epikit as ek
from tests.papers.audits import audit_of, each_paper

ROOT = Path(__file__).parents[1]
TOPICS = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/reference/*.md"))


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def names_in(text):
    """Return the words that a text sets as code."""
    return set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", text))))


def index():
    """Return the names that the index lists for each page. A row with no link continues one."""
    entries = re.findall(
        r"(?m)^\| \[.+?\]\((\S+?)\)(.*(?:\n\| \|.*)*)", text_of("docs/reference.md")
    )
    return {f"docs/{page}": names_in(rows) for page, rows in entries}


@pytest.mark.parametrize("page", ["README.md", *TOPICS])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"(?s)```python\n(.*?)```", text_of(page))
    assert blocks
    namespace = {}
    try:
        for number, block in enumerate(blocks, start=1):
            exec(compile(block, f"example {number} of {page}", "exec"), namespace)
    finally:
        plt.close("all")


@pytest.mark.parametrize("page", TOPICS)
def test_a_page_opens_with_its_task_and_an_example(page):
    assert re.match(r"# .+\n\nTo .+\n\n```python\n", text_of(page))


def test_the_index_and_the_readme_list_every_page_in_one_order():
    in_readme = re.findall(r"\((docs/reference/[\w-]+\.md)\)", text_of("README.md"))
    assert in_readme == list(index()) and sorted(in_readme) == TOPICS


def test_the_index_holds_every_public_name():
    text = text_of("docs/reference.md")
    assert [name for name in ek.__all__ if f"`ek.{name}`" not in text] == []
    # Each line ends in a name, and then perhaps a signature or the key of a scenario.
    lines = text_of("tests/public_names.txt").splitlines()
    pinned = {re.match(r"[\w.]+", line)[0].split(".")[-1] for line in lines}
    assert {*pinned, *ek.papers.__all__} - names_in(text) <= {"__call__"}


@pytest.mark.parametrize("page", TOPICS)
def test_a_page_holds_the_names_that_the_index_gives_it(page):
    assert index()[page] <= names_in(text_of(page))


def test_the_page_of_the_papers_lists_their_scenarios():
    text = text_of("docs/reference/papers-and-claims.md")
    for name in ek.papers.__all__:
        keys = ", ".join(f'`"{key}"`' for key in getattr(ek.papers, name).scenarios)
        assert f"| `{name}` | {keys} |" in text


def test_the_citation_is_of_this_version():
    assert f"\nversion: {ek.__version__}\n" in text_of("CITATION.cff")
    assert f"version {ek.__version__}," in text_of("README.md")


@pytest.mark.slow
@each_paper
def test_the_readme_reports_todays_audit(name):
    text = text_of("README.md")
    assert readme.audit_row(name, audit_of(name)) in text, "Run tools/readme.py"
    assert audit_of(name).attrs["caveat"] in text
