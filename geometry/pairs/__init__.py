"""Pairing: the tiles for half a length hold every geodesic up to that length, as a pair of tiles.

docs/pairs.md has the proof.
"""
