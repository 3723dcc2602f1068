"""Judge a learner's answer, and name the likely slip.

Read `kinds.py` first. `checks.py` finds an exercise by its id.
"""
