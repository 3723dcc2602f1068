"""The tools that guard the lessons must notice a lesson that is wrong."""

import io
import re
from pathlib import Path

import build_lessons
import nbformat
import numpy as np
import pytest
from links import broken_links
from matplotlib.figure import Figure
from nbclient import NotebookClient
from notebook_outputs import figures, shrink
from PIL import Image

GOOD = """
# %%
import warnings, ipywidgets, tqdm, matplotlib.pyplot as plt
display(ipywidgets.FloatSlider())
for _ in tqdm.tqdm(range(3)): pass
plt.plot([1, 2]); plt.show()
# %% tags=["expected-warning"]
warnings.warn("on purpose")
"""
SLOPPY = """
# %%
import warnings; warnings.warn("stray")
# %%
print("/home/someone/counts.csv")
# %%
object()
# %% tags=["raises-exception"]
import sys, types, ipywidgets
class Explorer:
    model, image = types.SimpleNamespace(name="toy"), types.SimpleNamespace(value=b"png")
    sliders = {"k": ipywidgets.FloatLogSlider(1, min=-1, max=2)}
    error = property(lambda self: "too big" if self.sliders["k"].value > 99 else "")
sys.modules["epikit.views.explorer.explorer"] = types.SimpleNamespace(Explorer=Explorer)
app = Explorer()
"""


def build(root, text):
    (root / "src").mkdir(exist_ok=True)
    (root / "src" / "01_toy.py").write_text(text.lstrip())
    return build_lessons.main(["01", "--dump", str(root / "review")], root=root)


@pytest.mark.slow
@pytest.mark.lessons
def test_a_build_keeps_figures_drops_widgets_and_repeats_exactly(tmp_path):
    target = tmp_path / "01_toy.ipynb"
    assert build(tmp_path, GOOD) == 0
    first, notebook = target.read_bytes(), nbformat.read(target, as_version=4)
    assert len(notebook.cells[0].outputs) == len(figures(notebook)) == 1
    assert notebook.cells[1].outputs[0].text == "UserWarning: on purpose\n"
    assert len(list(tmp_path.glob("review/*.png"))) == 1
    assert build(tmp_path, GOOD) == 0
    assert target.read_bytes() == first


@pytest.mark.slow
@pytest.mark.lessons
@pytest.mark.parametrize(
    ("text", "complaints"),
    [
        (SLOPPY, ["stray", "a path of", "<object at", "ran quietly", "k = 100.0: too big"]),
        ("# %%\n1 / 0", ["ZeroDivisionError"]),
    ],
    ids=["sloppy", "broken"],
)
def test_a_faulty_lesson_is_not_written(tmp_path, capsys, text, complaints):
    assert build(tmp_path, text) == 1
    said = capsys.readouterr().out
    assert [complaint for complaint in complaints if complaint not in said] == []
    assert not (tmp_path / "01_toy.ipynb").exists()


def test_a_progress_bar_in_a_notebook_is_text_that_leaves_no_trace():
    code = """
from epikit.support import progress
progress.PATIENCE = -1
with progress.Progress(2, "Working") as work:
    work.advance()
"""
    notebook, seen = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), []

    class Watcher(NotebookClient):
        def process_message(self, message, *place):
            seen.append(message["content"].get("data", {}).get("text/plain", ""))
            return super().process_message(message, *place)

    Watcher(notebook, kernel_name="python3").execute()
    assert any(text.startswith("Working:  50%") for text in seen)
    assert [output.data for output in notebook.cells[0].outputs] == [{"text/plain": ""}]


def test_a_shrunk_figure_looks_the_same():
    figure, png = Figure(), io.BytesIO()
    figure.subplots().plot(np.random.default_rng(0).normal(size=(200, 6)).cumsum(axis=0))
    figure.savefig(png)
    small = shrink(png.getvalue())
    before, after = (np.array(Image.open(p).convert("RGBA"), int) for p in (png, io.BytesIO(small)))
    assert len(small) < 0.5 * len(png.getvalue())
    assert (after[0, 0] == 255).all()
    assert np.abs(after - before).mean() < 0.5


def test_dead_links_are_found_and_live_ones_pass(tmp_path):
    cell = nbformat.v4.new_markdown_cell("## Itô's `rule`\n$[a](b)$ `[c](d)` [up](#Itô's-rule)")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "a.ipynb")
    assert broken_links(tmp_path / "a.ipynb", within=tmp_path) == []
    live = "# A title!\n[a](#a-title) [b](a.ipynb#Itô's-rule) [c](https://example.org/x)\n"
    dead = ["a.ipynb#nowhere", "gone.md", "../out.md"]
    page = tmp_path / "page.md"
    page.write_text(live + " ".join(f"[x]({link})" for link in dead), encoding="utf-8")
    assert [report.split()[0] for report in broken_links(page, within=tmp_path)] == dead


def test_the_guides_example_exercises_work():
    guide = (Path(__file__).parents[2] / "docs" / "contributing.md").read_text(encoding="utf-8")
    example = {}
    exec(re.search(r"```python\n(from epikit.exercise.*?)```", guide, re.DOTALL)[1], example)
    assert example["EXERCISES"]
    for exercise in example["EXERCISES"].values():
        assert exercise._mark(exercise._as_answer(exercise.right))[0] == "right"
        for wrong, message in exercise.slips:
            assert message in exercise._mark(exercise._as_answer(wrong))[1]
