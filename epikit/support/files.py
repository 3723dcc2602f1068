"""Write a user's file so that a failure or an interrupt leaves the old one whole."""

import glob
import html
import os
import shutil
from pathlib import Path

from psutil import pid_exists

from epikit.support.errors import Refusal
from epikit.support.inputs import quote

_PAGE = """<!doctype html>
<html lang="en" class="epikit-alone"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
{head}
</head><body>
{body}
</body></html>
"""


def save_page(path: str | Path, *, what: str, title: str, head: str, body: str) -> None:
    """Write a web page, whose `head` and `body` are HTML. `what` reads like "A report"."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise Refusal(f"{what} is a web page. Name it {quote(path.stem + '.html')}.")
    if not (folder := path.resolve().parent).is_dir():
        raise Refusal(f"There is no folder {quote(folder)}. Make it, or name another.")
    if path.exists() and not os.access(path, os.W_OK):
        raise Refusal(f"{quote(path)} is read-only. Make it writable, or name another file.")
    write_whole(path, _PAGE.format(title=html.escape(title), head=head, body=body).encode())


def write_whole(path: Path, content: bytes) -> None:
    """Write `content` beside `path`, and then rename it. Links, owner and mode stay as they are."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.touch(0o600 if path.exists() else 0o666)  # the file that it replaces may be private
        draft.write_bytes(content)
        if not path.exists():
            draft.replace(path)
        elif _standing(draft) == _standing(path):
            shutil.copymode(path, draft)
            draft.replace(path)
        else:  # A rename would cut a hard link, or give the file to another owner or group.
            draft.unlink()  # It has shown that there is room.
            path.write_bytes(content)
    finally:
        draft.unlink(missing_ok=True)
    remove_drafts(path)


def remove_drafts(path: Path) -> None:
    """Remove what a process that was killed while writing `path` left beside it."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
        process = draft.name.split(".")[-2]
        if process.isdecimal() and not pid_exists(int(process)):
            draft.unlink(missing_ok=True)


def _standing(path: Path) -> tuple[bool, int, int, int]:
    status = path.stat()
    return path.is_file(), status.st_nlink, status.st_uid, status.st_gid
