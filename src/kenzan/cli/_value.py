"""`kenzan value`: reference values with certified digits."""

import json
import reprlib
from typing import Annotated, Any

import typer

from kenzan import __version__
from kenzan.cli._common import Format, spinner
from kenzan.errors import InputError

_SCHEMA = 1


def value(
    context: typer.Context,
    function: Annotated[
        str | None, typer.Argument(metavar="PAPER.FUNCTION", help="The function, or a paper.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME=VALUE",
            help="Exact arguments: 0.1, 1/3, 5%, 1e-8, inf, or a JSON list.",
        ),
    ] = None,
    digits: Annotated[int, typer.Option(help="Significant digits.")] = 50,
    output: Annotated[Format, typer.Option("--format", help="The output's form.")] = Format.TEXT,
    show_help: Annotated[
        bool, typer.Option("--help", help="Show this message, or a function's, and exit.")
    ] = False,
) -> None:
    """Compute reference values, correctly rounded. With no function, list the functions."""
    if show_help and function is None:
        print(context.get_help())
        return

    from kenzan.reference import _catalogue

    papers = _catalogue.papers()
    if function is None or function in papers:
        if assignments:
            raise InputError(
                f"{function} is a paper; `kenzan value {function}` lists its functions"
            )
        declarations = {
            name: member.declaration
            for paper in ([function] if function else papers)
            for name, member in _catalogue.functions(paper).items()
        }
        print(_listing(declarations, output))
        return

    compute = _catalogue.function(function)
    if show_help:
        print(f"Usage: kenzan value {function} {_synopsis(compute.declaration)} [--digits N]")
        print(f"\n{compute.__doc__}")
        return
    arguments = compute.declaration.read(_parse(assignments or []))
    with spinner(f"Computing {function}"):
        result = compute(**arguments, digits=digits)
    print(_report(function, arguments, result, output))


def _parse(assignments: list[str]) -> dict[str, str]:
    given: dict[str, str] = {}
    for assignment in assignments:
        name, _, text = (part.strip() for part in assignment.partition("="))
        if not (name and text):
            raise InputError(f"expected NAME=VALUE with no spaces, not {reprlib.repr(assignment)}")
        if name in given:
            raise InputError(f"{reprlib.repr(name)} is given twice")
        if name == "digits":
            raise InputError("give the digits as --digits N")
        given[name] = text
    return given


def _synopsis(declaration: Any) -> str:
    return " ".join(
        f"[{name}={declaration.defaults[name]}]" if name in declaration.defaults else f"{name}=..."
        for name in declaration.arguments
    )


def _summary(declaration: Any) -> str:
    return " ".join(declaration.description.partition("\n\n")[0].split())


def _table(header: list[str], rows: list[list[str]]) -> str:
    cells = [[cell.replace("|", r"\|") for cell in row] for row in rows]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *cells])


def _listing(declarations: dict[str, Any], output: Format) -> str:
    if output is Format.JSON:
        functions = [_description(name, each) for name, each in declarations.items()]
        return json.dumps({"schema": _SCHEMA, "functions": functions}, indent=2)
    if output is Format.MARKDOWN:
        rows = [
            [f"`{name}`", ", ".join(each.arguments), ", ".join(each.values), _summary(each)]
            for name, each in declarations.items()
        ]
        return _table(["Function", "Arguments", "Values", "Meaning"], rows)
    entries = [
        f"{name} {_synopsis(each)} -> {', '.join(each.values)}\n    {_summary(each)}"
        for name, each in declarations.items()
    ]
    return "\n".join([*entries, "", "`kenzan value PAPER.FUNCTION --help` explains the arguments."])


def _description(name: str, declaration: Any) -> dict[str, Any]:
    arguments = {
        argument: {"meaning": kind.meaning, "domain": kind.domain}
        for argument, kind in declaration.arguments.items()
    }
    for argument, default in declaration.defaults.items():
        arguments[argument]["default"] = str(default)
    return {
        "function": name,
        "summary": _summary(declaration),
        "arguments": arguments,
        "values": declaration.values,
        "max_digits": declaration.max_digits,
    }


def _exact_text(argument: Any) -> Any:
    return list(map(_exact_text, argument)) if isinstance(argument, tuple) else str(argument)


def _report(function: str, arguments: dict[str, Any], result: Any, output: Format) -> str:
    from kenzan.reference._result import bracketed

    values = result.as_strings()
    if output is Format.JSON:
        record = {
            "schema": _SCHEMA,
            "version": __version__,
            "function": function,
            "arguments": {name: _exact_text(argument) for name, argument in arguments.items()},
            "digits": result.digits,
            "certified": result.certified,
            "values": values,
        }
        return json.dumps(record, indent=2)
    count = f"{result.digits} significant digit{'s' * (result.digits > 1)}"
    promise = f"{count}, {'certified' if result.certified else 'not certified'}"
    if output is Format.MARKDOWN:
        rows = [[f"`{name}`", bracketed(text)] for name, text in values.items()]
        return f"{_table(['Name', 'Value'], rows)}\n\n`{function}`: {promise}."
    lines = [f"{name} = {bracketed(text)}" for name, text in values.items()]
    return "\n".join([*lines, f"({promise})"])
