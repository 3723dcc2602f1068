"""Tell a lesson that was only opened or run from one that holds the learner's work."""

import hashlib
import json

STAMP = "epikit"  # the key, in a notebook's metadata, of what a copy notes there
_KEPT_BY_JUPYTER = (
    *("collapsed", "scrolled", "jupyter", "jp-MarkdownHeadingCollapsed"),
    *("editable", "trusted", "execution"),
)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def writing(content: bytes) -> str:
    """Return a digest of all that a person can write in a file.

    In a notebook, that is the text, kind, tags and attachments of its cells, and any metadata
    that Jupyter does not keep for itself. It is not the outputs, nor a cell left empty.
    """
    try:
        notebook = json.loads(content)
        written = [_own(notebook["metadata"], (STAMP, "kernelspec", "language_info", "widgets"))]
        for cell in notebook["cells"]:
            text = "".join(cell["source"]).strip()
            notes = _own(cell["metadata"], _KEPT_BY_JUPYTER)
            if text or cell.get("attachments"):
                written.append([cell["cell_type"], text, notes, cell.get("attachments") or {}])
        return digest(json.dumps(written, sort_keys=True).encode())
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return digest(content)


def _own(metadata: dict[str, object], jupyters: tuple[str, ...]) -> object:
    # Selecting a cell with the property inspector open writes empty tags and slide types.
    empty: list[object] = [[], {}, {"slide_type": ""}]
    return {
        key: value for key, value in metadata.items() if key not in jupyters and value not in empty
    }
