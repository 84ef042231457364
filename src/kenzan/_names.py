"""Wording that every layer uses: a hint for a mistyped name, and a noun with its number."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_NAME = 200


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a suffix that offers the known name nearest to `name`, or "" if none is near.

    >>> suggest("lambda", ["theta", "lam", "delta"])
    " (did you mean 'lam'?)"
    """
    name, known = name[:_LONGEST_NAME], list(known)
    same_letters = [candidate for candidate in known if candidate.lower() == name.lower()]
    nearest = same_letters or get_close_matches(name, known, n=1)
    return f" (did you mean {nearest[0]!r}?)" if nearest else ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
