"""Check a learner's answer, or give a hint."""

import pkgutil
import re
from dataclasses import replace
from importlib import import_module

from epikit.course import exercises
from epikit.course.checking.feedback import Feedback
from epikit.course.checking.kinds import Algebra, Choice, Exercise, Number


def check(exercise: str, answer: object) -> Feedback:
    """Say whether `answer` solves an exercise, such as "05.2", and name the likely slip if not.

    Any equivalent answer passes. An answer left as `...` is passed over, and a wrong one never
    raises. The result shows itself on a cell's last line, and is true only for a right answer.
    """
    found = _find(exercise)
    if isinstance(found, Feedback):
        return found
    return found._reply(answer, exercise, f'`ek.hint("{exercise}")`')


def hint(exercise: str) -> Feedback:
    """Give one more hint for an exercise on each call, below those already given."""
    found = _find(exercise)
    if isinstance(found, Feedback):
        return found
    return replace(found.hint(), exercise=exercise)


def missing_quotes(cell: str, error: BaseException) -> Feedback | None:
    """Return advice if an exercise's cell may have failed for want of quotes."""
    checked = re.search(r"""ek\.check\(\s*["']([^"']+)["']\s*,\s*(\w*)""", cell)
    if not checked or isinstance(found := _find(checked[1]), Feedback):
        return None
    exercise, name = checked.groups()
    written = re.search(rf"""(?m)^{name} *= *([^"'#\n]+?) *(#.*)?$""", cell)
    takes_text = isinstance(found, Algebra | Choice | Number)
    if written and takes_text and found.check(written[1]).status in ("right", "wrong"):
        advice = f'Python took your answer for code. Put it in quotes: `{name} = "{written[1]}"`.'
    elif isinstance(error, NameError):
        advice = (
            f"Python has no variable `{error.name}`. A word or a formula goes in quotes. If the "
            "name is the lesson's, run the cells above first."
        )
    else:
        return None
    return Feedback(exercise, "unreadable", advice)


def lessons_with_exercises() -> list[str]:
    """Return the lessons' numbers, such as "05", without importing their exercises."""
    names = (module.name for module in pkgutil.iter_modules(exercises.__path__))
    return sorted(name.removeprefix("lesson") for name in names if name.startswith("lesson"))


def exercises_of(lesson: str) -> dict[str, Exercise]:
    """Return a lesson's exercises by id."""
    if lesson not in lessons_with_exercises():
        return {}
    return import_module(f"{exercises.__name__}.lesson{lesson}").EXERCISES


def _find(exercise: object) -> Exercise | Feedback:
    if not isinstance(exercise, str):
        advice = 'Put the exercise\'s number first, in quotes: `ek.check("05.2", answer)`.'
        shown = str(exercise) if isinstance(exercise, int | float) else "?"
        return Feedback(shown, "unreadable", advice)
    lesson = exercise.partition(".")[0].strip().zfill(2)
    known = exercises_of(lesson)
    if exercise in known:
        return known[exercise]
    if known:
        advice = f"Lesson {lesson} has {', '.join(known)}."
    else:
        advice = f'An id looks like "05.2". The lessons are {", ".join(lessons_with_exercises())}.'
    return Feedback(exercise, "unreadable", f"There is no such exercise. {advice}")
