"""What is known of a Laplacian's spectrum: frozen values that pickle, and print well."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from ...arithmetic.decimals import bound_text
from ..display import Row, table
from ..spectrum.results import Result
from .characters import Character, group_name, turns_text
from .traces import Traces

SEIBERG_WITTEN = 2
"""The bound in Lin and Lipnowski's theorem."""


@dataclass(frozen=True, slots=True, repr=False)
class Window:
    """A closed interval that holds from `at_least` to `at_most` eigenvalues, counted with multiplicity."""

    lower: Fraction
    upper: Fraction
    at_least: int
    at_most: int

    @property
    def ends(self) -> tuple[str, str]:
        return bound_text(self.lower, "lower"), bound_text(self.upper, "upper")

    @property
    def count(self) -> str:
        if self.at_least == self.at_most:
            return f"exactly {self.at_most}"
        return f"{self.at_least} to {self.at_most}" if self.at_least else f"at most {self.at_most}"

    def __repr__(self) -> str:
        return f"{self.count} in [{', '.join(self.ends)}]"


@dataclass(frozen=True)
class Twisted:
    """The spectrum of one character. No eigenvalue below `complete_up_to` is outside the `windows`."""

    character: Character
    windows: tuple[Window, ...] = ()
    complete_up_to: Fraction = Fraction(0)
    first_above: Fraction | None = None
    """The threshold, if every eigenvalue is greater."""
    first_below: Fraction | None = None
    """The threshold, if some positive eigenvalue is less."""
    traces: Traces | None = field(default=None, repr=False, compare=False)

    @property
    def counted(self) -> int:
        """So many of the first eigenvalues are each in a window with a known count."""
        count = 0
        for window in self.windows:
            if window.at_least < window.at_most:
                break
            count += window.at_least
        return count

    @property
    def least(self) -> Fraction:
        """No eigenvalue is less."""
        return self.windows[0].lower if self.windows else self.complete_up_to

    @property
    def is_decided(self) -> bool:
        return self.first_above is not None or self.first_below is not None


def _chains(windows: Iterable[Window]) -> list[Window]:
    merged: list[Window] = []
    for window in sorted(windows, key=lambda window: window.lower):
        if merged and window.lower <= (last := merged[-1]).upper:
            counts = last.at_least + window.at_least, last.at_most + window.at_most
            merged[-1] = Window(last.lower, max(last.upper, window.upper), *counts)
        else:
            merged.append(window)
    return merged


def together(spectra: Sequence[Twisted]) -> Twisted:
    """The union of several characters' spectra."""
    if len(spectra) == 1:
        return spectra[0]
    bound = min(spectrum.complete_up_to for spectrum in spectra)
    chains = _chains(window for spectrum in spectra for window in spectrum.windows)
    # Beyond the bound some character has eigenvalues that no window counts.
    bound = min([bound, *(chain.lower for chain in chains if chain.upper >= bound)])
    above = spectra[0].first_above if all(spectrum.first_above for spectrum in spectra) else None
    below = next((spectrum.first_below for spectrum in spectra if spectrum.first_below), None)
    return Twisted((), tuple(chain for chain in chains if chain.upper < bound), bound, above, below)


