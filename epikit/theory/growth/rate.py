"""The growth rate of a rare infection: the true threshold of a stochastic model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from epikit.core.model import Model
from epikit.solvers.compiled.compiler import stepping_kernel
from epikit.solvers.randomness import checked_seed
from epikit.support.calls import explained
from epikit.support.inputs import positive, whole
from epikit.theory.growth import lyapunov, step_control
from epikit.theory.growth.invasion import Estimate, Invasion
from epikit.theory.growth.linearisation import linearise, reduce, terms_by_state


@dataclass(frozen=True)
class Growth:
    """The long-run slope of ln(infected) while the infection is rare.

    `verdict` is "grows", "decays" or "undecided"; `evidence` is "algebra" or "simulation".
    `formal` is true when the linear system leaves the positive cone, so that the rate is that
    of the infected states' size, whatever their signs. `note` says how it was found, and its first
    line why a verdict is undecided. A number that cannot be trusted is NaN.
    """

    value: float
    stderr: float
    verdict: str
    evidence: str
    formal: bool
    note: str

    @property
    def summary(self) -> str:
        """The rate and verdict in a few words, to the digits that the error supports."""
        value = f"{self.value:+.6g}"
        if self.stderr > 0:
            most = max(6, 3 - math.floor(math.log10(abs(self.value) or 1)))
            digits = min(max(1 - math.floor(math.log10(self.stderr)), 1), most)
            value = f"{self.value:+.{digits}f} ± {max(self.stderr, 10**-digits):.{digits}f}"
        value = value if self.value else value.lstrip("+")
        found = f"{self.verdict}, by {self.evidence}{', formal' * self.formal}"
        return (
            f"λ = {value.replace('-', '−')} ({found})" if self.value == self.value else f"({found})"
        )

    def __repr__(self) -> str:
        return f"Growth rate {self.summary}\n{self.note}"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        from epikit.views.typeset.growth import with_formula

        return with_formula(self, vars(self).get("_model"))


@explained
def growth_rate(
    model: Model,
    *,
    at: Mapping[str, float] | None = None,
    seed: int | None = None,
    paths: int = 96,
    t_end: float | None = None,
    dt: float | None = None,
) -> Growth:
    """Return the top Lyapunov exponent of the infected states along the disease-free process.

    It comes from algebra where a closed form follows from the model. Otherwise `paths`
    linearised paths run to `t_end`, at `dt` and at half of it. Left out, those two follow from
    the model's slowest and fastest time scales, and change if the run calls for it. `stderr`
    covers sampling, the step, heavy tails and any unfinished transient, and the verdict needs two
    of them. `at` overrides the disease-free state that the process starts in.
    """
    seed, paths = checked_seed(seed), whole(paths, "paths", least=4, most=100_000)
    t_end = None if t_end is None else positive(t_end, "t_end")
    dt = None if dt is None else positive(dt, "dt")
    request = step_control.Request(seed, paths, t_end, dt)
    return _growth(Invasion(model, at), lambda part: step_control.estimate(part, request))


def rate_by_algebra(model: Model) -> Growth | None:
    """Return the growth rate if it needs no simulation. Fast enough for a slider."""
    invasion = Invasion(model)
    if all(part.by_algebra for part in invasion.parts):
        return _growth(invasion, _roughly)
    return None


def rough_growth_rate(model: Model) -> Growth:
    """Return the growth rate from a fraction of a second's simulation, on one thread."""
    return _growth(Invasion(model), _roughly)


def prepare(model: Model) -> None:
    """Compile now what a simulated rate would need, unless algebra serves at all parameters."""
    whole_system = linearise(model.equations, model.equations.infected)
    shaken = frozenset(x for x, terms in terms_by_state(whole_system).items() if any(terms[1:]))
    shaken &= set(model.equations.own_states)
    for group in reduce(whole_system, frozenset(), shaken).groups:
        linear = linearise(model.equations, group)
        if reduce(linear, frozenset(), shaken).rate is None:
            stepping_kernel(lyapunov.with_tallies(linear), lyapunov.renormalised_step)


def pace(part: Invasion) -> tuple[float, float, float]:
    """Return the best step, the longest and the horizon, for a simulation that has one try."""
    run = step_control._Simulation(part, step_control.Request(0, 32))
    if (run.starts != run.starts[0]).any():
        raise ValueError("The disease-free process has several states to settle in.")
    # The infected states' own rates need no short step, but cost less accuracy with one.
    longest = step_control.STEP / max(run.fastest_outside, run.fastest / 8)
    return step_control.STEP / run.fastest, longest, step_control.HORIZON * run.slowest


def _roughly(part: Invasion) -> Estimate:
    return step_control.estimate(
        part, step_control.Request(0, 32, steps=10_000, most=40_000, quiet=True)
    )


def _growth(invasion: Invasion, simulate: Callable[[Invasion], Estimate]) -> Growth:
    """Return the rate of the group that grows fastest, unless another leaves that in doubt."""
    found = {part: part.by_algebra or simulate(part) for part in invasion.parts}
    part = max(found, key=lambda part: (math.isnan(found[part].value), found[part].value))
    value, stderr, note, reason = found[part]
    if len(found) > 1:
        names = ", ".join(map(str, part.linear.infected))
        note += f" That is for {names}, which no other group of infected states outgrows."
    formal = invasion.leaves_the_cone
    if formal and not math.isnan(value):
        note += " The linear system leaves the positive cone: this is the rate of its size."
    grows = value > 2 * stderr
    decays = all(other.value < -2 * other.stderr for other in found.values())
    if not (reason or grows or decays):
        reason = "The rate cannot be told from zero."
    if invasion.doubt:
        reason, note = invasion.doubt, f"{found[part].reason} {note}".strip()
    verdict = "undecided" if reason else "grows" if grows else "decays"
    evidence = "algebra" if part.by_algebra else "simulation"
    growth = Growth(value, stderr, verdict, evidence, formal, f"{reason}\n{note}".strip())
    if evidence == "algebra" and not invasion.at:  # for its display, and so not among its fields
        vars(growth)["_model"] = invasion.model
    return growth
