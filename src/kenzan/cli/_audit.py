"""kenzan audit"""

from typing import Annotated

import typer

from kenzan.cli._common import Format, output_console, progress_bar

Targets = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PAPER or PATH]...",
        help="A paper's name, a .py file or a package. By default, all of Kenzan's papers.",
        show_default=False,
    ),
]


def audit(
    targets: Targets = None,
    claim: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Show only the claims with this label, step by step."),
    ] = None,
    output_format: Annotated[Format, typer.Option("--format")] = Format.TEXT,
    time_limit: Annotated[float, typer.Option(help="Seconds for each claim.")] = 120,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", help="Workers; by default, one a processor.")
    ] = None,
) -> int:
    """Rederive papers and judge each printed formula.

    The exit status is 1 if a verdict is not the one that the derivation expects.
    """
    from kenzan import prove

    in_full = bool(claim)
    with progress_bar("Auditing") as progress:
        result = prove.audit(
            *targets or (),
            labels=claim or (),
            time_limit=time_limit,
            jobs=jobs,
            steps=in_full,
            progress=progress,
        )
    if output_format is Format.JSON:
        from kenzan.report._json import audit_json

        print(audit_json(result))
    elif output_format is Format.MARKDOWN:
        from kenzan.report._markdown import audit_markdown

        print(audit_markdown(result, in_full=in_full))
    else:
        from kenzan.report._terminal import print_audit

        print_audit(result, output_console(), in_full=in_full)
    return 1 if result.surprises else 0
