"""R₀, by the next-generation matrix of van den Driessche and Watmough (2002).

Read `next_generation.py` first. `varying.py` takes over under seasons or switching.
"""
