"""The flows as a chain on whole people, and the mean time until its infection ends."""

import math
from collections import defaultdict

import numpy as np
import sympy as sp
from numpy.lib.stride_tricks import as_strided
from scipy import sparse
from scipy.sparse import csgraph

from epikit.core import Equations, Flow, Model, numeric
from epikit.core.whole_people import check_chain, event_rate, impossible_rate, whole_counts
from epikit.support import Refusal, explained, quote, reached
from epikit.theory.rest.assumptions import check_carriers

MAX_STATES = 20_000
MAX_WORK = 10**9  # states × the square of the band that holds their links
LONGEST = 1e280  # beyond this, rates of escape underflow


@explained
def extinction_time(model: Model) -> float:
    """Return the mean time until nobody is infected, from the master equation on whole people.

    It is inf if the infection may never end. The chain may have up to 20,000 states.
    """
    check_infection_chain(model, "ek.extinction_time")
    check_carriers(model, noise=False)
    if not any(whole_counts(model, model.infected)):
        return 0.0
    chain = _chain(model)
    size = chain.shape[0]
    if len(csgraph.breadth_first_order(chain.T, 0, return_predecessors=False)) < size:
        return math.inf

    links, exits = chain[1:, 1:], chain[1:, 0].toarray().ravel()
    order = csgraph.reverse_cuthill_mckee(links)  # puts linked states close together
    links = links[order][:, order].tocoo()
    band = int(abs(links.row - links.col).max(initial=1))
    if size * band**2 > MAX_WORK:
        raise _too_large(model, f"{size - 1:,} states, in too many dimensions to solve")
    with np.errstate(all="ignore"):
        times = _mean_times(links, exits[order], band)
    if not (times < LONGEST).all():
        raise Refusal(
            f"From some states of {quote(model.name)}, the mean time to extinction is above "
            f"{LONGEST:g}, which is too long to compute. Use fewer people, or a lower R₀."
        )
    return float(times[order.argmin()])


def _chain(model: Model) -> sparse.csr_matrix:
    """Return the rates between all states in reach. State 0 is extinction, and 1 the start."""
    equations, flows = model.equations, _flows_that_matter(model)
    kept = _states_that_matter(equations)
    changes = [[flow.change(x) if x in kept else 0 for x in equations.states] for flow in flows]
    moves = [[(i, by) for i, by in enumerate(change) if by] for change in changes]
    sources = [flow.source and equations.states.index(flow.source) for flow in flows]
    infected = [equations.states.index(x) for x in equations.infected]
    rates_at = numeric(equations, tuple(flow.rate for flow in flows))

    states = [whole_counts(model, model.states)]
    numbers, links = {states[0]: 1}, {(0, 0): 0.0}
    with np.errstate(all="ignore"):
        for number, state in enumerate(states, start=1):  # the list grows as states are found
            rates = rates_at(0.0, np.array(state, dtype=float), model.values)
            for flow, source, move, rate in zip(flows, sources, moves, rates, strict=True):
                in_source = math.inf if source is None else state[source]
                if (possible := event_rate(rate, in_source)) < 0:
                    raise impossible_rate(model, flow, rate, state)
                if possible == 0:
                    continue
                moved = list(state)
                for i, by in move:
                    moved[i] += by
                after = tuple(moved)
                if after not in numbers and any(after[i] for i in infected):
                    states.append(after)
                    numbers[after] = len(states)
                link = number, numbers.get(after, 0)
                links[link] = links.get(link, 0.0) + rate
            if len(states) > MAX_STATES:
                raise _too_large(model, f"more than {MAX_STATES:,} states")
    size = len(states) + 1
    return sparse.csr_matrix(([*links.values()], np.transpose([*links])), shape=(size, size))


def _flows_that_matter(model: Model) -> list[Flow]:
    """Return the flows that can affect the infected. The rest would only multiply the states."""
    states, flows = _states_that_matter(model.equations), model.equations.flows
    return [flow for flow in flows if {flow.source, flow.target} & states]


def _states_that_matter(equations: Equations) -> set[sp.Symbol]:
    needs = defaultdict[sp.Symbol, set[sp.Symbol]](set)
    for flow in equations.flows:
        for end in (flow.source, flow.target):
            needs[end] |= flow.rate.free_symbols | {flow.source} - {None}
    return reached(equations.infected, needs)


def _mean_times(links: sparse.coo_matrix, exits: np.ndarray, band: int) -> np.ndarray:
    """Return the mean time to an exit from each state, by taking the states out one by one.

    Whoever went to a state now goes where it led, and is charged the time spent there. Its total
    rate is summed afresh from what is left, so nothing is ever subtracted and no digit is lost:
    the idea of Grassmann, Taksar and Heyman (1985).
    """
    size = len(exits)
    # A square view of a store that has room only for the entries within the band.
    store = np.zeros(size * (2 * band + 1))
    rates = as_strided(store, (size, size), (2 * band * store.itemsize, store.itemsize))
    rates[links.row, links.col] = links.data
    times = np.ones(size)
    for k in range(size):
        near = slice(k + 1, k + 1 + band)
        total = rates[k, near].sum() + exits[k]
        rates[k, near] /= total
        times[k] /= total
        rates[near, near] += np.outer(rates[near, k], rates[k, near])
        exits[near] += rates[near, k] * (exits[k] / total)
        times[near] += rates[near, k] * times[k]
    for k in reversed(range(size)):
        near = slice(k + 1, k + 1 + band)
        times[k] += rates[k, near] @ times[near]
    return times


def _too_large(model: Model, size: str) -> Refusal:
    advice = "Use fewer people"
    if any(flow.source is None for flow in _flows_that_matter(model)):
        advice = (
            "Births can make the states endless: keep the population fixed, with each death a "
            'birth, as in "I -> S: mu*I"'
        )
    return Refusal(
        f"The chain of {quote(model.name)} has {size}. {advice}, or time the extinctions in "
        'ek.simulate(model, method="gillespie").'
    )


def check_infection_chain(model: Model, who: str) -> None:
    """Refuse a model that is no chain on whole people, or does not say who is infected."""
    check_chain(model, who)
    if not model.infected:
        raise Refusal(
            f'{who} must know who is infected. Say so when you build the model: infected=["I"].'
        )
