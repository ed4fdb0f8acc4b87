"""The certified hyperbolic structure: gluing equations, shapes, cusp neighbourhoods, frames and the group.

Here is what the two kinds of triangulation share. What is their own is in `ideal/` and `finite/`.
"""
