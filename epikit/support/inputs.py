"""Checks on the names and numbers that users pass in."""

import json
import math
import numbers
import re
import reprlib
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from epikit.support.errors import Refusal, StillBlank, UnknownName
from epikit.support.spelling import suggest

NAME = re.compile(r"[^\W\d]\w*")


def quote(text: object) -> str:
    """Return `text` in quotes for a message, cut short if it is long."""
    shown = str(text)
    return f'"{shown}"' if len(shown) <= 90 else f'"{shown[:80]}…"'


def normalise(name: str) -> str:
    """Return the form of `name` that Python itself uses, so that µ and μ are one letter."""
    return unicodedata.normalize("NFKC", name)


def as_code(value: object) -> str:
    """Return a value as the user would type it, for advice that can be pasted."""
    if value is ...:
        return "..."
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list):
        return f"[{', '.join(map(as_code, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_code(k)}: {as_code(v)}" for k, v in value.items()) + "}"
    return str(value) if isinstance(value, numbers.Number) else reprlib.repr(value)


def one_of(name: object, known: Iterable[str], what: str) -> str:
    """Return `name` if it is among `known`; `what` reads like "a state of this model"."""
    choices = list(known)
    if isinstance(name, str) and normalise(name) in choices:
        return normalise(name)
    raise UnknownName(f"{quote(name)} is not {what}. {suggest(name, choices)}")


def finite(value: Any, what: str) -> float:
    """Return `value` as a float, or refuse what is not a finite real number."""
    if value is ...:
        raise StillBlank(f"{what} is still ... Put a number in place of the dots.")
    try:
        if isinstance(value, str | bytes | bool):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        advice = "without quotes" if isinstance(value, str) else "such as 0.5"
        raise TypeError(f"{what} is {as_code(value)}. Give a number, {advice}.") from None
    if not math.isfinite(number):
        raise Refusal(f"{what} is {value}. Give a finite number.")
    return number


def positive(value: object, what: str) -> float:
    """Return `value` as a float above zero."""
    number = finite(value, what)
    if number <= 0:
        raise Refusal(f"{what} is {value}. Give a number above zero.")
    return number


def whole(value: Any, what: str, *, least: int, most: float = math.inf) -> int:
    """Return `value` as an integer from `least` to `most`."""
    is_whole = (
        value.is_integer() if isinstance(value, float) else isinstance(value, numbers.Integral)
    )
    if not is_whole or isinstance(value, bool) or value < least:
        raise Refusal(f"{what} is {value!r}. Give a whole number, {least} or more.")
    if value > most:
        raise Refusal(f"{what} is {value:,}; the limit is {most:,}. Reduce it.")
    return int(value)


def listed(items: Any, what: str) -> tuple[Any, ...]:
    """Return the items of a list, and refuse a lone string, which Python would split up."""
    if isinstance(items, str | Mapping):
        parts = list(items) if isinstance(items, Mapping) else [items]
        if isinstance(items, str) and re.fullmatch(r"\w+(, *\w+)+", items):
            parts = [part.strip() for part in items.split(",")]
        raise TypeError(f"{what} takes a list. Write {what}={as_code(parts)}.")
    if not isinstance(items, Iterable):
        raise TypeError(f"{what} is {as_code(items)}, but takes a list, in square brackets.")
    given = tuple(items)
    if any(item is ... for item in given):
        raise StillBlank(f"An item of {what} is still ... Write yours in place of the dots.")
    return given


def by_name(values: Any, what: str) -> dict[str, Any]:
    """Return a copy of a mapping with its keys checked and normalised."""
    if not hasattr(values, "items"):
        if values is ... or (isinstance(values, set) and ... in values):
            raise StillBlank(f'{what} is still ... Give a dictionary, such as {{"name": 1}}.')
        is_names = isinstance(values, list | tuple | set) and all(type(v) is str for v in values)
        example = as_code(dict.fromkeys(values if is_names and values else ["name"], 1))
        raise TypeError(
            f"{what} is {as_code(values)}. Give a dictionary with a value for each name, as in "
            f"{example}."
        )
    named = {}
    for key, value in values.items():
        if not isinstance(key, str) or not NAME.fullmatch(normalise(key)):
            raise Refusal(
                f"{quote(key)} in {what} cannot be a name. Use letters, digits and _, and start "
                "with a letter. labels= gives a name any notation on screen."
            )
        if normalise(key) in named:
            raise Refusal(f"{quote(key)} is used twice in {what}. Rename one of them.")
        named[normalise(key)] = value
    return named
