"""An ODE fit's intervals allow for the outbreak's own chance."""

import numpy as np
import pytest

import epikit as ek
from tests.families.chance import CASES, TOWN, trial
from tests.fitting.test_fit import IN_BED, RATES, STATE, sir


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["incidence", "prevalence"])
def test_intervals_cover_outbreaks_of_whole_people_and_are_not_too_wide(kind):
    for covered, width in trial(TOWN, kind, 50).values():
        assert covered >= 45 and width < 3


@pytest.mark.slow
def test_without_chance_they_do_not():
    assert trial(TOWN, "prevalence", 30, chance=False)["beta"][0] < 10


@pytest.mark.slow
@pytest.mark.parametrize("case", ["town, free start", "lockdown"])
def test_free_starts_and_rates_in_t_are_covered(case):
    model, options = CASES[case]
    for covered, width in trial(model, "prevalence", 20, **options).values():
        assert covered >= 17 and width < 4


def test_chance_widens_the_intervals_and_leaves_the_estimates():
    wide, narrow = (ek.fit(sir(), IN_BED, free=RATES, chance=x, **STATE) for x in (True, False))
    assert wide.params == narrow.params
    assert narrow.intervals["beta"] == pytest.approx((1.6078, 1.797), abs=0.02)
    assert np.ptp(wide.intervals["beta"]) > 3 * np.ptp(narrow.intervals["beta"])
    assert (np.diag(wide.covariance) > np.diag(narrow.covariance)).all()
    assert "and for the outbreak's" in repr(wide) and "but not for the outbreak's" in repr(narrow)


def test_chance_fades_in_a_large_population():
    big = (sir(763 * 10**5, 3 * 10**5), IN_BED * 10**5)
    wide, narrow = (ek.fit(*big, free=RATES, chance=x, **STATE) for x in (True, False))
    assert wide.intervals["beta"] == pytest.approx(narrow.intervals["beta"], rel=0.002)


def test_shares_of_a_population_say_what_their_intervals_leave_out():
    with pytest.warns(UserWarning, match="leave out the outbreak's own chance"):
        fit = ek.fit(sir(1, 3 / 763), IN_BED, free=RATES, scale=763, **STATE)
    assert "how many people" in repr(fit)
