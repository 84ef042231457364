"""Writing pages into a folder that may hold other people's files.

A page ends with a checksum of its name and text. Only a file with a right checksum is ever replaced
or deleted, so a page that someone has edited or renamed is theirs.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from kenzan.errors import InputError

_SEAL = "<!-- Written by kenzan report: "


def check_writable(folder: Path, names: Iterable[str]) -> None:
    """Refuse, touching nothing, unless pages of these names can be written."""
    with _writing(folder):
        existing = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        if not existing.is_dir():
            raise InputError(f"{existing} is not a folder")
        if not os.access(existing, os.W_OK | os.X_OK):
            raise InputError(f"cannot write in {existing}: Permission denied")
        for path in (folder / name for name in names):
            if os.path.lexists(path) and not _is_ours(path):
                raise InputError(
                    f"{path} is not as kenzan report wrote it, so nothing is written: "
                    "move it, or choose another folder"
                )


def write_pages(folder: Path, pages: Mapping[str, str]) -> None:
    """Write every page aside, put them in place, and delete our pages of an earlier report."""
    check_writable(folder, pages)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".kenzan-", dir=folder) as aside:
            for name, text in pages.items():
                Path(aside, name).write_bytes(_sealed(name, text).encode())
            for name in pages:
                Path(aside, name).replace(folder / name)
        for path in list(folder.glob("*.html")):
            if path.name not in pages and _is_ours(path):
                path.unlink()


def _sealed(name: str, text: str) -> str:
    checksum = hashlib.sha256(os.fsencode(name) + b"\0" + text.encode()).hexdigest()
    return f"{text}{_SEAL}{checksum} -->\n"


def _is_ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    try:
        content = path.read_text(encoding="utf-8")  # whatever line ends git has given it
    except (OSError, UnicodeError):
        return False
    return content == _sealed(path.name, content.rpartition(_SEAL)[0])


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None
