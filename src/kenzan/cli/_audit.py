"""kenzan audit"""

from enum import StrEnum
from typing import Annotated

import typer

from kenzan.cli._common import Jobs, Targets, TimeLimit, output_console, progress_bar


class AuditFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"
    HTML = "html"


def audit(
    targets: Targets = None,
    claim: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Show only the claims with this label, step by step."),
    ] = None,
    output_format: Annotated[AuditFormat, typer.Option("--format")] = AuditFormat.TEXT,
    time_limit: TimeLimit = 120,
    jobs: Jobs = None,
) -> int:
    """Rederive papers and judge each printed formula.

    The exit status is 1 if a verdict is not the one that the derivation expects.
    """
    from kenzan import prove

    if output_format is AuditFormat.HTML:
        from kenzan.report._extra import require_extra

        require_extra("--format html")
    in_full = bool(claim)
    with progress_bar("Auditing") as progress:
        result = prove.audit(
            *targets or (),
            labels=claim or (),
            time_limit=time_limit,
            jobs=jobs,
            steps=in_full or output_format is AuditFormat.HTML,
            progress=progress,
        )
    if output_format is AuditFormat.JSON:
        from kenzan.report._json import audit_json

        print(audit_json(result))
    elif output_format is AuditFormat.MARKDOWN:
        from kenzan.report._markdown import audit_markdown

        print(audit_markdown(result, in_full=in_full))
    elif output_format is AuditFormat.HTML:
        from kenzan.report._html import audit_html

        print(audit_html(result), end="")
    else:
        from kenzan.report._terminal import print_audit

        print_audit(result, output_console(), in_full=in_full)
    return 1 if result.surprises else 0
