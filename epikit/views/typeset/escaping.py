"""Show a user's words as they stand."""

import html
import re


def inert(words: str) -> str:
    """Return words as HTML in which neither Markdown nor MathJax will find anything."""
    escaped = re.sub(r"[*_\[\]~|]|:(?=//)", lambda m: f"&#{ord(m[0])};", html.escape(words))
    # MathJax reads the page after Markdown has, but it does not look across elements.
    escaped = re.sub(r"[$\\`@]", lambda m: f"<span>&#{ord(m[0])};</span>", escaped)
    return re.sub(r"\r\n?|\n", "<br>", escaped)
