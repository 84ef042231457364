"""The `kenzan` command. Each subcommand has a module, and imports what it needs when it runs."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

from kenzan import __version__
from kenzan.cli._audit import audit
from kenzan.cli._check import check
from kenzan.cli._common import print_error
from kenzan.cli._compare import compare
from kenzan.cli._derive import derive
from kenzan.cli._report import report
from kenzan.cli._value import value
from kenzan.errors import InputError, KenzanError

# 128 plus the signal's number, as a shell reports them.
_INTERRUPTED = 130
_BROKEN_PIPE = 141


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Typer would answer a broken pipe with status 1, which here means a finding."""
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except BrokenPipeError:
            # Python flushes again on its way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return _BROKEN_PIPE


_app = typer.Typer(
    cls=_Commands, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
_app.command()(audit)
_app.command()(check)
_app.command()(compare)
_app.command()(derive)
_app.command()(report)
_app.command(add_help_option=False)(value)


@_app.callback(invoke_without_command=True)
def _kenzan(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Rederive papers in insurance mathematics, judge their formulas, and compute their values."""
    if version:
        print(f"kenzan {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line, or `arguments` in its place, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    sys.exit(_run(arguments))


def _run(arguments: Sequence[str] | None) -> int:
    try:
        return _app(arguments, prog_name="kenzan", standalone_mode=False) or 0
    except KenzanError as error:
        print_error(str(error))
        return error.exit_status
    except (KeyboardInterrupt, typer.Abort):
        return _INTERRUPTED
    except Exception as error:
        # The class of Typer's usage errors is not public, and has moved between releases.
        if not hasattr(error, "format_message"):
            raise
        print_error(error.format_message())
        return InputError.exit_status
