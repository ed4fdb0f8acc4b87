"""Operators that change how a stream is delivered, and nothing that it promises."""

import math
import random
from dataclasses import replace

from lenspec.streams import Worker, stage

CARGOES = "tiles", "elements", "geodesics", "ortholines", "iterates"


def cargo(event):
    return next((name for name in CARGOES if hasattr(event, name)), None)


def subject(event):
    """What the watermark speaks of."""
    return getattr(event, "centre", None)


def joined(first, second):
    name = cargo(first)
    both = {name: (*getattr(first, name), *getattr(second, name))}
    if hasattr(first, "core_curves"):
        both["core_curves"] = first.core_curves + second.core_curves
    return replace(second, watermark=max(second.watermark, first.watermark), **both)


def halves(event, cut, earlier):
    name, cores = cargo(event), {"core_curves": ()} if hasattr(event, "core_curves") else {}
    items = tuple(getattr(event, name))
    return replace(event, watermark=earlier, **{name: items[:cut]}), replace(event, **{name: items[cut:]}, **cores)


class Disturbing(Worker):
    """For a finite stream. What was kept back comes at its end, and so does each subject's last watermark."""

    def __init__(self, seed, delay, split, join):
        self.random, self.chances = random.Random(seed), (delay, split, join)
        self.sent, self.last, self.waiting = {}, {}, {}

    def consume(self, event):
        delay, split, join = (self.random.random() < chance for chance in self.chances)
        key = subject(event)
        earlier = self.sent.get(key, 0.0 if key is None else -math.inf)
        if key in self.waiting:
            waiting = self.waiting.pop(key)
            if type(waiting) is type(event):
                event = joined(waiting, event)
            else:
                yield replace(waiting, watermark=earlier)
        self.last[key] = event
        if join and cargo(event):
            self.waiting[key] = event
            return
        if delay:
            event = replace(event, watermark=self.random.choice([earlier, min(earlier, 0.0)]))
        if split and cargo(event) and (size := len(getattr(event, cargo(event)))):
            first, event = halves(event, self.random.randint(0, size), earlier)
            yield first
        self.sent[key] = max(earlier, event.watermark)
        yield event

    def finish(self):
        for key, event in self.last.items():
            nothing = {name: () for name in (cargo(event), "core_curves") if name and hasattr(event, name)}
            yield self.waiting.get(key) or replace(event, **nothing)


def disturbed(seed, delay=0.0, split=0.0, join=0.0):
    """Each is the chance that it happens to an event."""
    return stage(lambda: Disturbing(seed, delay, split, join))


DISTURBANCES = {
    "all delayed": {"delay": 1},
    "some delayed": {"delay": 0.5},
    "split": {"split": 0.6},
    "joined": {"join": 0.6},
    "everything": {"delay": 0.3, "split": 0.3, "join": 0.3},
}
