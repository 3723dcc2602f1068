"""R₀ under seasons or switching: what new infections must be divided by for no growth.

That agrees with the R₀ of Bacaër and Guernaoui (2006) for seasons, and of Bacaër and Khaladi
(2013) for a random environment. With steady rates it is the usual R₀.
"""

import math
from dataclasses import replace
from functools import cache, lru_cache

import sympy as sp

from epikit.core import Equations, Model, revised
from epikit.support import Refusal, quote
from epikit.theory.growth.doubts import doubt
from epikit.theory.growth.invasion import Estimate, set_up
from epikit.theory.growth.rate import NeedsSimulation, rates_by_group
from epikit.theory.growth.simulation.step_control import Request
from epikit.theory.rest.disease_free import At

SHARE = sp.Symbol("share of infections")  # the spaces keep it apart from the user's names
REQUEST = Request(seed=0, paths=96, retry_near_zero=False)


def varying_r0(model: Model, at: At, *, may_simulate: bool) -> float:
    """Return R₀. A simulated one is rounded to the digits that its error leaves."""
    from scipy.optimize import brentq

    @cache
    def rate(share: float) -> Estimate:
        invasion = set_up(thinned(model, share), at)
        if share == 1 and not invasion.held and (objection := doubt(invasion)):
            raise Refusal(f"{quote(model.name)} has no R₀. {objection}")
        try:
            found = rates_by_group(invasion, REQUEST if may_simulate else None).values()
        except NeedsSimulation:
            message = "This R₀ needs some seconds of simulation. ek.r0(model) gives it."
            raise NeedsSimulation(message) from None
        if reasons := [estimate.reason for estimate in found if math.isnan(estimate.value)]:
            raise Refusal(f"R₀ of {quote(model.name)} cannot be simulated. {reasons[0]}")
        return max(found)

    if len(model.infected) == 1 and not rate(1.0).stderr:  # the rate is a line in the share
        infections = 2 * (rate(1.0).value - rate(0.5).value)
        if (exits := infections - rate(1.0).value) > 1e-6 * infections:
            return infections / exits
    # Otherwise bracket the share at which the rate changes sign, and close in on it.
    grows, near = rate(1.0).value > 0, 1.0
    for factor in (1.25, 2.0, 4.0, 32.0, 1e3, 1e6, 1e12):
        if (rate(far := 1 / factor if grows else factor).value > 0) != grows:
            break
        near = far
    else:
        if not grows:
            return 0.0
        raise Refusal(
            f"Even without new infections, the infected states of {quote(model.name)} do not "
            "empty, so R₀ has no finite value. Give each a way out at a positive rate."
        )
    slope = abs((rate(far).value - rate(near).value) / (far - near))
    error = max(rate(near).stderr, rate(far).stderr) / slope
    share = brentq(lambda share: rate(share).value, near, far, xtol=error / 4 or 1e-30, rtol=1e-10)
    if not error:
        return 1 / share
    if error > 0.02 * share:
        raise Refusal(
            f"R₀ of {quote(model.name)} is about {1 / share:.2g}, but a simulation cannot fix it "
            "to within 2%. Use ek.growth_rate, which gives its error."
        )
    return round(1 / share, -math.ceil(math.log10(error / share**2)))


def thinned(model: Model, share: float = 1.0) -> Model:
    """Return the model with only a share of its new infections, and no noise but switching."""
    params = {**model.params, SHARE.name: share}
    return revised(model, equations=_thinned(model.equations), params=params)


@lru_cache(maxsize=64)
def _thinned(equations: Equations) -> Equations:
    new = sp.ImmutableMatrix([equations.new_infections(x) for x in equations.states])
    return replace(
        equations,
        parameters=(*equations.parameters, SHARE),
        written_drift=equations.written_drift - new + SHARE * new,
        diffusion=equations.diffusion[:, :0],
        jumps=tuple(source for source in equations.jumps if source.switch),
        demographic=False,
    )
