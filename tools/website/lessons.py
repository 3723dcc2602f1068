"""A notebook as a page, with hints and a solution folded under each exercise."""

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

import nbformat
from lesson_files import exercise_ids
from nbformat import NotebookNode
from notebook_outputs import text_of

from epikit.course.checking.checks import exercises_of
from website import CannotBuild
from website.markup import boxed, fenced, folded, raw, relinked, under_title, with_whole_formulas
from website.outputs import Outputs

_HOW_TO_RUN = "[open it in JupyterLab](/docs/install.md#from-a-checkout)"
# Where a page does the thing for its reader, the notebook's words would mislead.
_ON_A_PAGE = {
    r" For a hint, run `ek\.hint\(\S+\)`\.": "",
    r"Click the cell below and press \*\*Shift \+ Enter\*\*\. Then drag the": "Drag the",
}
_UNANSWERED = re.compile(r"Exercise \S+: not answered yet\.")
_EXERCISE_HEADING = re.compile(r"## (?:Exercise )?(\d\d\.\w+).*")


def notebook_page(root: Path, path: Path, site: Path) -> str:
    """Return the page of the notebook at `path` in `root`, and write its figures to `site`."""
    outputs = Outputs(path.as_posix(), site, path.parent)
    download = f'<a href="{path.name}" download>Download the notebook</a>'
    check = f"{download} and {_HOW_TO_RUN} to have your answer checked."
    answers = path.parent / "solutions" / path.name
    solutions = {}
    if has_solutions := (root / answers).exists():
        solutions = _solutions(root / answers, Outputs(answers.as_posix(), site, path.parent))
    blocks: list[str] = []
    for cell in nbformat.read(root / path, as_version=4).cells:
        blocks += _blocks(cell, outputs)
        for name in exercise_ids(cell) if has_solutions else []:
            if name not in solutions:
                raise CannotBuild(f'{answers.as_posix()} has no heading "## {name}".')
            solution = folded(f"Solution to {name}", *solutions.pop(name))
            blocks.append(boxed("exercise-help", _hints(name), solution, check))
    offers = [download, '<a href="javascript:print()">Print</a>']
    if has_solutions:
        offers.insert(1, f"[Solutions](/{answers.with_suffix('.md').as_posix()})")
    note = f"To run a cell or change its code, download the notebook and {_HOW_TO_RUN}."
    # The lessons speak of each other by number, which a handout or a search would not show.
    text = "\n\n".join(blocks).replace("# ", f"# {path.name[:2]} · ", 1)
    return under_title(text, boxed("page-note", " · ".join(offers), note))


def _blocks(cell: NotebookNode, outputs: Outputs) -> Iterator[str]:
    if cell.cell_type == "markdown":
        text = relinked(with_whole_formulas(cell.source), outputs.name)
        for pattern, instead in _ON_A_PAGE.items():
            text = re.sub(pattern, instead, text)
        yield text
    elif cell.cell_type == "code":
        yield fenced(cell.source, "ipython3")
        yield from (
            outputs.show(out) for out in cell.outputs if not _UNANSWERED.match(text_of(out))
        )


def _solutions(file: Path, outputs: Outputs) -> dict[str, list[str]]:
    """Return what stands under each exercise's heading."""
    sections: dict[str, list[str]] = {}
    current: list[str] = []
    for cell in nbformat.read(file, as_version=4).cells:
        if cell.cell_type != "markdown":
            current += _blocks(cell, outputs)
            continue
        for part in re.split(r"(?m)^(## .*)", "".join(_blocks(cell, outputs))):
            if heading := _EXERCISE_HEADING.fullmatch(part):
                current = sections.setdefault(heading[1], [])
            elif part.startswith("## "):
                current = []
            else:  # A heading would open a section of the lesson, and so end the fold.
                current.append(re.sub(r"(?m)^#{3,} (.*)", r"**\1**", part))
    return sections


def _hints(name: str) -> str:
    """Return each hint folded inside the one before, so that they come one at a time."""
    hints, later = exercises_of(name[:2])[name].hints, ""
    for number, hint in reversed(list(enumerate(hints, 1))):
        text = re.sub(r"`([^`\n]+)`", r"<code>\1</code>", escape(hint))
        later = folded(f"Hint {number} of {len(hints)}", raw(f"<p>{text}</p>"), later)
    return later
