"""Arrays of doubles, and of records."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]

U = 2.0**-53
"""The unit roundoff: one operation on doubles errs by at most this times its result."""


def joined_records(parts: Sequence[Array], size: int = 0) -> Array:
    """End to end, in an array of at least this size. They are copied as bytes, since NumPy would go field by field."""
    count = sum(map(len, parts))
    joined = np.empty(max(count, size), parts[0].dtype)
    np.concatenate([part.view(np.uint8) for part in parts], out=joined[:count].view(np.uint8))
    return joined
