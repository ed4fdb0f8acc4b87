"""The orbit method: a second way to find each geodesic once, which walks the group itself and remembers nothing.

It is not in the paper. docs/orbit.md has its proof, in the order of `polyhedron`, `covering`, `roots`, `search`,
`completion` and `representatives`.
"""
