"""Finding and importing derivations. Kenzan's own are loaded just as a user's is."""

import hashlib
import importlib.util
import os
import sys
import traceback
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from kenzan._files import bundled_folder
from kenzan._names import suggest
from kenzan.errors import InputError, KenzanError

if TYPE_CHECKING:
    from kenzan.claims import Paper


def bundled() -> dict[str, Path]:
    """The derivations that come with Kenzan, by name."""
    packages = sorted(bundled_folder("derivations").glob("*/__init__.py"))
    return {path.parent.name: path.parent for path in packages}


def locate(target: str | os.PathLike[str]) -> Path:
    """The file or package that a paper's name or a path stands for."""
    text, known = os.fspath(target), bundled()
    if isinstance(target, str) and text in known:
        return known[text]
    path = Path(text)
    try:
        if (path / "__init__.py").is_file() or (path.is_file() and path.suffix == ".py"):
            return path.resolve().parent if path.name == "__init__.py" else path.resolve()
        exists = bool(text) and path.exists()
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot read {text[:200]!r}: {getattr(error, 'strerror', error)}"
        ) from None
    if exists:
        raise InputError(
            f"{text} is not a derivation: give a .py file, or a folder with __init__.py"
        )
    hint = suggest(text, known) or f" (the papers are {', '.join(known)})"
    raise InputError(f"no paper or file is named {text!r}{hint}")


@cache
def load(path: Path) -> tuple["Paper", ...]:
    """Run a derivation, and return the papers that it defines."""
    from kenzan.claims import Paper

    name = f"_kenzan_derivation_{hashlib.sha256(os.fsencode(path)).hexdigest()[:12]}"
    source = path / "__init__.py" if path.is_dir() else path
    spec = importlib.util.spec_from_file_location(name, source)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if not path.is_dir():
        sys.path.append(str(path.parent))  # a derivation may import the files beside it
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path.name} cannot be loaded: {described(error, path)}") from None
    papers = dict.fromkeys(value for value in vars(module).values() if isinstance(value, Paper))
    if not papers:
        raise InputError(f'{path.name} defines no paper: add paper = Paper("name")')
    return tuple(papers)


def described(error: BaseException, derivation: Path) -> str:
    """An error on one line, with the last place in the derivation that it passed through."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    message = str(error)
    if isinstance(error, SyntaxError):
        places.append((error.filename or str(derivation), error.lineno))
        message = error.msg
    if not isinstance(error, KenzanError):
        message = f"{type(error).__name__}: {message}" if message else type(error).__name__
    own = [(Path(file), line) for file, line in places if Path(file).is_relative_to(derivation)]
    place = f" ({own[-1][0].name}, line {own[-1][1]})" if own and own[-1][1] else ""
    return " ".join(message.split())[:500] + place
