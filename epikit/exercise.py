"""Write exercises that check themselves. The course's own use these same kinds.

>>> import epikit as ek
>>> task = ek.exercise.Algebra(names=["b", "g"], right="b/g", slips=[("g/b", "Upside down.")])
>>> task.check("g/b")
Exercise: not yet. Upside down.
>>> bool(task.check("2b/(2g)"))
True
"""

from epikit.course.checking.kinds import Algebra, Choice, Custom, Function, Number

__all__ = ["Algebra", "Choice", "Custom", "Function", "Number"]
