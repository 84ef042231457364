"""Text for a terminal that lacks some of Unicode."""

import re
import unicodedata

_SPELLINGS = {
    "−": "-", "–": "-", "—": "--", "×": "x", "·": "*", "⋅": "*", "≤": "<=", "≥": ">=", "≠": "!=",
    "≈": "~=", "→": "->", "∞": "oo", "√": "sqrt", "∫": "integral", "∂": "d", "∇": "grad",
    "′": "'", "‘": "'", "’": "'", "“": '"', "”": '"', "ℓ": "ell", "λ": "lambda", "Λ": "Lambda",
    "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0301": "", "½": "1/2",
}  # fmt: skip
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_SCRIPT_MARKS = {"<super>": "^", "<sub>": "_"}


def encodable(text: str, encoding: str) -> str:
    r"""Spell out what the encoding lacks.

    >>> print(encodable("Cramér: θ₁² ≥ 0, 山", "ascii"))
    Cramer: theta_1^2 >= 0, \u5c71
    """
    return "".join(each if each.encode(encoding, "ignore") else _spelt(each) for each in text)


def _spelt(character: str) -> str:
    if character.isascii() or character in _SPELLINGS:
        return _SPELLINGS.get(character, character)
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    pieces = unicodedata.normalize("NFKD", character)
    if pieces == character:
        return ascii(character)[1:-1]
    kind = unicodedata.decomposition(character).partition(" ")[0]
    return _SCRIPT_MARKS.get(kind, "") + "".join(map(_spelt, pieces))
