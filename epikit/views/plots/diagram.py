"""The flow diagram: a box for each state, and an arrow for each route between them."""

from collections import defaultdict

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from epikit.core import Model
from epikit.core.shorthands import written_rate
from epikit.views.plots.style import colours, math_text, png, styled

COLUMNS = 6
HALF_BOX = 0.25  # inches, as are all lengths here
Places = dict[sp.Symbol, np.ndarray]


def diagram_png(model: Model) -> bytes:
    """Return the diagram as a PNG: an untrusted notebook would drop an SVG."""
    routes: dict[tuple[sp.Symbol, sp.Symbol], sp.Expr] = defaultdict(int)
    for flow in model.equations.flows:
        routes[flow.source, flow.target] += written_rate(flow, model.equations)
    equations = model.equations
    # What feeds a drift= state moves nobody, so its arrows are dotted and carry no rate.
    feeds = [
        (other, state)
        for state, drift in zip(equations.states, equations.written_drift, strict=True)
        for other in equations.own_states
        if state not in equations.compartments and other != state and drift.has(other)
    ]
    labels = {route: math_text(model.latex(rate), str(rate)) for route, rate in routes.items()}
    links = [route for route in routes if None not in route]
    longest = max((sp.count_ops(routes[link]) for link in links), default=0)
    places = _layout(equations.own_states, links + feeds, spacing=min(1.7 + 0.1 * longest, 2.6))

    low, high = np.min([*places.values()], axis=0) - 3, np.max([*places.values()], axis=0) + 3
    with styled():
        figure = Figure(figsize=tuple(high - low), dpi=min(100, 1000 / (high - low - 4)[0]))
        figure.set_layout_engine("none")
        ax = figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        ax.set_axis_off()
        _draw_boxes(ax, model, places)
        taken: dict[sp.Symbol, list[np.ndarray]] = defaultdict(list)
        for source, target in links + feeds:
            bend = _bend(source, target, places, paired=(target, source) in links + feeds)
            label = labels.get((source, target), "")
            middle = _arrow(ax, places[source], places[target], bend, label)
            for end in (source, target):
                taken[end].append(middle - places[end])
            for state, place in places.items():
                if state not in (source, target) and np.hypot(*(middle - place)) < 1.1:
                    taken[state].append(middle - place)
        for (source, target), label in labels.items():
            if None in (source, target):
                state = target if source is None else source
                _open_arrow(ax, places[state], taken[state], label, enters=source is None)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    rows, columns = np.nonzero(pixels[:, :, :3].min(axis=2) < 255)
    top, left = max(rows.min() - 10, 0), max(columns.min() - 10, 0)
    return png(pixels[top : rows.max() + 11, left : columns.max() + 11])


def _layout(
    states: tuple[sp.Symbol, ...], links: list[tuple[sp.Symbol, sp.Symbol]], spacing: float
) -> Places:
    """Put each state one column after the last earlier state that leads to it."""
    depth: dict[sp.Symbol, int] = {}
    for state in states:
        before = [depth[source] for source, target in links if target == state and source in depth]
        depth[state] = max(before or depth.values(), default=-1) + 1
    tallest = max(list(depth.values()).count(level) for level in depth.values())
    places = {}
    for state, level in depth.items():
        peers = [other for other in states if depth[other] == level]
        band, column = divmod(level, COLUMNS)
        column = COLUMNS - 1 - column if band % 2 else column  # a long chain snakes back
        height = (len(peers) - 1) / 2 - peers.index(state) - band * (tallest + 0.3)
        places[state] = np.array([spacing * column, 1.7 * height])
    return places


def _draw_boxes(ax: Axes, model: Model, places: Places) -> None:
    for (state, place), colour in zip(places.items(), colours(model).values(), strict=True):
        label = math_text(model.latex(state), state.name)
        edge = "-" if state in model.equations.compartments else "--"
        corner, side = tuple(place - HALF_BOX), 2 * HALF_BOX
        box = FancyBboxPatch(corner, side, side, "round,pad=0.03", lw=2, ls=edge)
        ax.add_patch(box).set(facecolor=to_rgba(colour, 0.18), edgecolor=colour)
        size = min(15, 62 / len(state.name))
        ax.text(place[0], place[1], label, ha="center", va="center", fontsize=size)


def _bend(source: sp.Symbol, target: sp.Symbol, places: Places, *, paired: bool) -> float:
    """Return the slightest curve that clears the other boxes, and any arrow coming back."""
    others = [place for state, place in places.items() if state not in (source, target)]
    # Exits point down, so a lone curve goes over the top.
    up = 1 if paired or places[source][0] <= places[target][0] else -1
    for bend in up * np.array([0, -0.25, 0.25, -0.4, 0.4][paired:]):
        curve = _curve(places[source], places[target], bend, np.linspace(0, 1, 21)[:, None])
        if all(np.abs(curve - place).max(axis=1).min() > 2 * HALF_BOX for place in others):
            return bend
    return -0.25 * up


def _curve(start: np.ndarray, end: np.ndarray, bend: float, s: np.ndarray | float) -> np.ndarray:
    control = (start + end) / 2 + bend * (end - start)[::-1] * (1, -1)
    return (1 - s) ** 2 * start + 2 * s * (1 - s) * control + s**2 * end


def _arrow(
    ax: Axes, start: np.ndarray, end: np.ndarray, bend: float, label: str, gaps: tuple = (25, 25)
) -> np.ndarray:
    """Draw an arrow with its label, and return its midpoint."""
    ax.add_patch(
        FancyArrowPatch(
            tuple(start), tuple(end), arrowstyle="-|>", connectionstyle=f"arc3,rad={bend}",
            shrinkA=gaps[0], shrinkB=gaps[1], mutation_scale=14, color="0.3", lw=1.3,
            ls="-" if label else ":",
        )
    )  # fmt: skip
    middle = _curve(start, end, bend, 0.5)
    if label.strip():
        level = abs(end[1] - start[1]) < 1e-9
        under = middle[1] < start[1]
        ax.annotate(
            label, tuple(middle), xytext=(0, (-5 if under else 4) if level else 0),
            textcoords="offset points",
            ha="center", va=("top" if under else "bottom") if level else "center",
            fontsize=14 if r"\frac" in label else 12, bbox={"fc": "white", "ec": "none", "pad": 1},
        )  # fmt: skip
    return middle


def _open_arrow(
    ax: Axes, place: np.ndarray, taken: list[np.ndarray], label: str, *, enters: bool
) -> None:
    """Draw an entry or an exit on the side of the box that other arrows leave most free."""
    sides = [(-1, 0), (0, 1), (0, -1)] if enters else [(0, -1), (0, 1), (1, 0), (-1, 0)]
    if place[1] > 0 and not enters:
        sides[:2] = sides[1::-1]

    def crowding(side: tuple[int, int]) -> float:
        return max([0.55, *(other @ side / np.hypot(*other) for other in taken)])

    side = np.array(min(sides, key=crowding))
    taken.append(side)
    far = place + 0.7 * side
    start, end = (far, place) if enters else (place, far)
    _arrow(ax, start, end, 0, " ", gaps=(2, 22) if enters else (22, 2))
    ha, va = ("center", "left", "right")[side[0]], ("center", "bottom", "top")[side[1]]
    ax.text(far[0], far[1], label, ha=ha, va=va, fontsize=12)
