"""The look of emitted source: docstrings, and formatting by ruff."""

import subprocess
import sys
import textwrap
import unicodedata

from kenzan.errors import KenzanError

_LINE_LENGTH = 100
# Room for the indentation and both sets of quotes.
_TEXT_WIDTH = _LINE_LENGTH - 12


def docstring(text: str) -> list[str]:
    """The lines of a string literal that holds `text`, whatever characters it has."""
    lines = []
    for line in text.strip().split("\n"):
        escaped = "".join(
            character if character.isprintable() and character != "\\" else ascii(character)[1:-1]
            for character in line.rstrip()
        ).replace('"""', r"\"\"\"")
        is_wide = any(unicodedata.east_asian_width(character) in "WF" for character in escaped)
        width = _TEXT_WIDTH // 2 if is_wide else _TEXT_WIDTH
        lines += textwrap.wrap(escaped, width, break_long_words=False, break_on_hyphens=False) or [
            ""
        ]
    if len(lines) == 1 and not lines[0].endswith('"'):
        return [f'"""{lines[0]}"""']
    return [f'"""{lines[0]}', *lines[1:], '"""']


def formatted(source: str, *, keep_trailing_commas: bool = True) -> str:
    """Format with ruff, ignoring any configuration that the user has."""
    # -P keeps a ruff.py in the working directory from standing in for the real one.
    command = [sys.executable, "-P", "-m", "ruff", "format", "--isolated", "--no-cache"]
    command += ["--line-length", str(_LINE_LENGTH), "--config", "format.line-ending='lf'"]
    if not keep_trailing_commas:
        command += ["--config", "format.skip-magic-trailing-comma=true"]
    done = subprocess.run(
        [*command, "-"], input=source.encode(errors="replace"), capture_output=True, check=False
    )
    if done.returncode:
        reason = " ".join(done.stderr.decode(errors="replace").split())
        raise KenzanError(f"ruff could not format the code: {reason}")
    return done.stdout.decode()
