"""Hints for a mistyped name."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_NAME = 200


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a suffix that offers the known name nearest to `name`, or "" if none is near.

    >>> suggest("lambda", ["theta", "lam", "delta"])
    " (did you mean 'lam'?)"
    """
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name[:_LONGEST_NAME].lower(), by_lower_case, n=1)
    return f" (did you mean {by_lower_case[nearest[0]]!r}?)" if nearest else ""
