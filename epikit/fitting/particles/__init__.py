"""The likelihood of a noisy model, by a particle filter (Gordon and others, 1993), and its fit.

Read `filter.py` first, then `likelihood.py`. `fit.py` maximises that with `response_surface.py`,
and takes its intervals from `profiles.py`.
"""
