"""The mathematics, written once for all backends. Knows no Rx.

Its folders follow the paper. docs/architecture.md lists them in order.
"""

from . import former_names

former_names.install()