@dataclass(frozen=True, repr=False)
class Eigenvalues(Result):
    """Windows for the first eigenvalues of the Laplacian. No eigenvalue below `complete_up_to` is outside them.

    The eigenvalue 0 of the trivial character is left out. With all characters, these are the windows of their
    spectra together, which is that of the largest abelian cover, and `characters` has each one's own.
    """

    forms: str
    """Either "functions" or "coexact"."""
    max_len: Fraction
    """The geodesics up to this length were used."""
    windows: tuple[Window, ...]
    complete_up_to: Fraction
    first_above: Fraction | None
    """The threshold, if every eigenvalue is greater."""
    first_below: Fraction | None
    """The threshold, if some positive eigenvalue is less."""
    characters: tuple[Twisted, ...]
    orders: tuple[int, ...]
    """The first homology is the sum of the groups Z/n for these n, where 0 stands for Z."""
    basis: tuple[str, ...]
    """A word for the generator of each. A character says by what part of a turn it rotates these."""
    shortfall: str | None = None
    """What was asked about a count or a threshold, and is still open at this depth."""

    @property
    def character(self) -> Character | None:
        """None if there are several."""
        return self.characters[0].character if len(self.characters) == 1 else None

    @property
    def is_twisted(self) -> bool:
        return any(any(twisted.character) for twisted in self.characters)

    @property
    def is_l_space(self) -> bool | None:
        """True if Lin and Lipnowski's theorem says so, and otherwise None: it never says no."""
        plain = next((twisted for twisted in self.characters if not any(twisted.character)), None)
        if plain is None or not self.verified or self.forms != "coexact" or 0 in self.orders:
            return None
        return plain.least > SEIBERG_WITTEN or (plain.first_above or 0) >= SEIBERG_WITTEN or None

    @property
    def subject(self) -> str:
        kind = "functions" if self.forms == "functions" else f"{'coclosed' if self.is_twisted else 'coexact'} 1-forms"
        if self.character is None:
            return f"{kind}, twisted by all {len(self.characters)} characters"
        return f"{kind}, twisted by the character {turns_text(self.character)}" if self.is_twisted else kind

    @property
    def statement(self) -> str:
        """What is known of the first eigenvalue, as in "greater than 2" or "in [27.69, 27.7]"."""
        if self.first_above or self.first_below:
            above, below = self.first_above, self.first_below or 0
            return f"greater than {bound_text(above, 'lower')}" if above else f"less than {bound_text(below, 'upper')}"
        if occupied := next((window for window in self.windows if window.at_least), None):
            return f"in [{self.windows[0].ends[0]}, {occupied.ends[1]}]"
        return f"at least {bound_text(self.windows[0].lower if self.windows else self.complete_up_to, 'lower')}"

    @property
    def sentences(self) -> list[str]:
        """What holds besides the windows."""
        depth, bound = bound_text(self.max_len, "lower"), bound_text(self.complete_up_to, "lower")
        has_constants = self.forms == "functions" and not (self.character and self.is_twisted)
        kind, said = "positive " * has_constants + "eigenvalue", []
        if self.first_above:
            said.append(f"Every {kind} is greater than {bound_text(self.first_above, 'lower')}.")
        if self.first_below:
            said.append(f"The first positive eigenvalue is less than {bound_text(self.first_below, 'upper')}.")
        if self.windows:
            said.append(
                f"Every {kind} below {bound} is in one of these closed intervals, which count with multiplicity."
            )
        elif self.complete_up_to:
            said.append(f"There is no {kind} below {bound}.")
        elif not said:
            said.append(f"The geodesics up to length {depth} are too few for a window.")
        if not self.verified:
            said = [f"{sentence[:-1]} (not verified)." for sentence in said]
        if self.forms == "coexact" and self.is_twisted:
            said.append("Harmonic forms count as the eigenvalue 0, except those of the trivial character.")
        if self.is_twisted:
            said.append(f"The first homology is {group_name(self.orders)}, with the basis {', '.join(self.basis)}.")
        if self.is_l_space:
            # With all characters the windows are those of a cover, of which the theorem says nothing.
            itself, untwisted = ("itself ", "untwisted ") if self.is_twisted else ("", "")
            said.append(
                f"The manifold {itself}is a rational homology sphere whose first {untwisted}coexact eigenvalue is "
                "greater than 2. By a theorem of Lin and Lipnowski, the Seiberg-Witten equations of its hyperbolic "
                "metric have no irreducible solution, so it is an L-space."
            )
        return said

    def by_character(self) -> list[Row]:
        """A table of each character's own windows."""
        rows: list[Row] = [("Character", "Complete up to", "Eigenvalues")]
        for twisted in self.characters:
            side = "first above the threshold" if twisted.first_above else "first below the threshold"
            known = [side] * twisted.is_decided + [*map(repr, twisted.windows)]
            rows.append((turns_text(twisted.character), bound_text(twisted.complete_up_to, "lower"), "; ".join(known)))
        return rows

    def _summary(self) -> str:
        return f"eigenvalues on {self.subject}, from the geodesics up to length {bound_text(self.max_len, 'lower')}"

    def _lines(self) -> list[str]:
        return [*super()._lines(), *self.sentences]

    def _rows(self) -> list[Row]:
        return table(("From", "To", "Eigenvalues"), self.windows, lambda w: (*w.ends, w.count)) if self.windows else []
