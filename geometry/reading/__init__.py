"""Names, codes and files, checked before SnapPy sees them."""

from ..foreign.census import census_names, census_size, is_census
from ..foreign.library import is_snappy_object
from .sources import LARGEST_FILE
from .spelling import name_key
from .text import decode

__all__ = ["LARGEST_FILE", "census_names", "census_size", "decode", "is_census", "is_snappy_object", "name_key"]
