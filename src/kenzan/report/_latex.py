"""What LaTeX may go into a page that someone else's program typesets."""

import re

LONGEST_TYPESET = 2500  # characters: a longer formula is unreadable, and slows the page

_BEYOND_A_FORMULA = re.compile(
    r"`|\\(?:href|url|require|class|style|cssId|data|html|includegraphics|unicode|bbox|mmlToken"
    r"|[gex]?def|let|(?:re)?new(?:command|environment)|DeclareMathOperator|setOptions)"
)


def is_confined(latex: str) -> bool:
    """Whether it closes no code block, defines no macro, and reaches nothing outside itself."""
    return not _BEYOND_A_FORMULA.search(latex)
