"""What can go wrong. The message of each error is one line that names the cause."""


class LenspecError(Exception):
    """The base of every error that lenspec raises on purpose."""


class BadInput(LenspecError, ValueError):
    """The request makes no sense (exit code 2)."""


class Undecided(LenspecError):
    """The request is valid, but was not decided (exit code 3)."""

    partial: object = None
    """What had been proven by then: a `Spectrum`, or the `Bounds` of a Margulis number."""


class InsufficientPrecision(Undecided):
    """A comparison was too close to call."""


class LimitReached(Undecided):
    """A limit on time, memory or size was reached, or would be."""


class NotHyperbolic(Undecided):
    """The manifold is proven to have no complete hyperbolic structure of finite volume."""


class CheckFailed(LenspecError):
    """A checker found a stage in breach of its contract (exit code 1)."""


def shown(text: str, width: int = 60) -> str:
    """A user's text, fit for a one-line message."""
    short = text if len(text) <= width else text[: width - 3] + "..."
    return "".join(c if c.isprintable() else "?" for c in short)
