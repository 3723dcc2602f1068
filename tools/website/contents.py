"""Which pages the site has, and in what order."""

import json
import re
import shutil
from pathlib import Path

from website.audits import audit_pages
from website.lessons import notebook_page
from website.markup import boxed, fenced, page_of, relinked, under_title


def write_pages(root: Path, source: Path, site: Path) -> None:
    """Write Sphinx's pages to `source`, and the notebooks and their figures straight to `site`."""

    def found(pattern: str) -> list[str]:
        files = (file for file in root.glob(pattern) if file.is_file())
        return sorted(file.relative_to(root).as_posix() for file in files)

    lessons = found("notebooks/[0-9][0-9]_*.ipynb")
    solutions = found("notebooks/solutions/[0-9][0-9]_*.ipynb")
    manual = [*found("docs/*.md"), "CHANGELOG.md", "LICENSE-LESSONS.md"]
    topics = found("docs/reference/*.md")
    _copy(root, site, [*lessons, *solutions, *found("notebooks/data/**/*")])
    _copy(root, source, ["LICENSE", *found("CITATION.cff"), *found("docs/*.png")])
    for file in (site / name for name in [*lessons, *solutions]):  # site.js says why
        call = f"saveNotebook(...{json.dumps([file.name, file.read_bytes().decode()])});"
        file.with_suffix(".ipynb.js").write_text(call, encoding="utf-8")

    pages = {name: notebook_page(root, Path(name), site) for name in [*lessons, *solutions]}
    audits = audit_pages(root)
    for name in ["README.md", *manual, *topics]:
        pages[name] = relinked((root / name).read_text(encoding="utf-8"), name)

    # The README's own lists give the lessons' short names, and the order of the manual.
    readme = pages["README.md"]
    short = {page: label for label, page in re.findall(r"\[(\d\d [^]]+)\]\(/(\S+?)\)", readme)}
    rows = "\n".join(line for line in readme.splitlines() if line.startswith("|"))
    in_table = re.findall(r"\]\(/(docs/[^)#]+)\)", rows)

    def in_order(names: list[str]) -> list[str]:
        return [name for name in dict.fromkeys(in_table + names) if name in names]

    def entry(name: str) -> str:
        title = pages[name].splitlines()[0].removeprefix("# ")
        return f"{short.get(page_of(name.replace('solutions/', '')), title)} <{page_of(name)}>"

    pages["solutions.md"] = "# Worked solutions\n\n" + _contents([*map(entry, solutions)])
    if topics:
        pages["docs/reference.md"] += "\n" + _contents(
            [f"/{name}" for name in in_order(topics)], hidden=True
        )
    start = f"**[Begin with lesson 00](/{page_of(lessons[0])}).** On this site the lessons' "
    start += "sliders work with nothing installed. To run their code, install the kit as below."
    pages["README.md"] = "\n\n".join(
        [
            under_title(readme, boxed("page-note", start)),
            _contents([*map(entry, lessons), "solutions.md"], caption="Lessons"),
            _contents([*audits], caption="Audits"),
            _contents(in_order(manual), caption="Manual"),
        ]
    )
    for name, text in (pages | audits).items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / page_of(name)).write_text(text + "\n", encoding="utf-8")


def _contents(entries: list[str], *, caption: str = "", hidden: bool = False) -> str:
    """Return a list of pages. One that is hidden, or has a caption, shows only in the sidebar."""
    options = [":hidden:"] if hidden or caption else [":maxdepth: 1"]
    if caption:
        options.append(f":caption: {caption}")
    return fenced("\n".join([*options, "", *entries]), "{toctree}")


def _copy(root: Path, target: Path, names: list[str]) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(root / name, target / name)
