"""kenzan report"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kenzan._text import printable
from kenzan.cli._common import Jobs, Targets, TimeLimit, print_error, progress_bar
from kenzan.errors import KenzanError

if TYPE_CHECKING:
    from kenzan.report._html import NotebookPage


def report(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the site.")
    ],
    targets: Targets = None,
    notebooks: Annotated[
        bool, typer.Option(help="Run and include the notebooks of Kenzan's own papers.")
    ] = True,
    time_limit: TimeLimit = 120,
    jobs: Jobs = None,
) -> int:
    """Write the audit and the notebooks as an offline site.

    The exit status is 1 if a verdict is not the one that the derivation expects, and 3 if a
    notebook failed. The site is written in both cases.
    """
    from kenzan import prove
    from kenzan.prove._audit import resolved
    from kenzan.prove._loading import bundled
    from kenzan.report._extra import require_extra

    paths = resolved(targets or ())
    own = [name for name, path in bundled().items() if path in paths]
    require_extra("kenzan report", notebooks=notebooks and bool(own))

    from kenzan.report._folder import check_writable, write_pages
    from kenzan.report._html import FRONT_PAGE, notebook_file, paper_files, site

    sources = _sources(own, with_tour=not targets) if notebooks and own else {}
    check_writable(output, [FRONT_PAGE, *paper_files(own), *map(notebook_file, sources)])
    with progress_bar("Auditing") as progress:
        audit = prove.audit(
            *targets or (), time_limit=time_limit, jobs=jobs, steps=True, progress=progress
        )
    executed, failures = _executed(sources) if sources else ([], [])
    write_pages(output, site(audit, executed))
    print(f"wrote {printable(str(output / FRONT_PAGE))}")
    for failure in failures:
        print_error(f"{failure}; the site is written without it")
    if audit.surprises:
        print(f"{len(audit.surprises)} unexpected: see the top of that page")
        return 1
    return KenzanError.exit_status if failures else 0


def _sources(papers: list[str], *, with_tour: bool) -> dict[str, Path]:
    from kenzan.report._notebooks import sources

    return {name: path for name, path in sources().items() if with_tour or name in papers}


def _executed(sources: dict[str, Path]) -> "tuple[list[NotebookPage], list[KenzanError]]":
    from kenzan.report._notebook_page import notebook_page
    from kenzan.report._notebooks import executed

    pages, failures = [], []
    with progress_bar("Running notebooks") as progress:
        for done, (name, path) in enumerate(sources.items()):
            progress(done, len(sources))
            try:
                pages.append(notebook_page(name, executed(path)))
            except KenzanError as error:
                failures.append(error)
    return pages, failures
