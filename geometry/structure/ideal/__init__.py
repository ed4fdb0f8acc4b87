"""The structure of a geometric ideal triangulation, with the paper's spine and its radius (`tetrahedron.py`)."""
