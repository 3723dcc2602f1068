"""Fit a model to counts, by least squares or by maximum likelihood.

Read `fit.py` first. `observations.py` puts the counts in time, and `predictor.py` says what the
model expects of each. `ode.py` then fits without the noise, and `particles/` with it.
"""
