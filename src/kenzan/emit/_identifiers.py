"""Python identifiers for the names of symbols."""

import itertools
import keyword
import re
import unicodedata
from collections.abc import Iterable

_WORDS = {"'": "_prime", "′": "_prime", "*": "_star", "+": "_plus", "-": "_minus"}
_LAMBDA = re.compile(r"(?<![A-Za-z])([Ll])amb?da(?![A-Za-z])")


def _spelled(character: str) -> str:
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek:
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    return _WORDS.get(character) or (character if f"x{character}".isidentifier() else "_")


def identifier(name: str) -> str:
    r"""A readable identifier with no leading underscore.

    >>> [identifier(name) for name in ("lambda", "θ₀", r"\bar{r}_{f}", "b^*", "in", "2x")]
    ['lam', 'theta0', 'bar_r_f', 'b_star', 'in_', 'x2x']
    """
    # Python reads identifiers in this normal form, so names that differ only outside it collide.
    text = "".join(map(_spelled, unicodedata.normalize("NFKC", name)))
    text = re.sub("_+", "_", _LAMBDA.sub(r"\1am", text)).strip("_")
    if not text.isidentifier():
        text = unicodedata.normalize("NFKC", f"x{text}")
    return f"{text}_" if keyword.iskeyword(text) else text


class Namespace:
    """Hands out identifiers, no two alike."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = set(reserved)
        self._numbers = itertools.count(1)

    def claim(self, name: str) -> str:
        stem = identifier(name)
        numbered = (f"{stem.rstrip('_')}_{number}" for number in itertools.count(2))
        return self._first_free(itertools.chain([stem], numbered))

    def claim_all(self, names: list[str]) -> list[str]:
        """Names that are identifiers already have first choice, so they stay as they are."""
        order = sorted(range(len(names)), key=lambda i: identifier(names[i]) != names[i])
        claimed = {i: self.claim(names[i]) for i in order}
        return [claimed[i] for i in range(len(names))]

    def temporary(self) -> str:
        return self._first_free(f"t{number}" for number in self._numbers)

    def _first_free(self, candidates: Iterable[str]) -> str:
        name = next(name for name in candidates if name not in self._taken)
        self._taken.add(name)
        return name
