"""The plumbing behind `cli.py`: flags, progress and exit codes.

There is no mathematics here.
"""
