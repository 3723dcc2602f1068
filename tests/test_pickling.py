"""Every result can be pickled, and then used, here or in another process."""

import io
import pickle
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.stats

import epikit as ek
from tests.models import sir, sis


def shocked():
    cuts = ek.noise.Jumps({"I": "-mark*I", "S": "mark*I"}, marks=scipy.stats.beta(2, 5))
    return sis().with_noise(*sis().noise, cuts)


def used_run():
    run = ek.simulate(shocked(), paths=2, seed=1, t_end=3)
    assert len(run.jumps)  # which fills its cache
    return run


def audit():
    claim = ek.claims.Claims(title="A paper", notation=sis())

    @claim("(4)", "This is the drift of ln I.")
    def drift_of_log(seed):
        return ek.claims.identity(sis().expr("beta*S - gamma"), ek.ito(sis(), "log(I)").drift)

    return claim.audit()


def counts():
    with pytest.warns(UserWarning, match="lank"):
        return ek.read_counts(io.StringIO("date,cases\n2020-03-01,3\n2020-03-02,\n2020-03-03,9"))


def fit():
    new = [0, 4, 13, 21, 19, 11, 5]
    return ek.fit(sir(), new, observe="S -> I", kind="incidence", free=["beta"], starts=1)


def curves(ax):
    found = [np.asarray(line.get_ydata()).tolist() for line in np.ravel(ax)[0].lines]
    plt.close("all")
    return found


def use_run(run):
    return run["S + I"].tolist(), run.jumps.to_dict(), run.time_average("I"), curves(run.plot())


def use_model(model):
    return ek.r0(model), use_run(ek.simulate(model.with_params(beta=0.005), seed=1, t_end=3))


RESULTS = {  # how to make each, and how to use it
    "model": (lambda: used_run().model, use_model),
    "run": (used_run, use_run),
    "own step": (lambda: ek.simulate(sis(), method=lambda t, x, dt, dW: x + dW), use_run),
    "ode": (lambda: ek.simulate(sir()), use_run),
    "growth": (lambda: ek.growth_rate(shocked()), lambda g: (g.value, g.verdict, g.summary)),
    "fit": (fit, lambda f: (f.params, f.table.to_dict(), curves(f.plot()))),
    "differential": (lambda: ek.ito(shocked(), "log(I)"), lambda d: d._repr_mimebundle_()),
    "positivity": (
        lambda: ek.positivity(sis().with_noise(ek.noise.Brownian({"I": 1}))),
        lambda p: (p.holds, p.violations),
    ),
    "audit": (audit, lambda a: (type(a), a._repr_html_(), a[a["verdict"] == "fails"].to_dict())),
    "sweep": (
        lambda: ek.sweep(sis(), {"beta": [0.001, 0.005], "sigma": [0, 0.01]}, ek.growth_rate),
        lambda table: (table.to_dict(), table.attrs, ek.threshold_map(table).get_xlabel()),
    ),
    "counts": (counts, lambda series: (series.to_dict(), series.attrs["notes"])),
    "feedback": (
        lambda: ek.exercise.Number(right=2).check(3),
        lambda reply: (bool(reply), reply.status, reply.message),
    ),
}


def uses(results):
    return {name: repr((result, RESULTS[name][1](result))) for name, result in results.items()}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_the_same_after_a_round_trip(name):
    result = {name: RESULTS[name][0]()}
    assert uses(pickle.loads(pickle.dumps(result))) == uses(result)


@pytest.mark.slow
def test_results_work_in_a_fresh_process():
    results = {name: make() for name, (make, _) in RESULTS.items()}
    script = (
        "import pickle, sys; results = pickle.load(sys.stdin.buffer);"
        "from tests.test_pickling import uses; pickle.dump(uses(results), sys.stdout.buffer)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        input=pickle.dumps(results),
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parents[1],
        check=True,
    )
    assert pickle.loads(done.stdout) == uses(results)
