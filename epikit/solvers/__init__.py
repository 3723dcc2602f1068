"""From a model to paths, by the schemes of Kloeden and Platen (1992), sdeint, or Gillespie (1977).

Read `methods.py` first: it is the table of methods. `schemes.py` has each step as its formula.
`simulate.py` has `plan.py` check its options, and returns the result in `run.py`.
"""
