"""Every exercise of the course accepts its answer and names each of its slips."""

import re

import pytest

import epikit as ek
from epikit.course.checking.checks import exercises_of, lessons_with_exercises
from epikit.course.exercises.lesson12 import IN_BED


@pytest.mark.slow
@pytest.mark.parametrize("lesson", lessons_with_exercises())
def test_right_answers_pass_and_each_slip_fails_with_its_message(lesson):
    assert exercises_of(lesson)
    for name, exercise in exercises_of(lesson).items():
        assert re.fullmatch(rf"{lesson}\.\d+[a-z]?", name)
        assert exercise.slips and exercise.hints
        reply = ek.check(name, exercise._as_answer(exercise.right))
        assert reply, reply
        for wrong, message in exercise.slips:
            reply = ek.check(name, exercise._as_answer(wrong))
            assert reply.status == "wrong", f"{reply} (for the slip {message!r})"
            assert message and message in reply.message, name
        assert ek.check(name, ...).status == "unanswered"
        for nonsense in (None, "what?", object(), [], {"a": 1}, float("nan"), len):
            assert not ek.check(name, nonsense), f"{name} accepts {nonsense!r}"


@pytest.mark.parametrize("chance", [False, True])
def test_the_error_of_r0_is_right_from_either_covariance(chance):
    flows, start = ["S -> I: beta*S*I/N", "I -> R: gamma*I"], {"S": 760, "I": 3, "R": 0}
    params = {"beta": 1.2, "gamma": 0.3}
    sir = ek.Model("SIR", flows=flows, params=params, initial=start, infected=["I"])
    fit = ek.fit(sir, IN_BED, observe="I", kind="prevalence", free=[*params], chance=chance)
    (a, c), (_, b) = fit.covariance.to_numpy()
    assert ek.check("12.3", round((a + b - 2 * c) ** 0.5, 3))
    assert not ek.check("12.3", (a + b) ** 0.5)
    assert ek.check("12.3", "0.04+").status == "unreadable"
