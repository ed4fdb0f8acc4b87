"""The inner loops, compiled by Numba, on doubles that carry rigorous error bounds.

Each is a filter: it either proves its answer or says that it cannot, and then the generic code takes over.
docs/verification.md derives every bound.
"""
