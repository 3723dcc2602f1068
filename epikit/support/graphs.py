"""Reachability in a directed graph: of states, of regimes or of kinds of case."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np

Node = TypeVar("Node")


def reached(start: Iterable[Node], links: Mapping[Node, Iterable[Node]]) -> set[Node]:
    """Return `start` with all that `links` lead to from it, however indirectly.

    >>> sorted(reached("a", {"a": "b", "b": "c", "d": "a"}))
    ['a', 'b', 'c']
    """
    found = set(start)
    while new := {other for node in found for other in links.get(node, ())} - found:
        found |= new
    return found


def leads_to(rates: np.ndarray) -> np.ndarray:
    """Return whether positive `rates` lead from i to j, in any number of steps or none."""
    links = {i: np.flatnonzero(row > 0).tolist() for i, row in enumerate(rates)}
    return np.array([np.isin([*links], [*reached([i], links)]) for i in links])
