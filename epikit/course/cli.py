"""The `epikit` command: open the lessons, copy them, or print the audit of a paper."""

import argparse
import io
import shutil
import sys
import textwrap
from collections import Counter
from pathlib import Path
from typing import Any

import epikit as ek
from epikit.course.copying import copy_lessons
from epikit.support import Refusal

_COPY_OPTIONS = {"--solutions", "--no-solutions", "--without", "--update"}
_LAB_OPTIONS = {"-h", "--help", "--port", "--no-browser", *_COPY_OPTIONS}


def main(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status."""
    ours, for_jupyter = _split(sys.argv[1:] if arguments is None else arguments)
    parser = _parser()
    options = parser.parse_args(ours)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Some terminals cannot show β. An escape is better than a crash.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        if options.command == "audit":
            _print_audits(options.paper)
        elif options.command == "copy":
            _copy(options)
        elif options.command == "lab":
            _lab(options, for_jupyter)
        else:
            parser.print_help()
    except KeyboardInterrupt:
        print("\nStopped. Run the same command to carry on.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        sys.stdout = io.StringIO()
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="epikit", description="Learn stochastic epidemic models.")
    parser.add_argument("--version", action="version", version=f"epikit {ek.__version__}")
    commands = parser.add_subparsers(dest="command")
    lab = commands.add_parser(
        "lab",
        help="copy the lessons to a folder and open them in JupyterLab",
        epilog="Any other option goes to JupyterLab, with all that follows it.",
    )
    lab.add_argument(
        "folder", nargs="?", default="epikit-lessons", metavar="DIR", help="default: %(default)s"
    )
    lab.add_argument("--port", type=int, help="the first port to try (default: 8888)")
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    copy = commands.add_parser("copy", help="copy the lessons to a folder, keeping changed files")
    copy.add_argument("folder", metavar="DIR")
    for command in (lab, copy):
        command.add_argument(
            "--solutions",
            action=argparse.BooleanOptionalAction,
            help="include the worked solutions (default: yes, or as last time in this folder)",
        )
        command.add_argument(
            "--without",
            type=lambda text: [] if text == "none" else text.replace(",", " ").split(),
            metavar="06,08",
            help='lessons to leave out, or "none" (default: as last time in this folder)',
        )
        command.add_argument(
            "--update", action="store_true", help="update opened lessons too; save and close first"
        )
    audit = commands.add_parser("audit", help="recompute a paper's claims and print the verdicts")
    audit.add_argument("paper", nargs="?", metavar="PAPER", help="its name (default: every paper)")
    return parser


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Cut at JupyterLab's first option, so that its value is not taken for the folder."""
    if arguments[:1] == ["lab"]:
        for position, word in enumerate(arguments):
            if word.startswith("-") and word.partition("=")[0] not in _LAB_OPTIONS:
                return arguments[:position], arguments[position:]
    return arguments, []


def _copy(options: argparse.Namespace) -> Path:
    choices = {"solutions": options.solutions, "without": options.without}
    try:
        report = copy_lessons(Path(options.folder), update=options.update, **choices)
    except Refusal as error:
        raise SystemExit(str(error)) from error
    except OSError as error:
        raise SystemExit(
            f'Could not copy the lessons to "{options.folder}": {error}\n'
            f"Name a folder that you can write to: epikit {options.command} DIR"
        ) from error
    print(report)
    return report.folder


def _lab(options: argparse.Namespace, for_jupyter: list[str]) -> None:
    from epikit.course.lab import open_lab

    port = [] if options.port is None else [f"--port={options.port}"]
    browser = ["--no-browser"] if options.no_browser else []
    folder = _copy(options)
    print("Starting JupyterLab. Keep this window open; press Ctrl+C twice to stop.")
    open_lab(folder, [*port, *browser, *for_jupyter])


def _print_audits(wanted: str | None) -> None:
    papers = list(ek.papers.__all__)
    names = [name for name in papers if name.startswith((wanted or "").lower())]
    if not names:
        raise SystemExit(f'There is no paper "{wanted}". Choose from {", ".join(papers)}.')
    width = min(shutil.get_terminal_size().columns, 100)
    caveats = []
    for name in names:
        paper = getattr(ek.papers, name)
        print(name, "=" * len(name), textwrap.fill(paper.CITATION, width), sep="\n", end="\n\n")
        frame = paper.audit()
        for claim in frame.fillna("").to_dict("records"):
            print(_claim_as_text(claim, width), end="\n\n")
        tally = ", ".join(f"{word} {count}" for word, count in Counter(frame["verdict"]).items())
        print(f"{len(frame)} claims: {tally}.\n")
        caveats.append(frame.attrs["caveat"])
    for caveat in dict.fromkeys(caveats):
        print(textwrap.fill(caveat, width))


def _claim_as_text(claim: dict[str, Any], width: int) -> str:
    evidence = f", by {claim['evidence']}" if claim["evidence"] else ""
    heading = f"{claim['id']} ({claim['where']}): {claim['verdict'].upper()}{evidence}"
    lines = [textwrap.fill(heading, width)]
    labels = {"claim": "claim", "printed": "printed", "computed": "found", "note": "why"}
    for column, label in labels.items():
        for k, text in enumerate(str(claim[column]).splitlines()):
            start = f"  {'' if k else label:<10}"
            lines += textwrap.wrap(text, width, initial_indent=start, subsequent_indent=" " * 12)
    return "\n".join(lines)
