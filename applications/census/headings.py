"""What heads a column of names."""

import re

HEADING = re.compile(r"(manifold|census|knot|link)[ _-]?names?|(name|manifold|knot|link|isosig)s?|cusped", re.I)
"""In SnapPy's table of closed manifolds, `cusped` has those that are filled."""
