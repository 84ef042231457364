"""What the commands share: formats, safe text, errors and progress."""

import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum

# Controls, invisible formatting such as a change of direction, surrogates, and line separators.
_UNSAFE_CATEGORIES = frozenset({"Cc", "Cf", "Cs", "Zl", "Zp"})
_PATIENCE_SECONDS = 0.5


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"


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


def print_error(message: str) -> None:
    print(f"kenzan: error: {printable(message)}", file=sys.stderr)


@contextmanager
def spinner(message: str) -> Iterator[None]:
    """Show that work goes on, if it is slow and standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    with ExitStack() as shown:

        def show() -> None:
            from rich.console import Console
            from rich.text import Text

            console = Console(stderr=True)
            shown.enter_context(console.status(Text(printable(message)), spinner="line"))

        timer = threading.Timer(_PATIENCE_SECONDS, show)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
