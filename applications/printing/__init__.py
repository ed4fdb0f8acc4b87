"""The formats in which a command prints: a table, LaTeX, JSON, JSON Lines and CSV.

`output.py` prints an answer at the end of a run, and `streaming.py` a spectrum while it is found.
"""
