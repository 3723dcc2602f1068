"""The learner's copy of the lessons, and the `epikit` command that makes and opens it.

Read `cli.py` first, then `copying.py`. `checking/` judges answers to the `exercises/`.
"""
