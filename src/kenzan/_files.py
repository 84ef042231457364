"""Writing files so that a failure loses nothing."""

import os
import secrets
from pathlib import Path

from kenzan.errors import InputError


def write_aside(path: Path, text: str) -> None:
    """Write a new file beside `path`, and only then put it in its place."""
    aside = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with aside.open("x", encoding="utf-8", newline="") as file:
                file.write(text)
            os.replace(aside, path)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
