"""From a file, as someone published or saved it, to one series of counts. It knows no model.

Read `read_counts.py` first. `sources.py` gives rows of text, `tables.py` and `headers.py` find a
table in them, `rows.py` walks down it, and `cells.py` reads its dates and numbers.
"""
