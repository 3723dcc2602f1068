"""R₀ under seasons or switching: what new infections must be divided by for no growth.

That agrees with the R₀ of Bacaër and Guernaoui (2006) for seasons, and of Bacaër and Khaladi
(2013) for a random environment. With steady rates it is the usual R₀.
"""

import math
from dataclasses import replace
from functools import cache, lru_cache

import sympy as sp

from epikit.core.equations import Equations
from epikit.core.model import Model, revised
from epikit.support.inputs import quote
from epikit.theory.growth import step_control
from epikit.theory.growth.invasion import Estimate, Invasion
from epikit.theory.rest.disease_free import At

SHARE = sp.Symbol("share of infections")  # the spaces keep it apart from the user's names
REQUEST = step_control.Request(seed=0, paths=96, insists=False)


def varying_r0(model: Model, at: At, *, may_simulate: bool) -> float:
    """Return R₀. A simulated one is rounded to the digits that its error leaves."""
    from scipy.optimize import brentq

    equations = thinned(model.equations)

    @cache
    def rate(share: float) -> Estimate:
        params = {**model.params, SHARE.name: share}
        invasion = Invasion(revised(model, equations=equations, params=params), at)
        if share == 1 and invasion.doubt and not invasion.held:
            raise ValueError(f"{quote(model.name)} has no R₀. {invasion.doubt}")
        if not (may_simulate or all(part.by_algebra for part in invasion.parts)):
            raise ValueError("This R₀ needs some seconds of simulation. ek.r0(model) gives it.")
        found = [part.by_algebra or step_control.estimate(part, REQUEST) for part in invasion.parts]
        for failed in (estimate for estimate in found if math.isnan(estimate.value)):
            raise ValueError(f"R₀ of {quote(model.name)} cannot be simulated. {failed.reason}")
        return max(found)

    if len(equations.infected) == 1 and not rate(1.0).stderr:  # the rate is a line in the share
        infections = 2 * (rate(1.0).value - rate(0.5).value)
        if (exits := infections - rate(1.0).value) > 1e-6 * infections:
            return infections / exits
    grows, near = rate(1.0).value > 0, 1.0
    for factor in (1.25, 2.0, 4.0, 32.0, 1e3, 1e6, 1e12):
        if (rate(far := 1 / factor if grows else factor).value > 0) != grows:
            break
        near = far
    else:
        if not grows:
            return 0.0
        raise ValueError(
            f"Even without new infections, the infected states of {quote(model.name)} do not "
            "empty, so R₀ has no finite value. Give each a way out at a positive rate."
        )
    slope = abs((rate(far).value - rate(near).value) / (far - near))
    luck = max(rate(near).stderr, rate(far).stderr) / slope
    share = brentq(lambda share: rate(share).value, near, far, xtol=luck / 4 or 1e-30, rtol=1e-10)
    if not luck:
        return 1 / share
    if luck > 0.02 * share:
        raise ValueError(
            f"R₀ of {quote(model.name)} is about {1 / share:.2g}, but a simulation cannot fix it "
            "to within 2%. Use ek.growth_rate, which gives its error."
        )
    return round(1 / share, -math.ceil(math.log10(luck / share**2)))


@lru_cache(maxsize=64)
def thinned(equations: Equations) -> Equations:
    """Return the equations with only a share of the new infections, and no noise but switching."""
    infections = [flow for flow in equations.flows if flow.infects]
    new = sp.ImmutableMatrix(
        [sum(flow.rate for flow in infections if flow.target == x) for x in equations.states]
    )
    return replace(
        equations,
        parameters=(*equations.parameters, SHARE),
        written_drift=equations.written_drift - new + SHARE * new,
        diffusion=equations.diffusion[:, :0],
        jumps=tuple(source for source in equations.jumps if source.switch),
        demographic=False,
    )
