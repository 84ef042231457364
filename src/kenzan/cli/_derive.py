"""kenzan derive"""

import difflib
from pathlib import Path
from typing import Annotated

import typer

from kenzan._files import write_aside
from kenzan._text import printable
from kenzan.cli._common import Targets, progress_bar
from kenzan.errors import InputError


def derive(
    targets: Targets = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; show the difference if code is stale.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            help="Where to write. By default, the folder `generated` beside the derivation.",
        ),
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for each derivation.")] = 600,
) -> int:
    """Write derived formulas as Python code.

    Each paper gets a module that needs only mpmath. With --check, the exit status is 1 if a module
    is missing or stale.
    """
    from kenzan.prove._derive import derive_modules

    with progress_bar("Deriving") as progress:
        modules = derive_modules(targets or (), output, time_limit, progress)
    for module in modules:
        if not check and not module.is_ours:
            raise InputError(
                f"{module.path} is not generated code, so it is left alone: choose a folder with -o"
            )
    stale = [module for module in modules if not module.is_current]
    for module in modules:
        name = printable(_shown(module.path))
        if module not in stale:
            print(f"{name} is up to date")
        elif check:
            old = module.existing.splitlines()
            lines = difflib.unified_diff(
                old, module.text.splitlines(), name, "derived", lineterm=""
            )
            print(*map(printable, lines), sep="\n")
            print(f"{name} is stale: run {printable(module.command)}")
        else:
            write_aside(module.path, module.text)
            print(f"wrote {name}")
    return 1 if check and stale else 0


def _shown(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
