"""Users' text, made safe to show."""

import unicodedata

# Controls, invisible formatting such as a change of direction, surrogates, and line separators.
_UNSAFE_CATEGORIES = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})


def printable(text: str) -> str:
    r"""Escape whatever could steer a terminal or start a new line.

    >>> print(printable("θ\x1b[2J\n"))
    θ\x1b[2J\n
    """
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in _UNSAFE_CATEGORIES
        else character
        for character in text
    )
