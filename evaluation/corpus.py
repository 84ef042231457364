"""The documents that `kenzan check` is developed on, and those that are kept for measuring it.

    python evaluation/corpus.py {development,aside,unseen} CLONE...

prints their paths. Each CLONE is a folder named as below, at the commit that docs/check.md gives.
"""

import hashlib
import sys
from pathlib import Path

from kenzan.reading import CheckedStep
from kenzan.reading._check import Reader
from kenzan.reading._step import Step

SEED = "kenzan-1"

# The folder's name, and the documents in it.
REPOSITORIES = {
    "StatProofBook.github.io": ["P/*.md"],
    "lecture-python-advanced.myst": ["lectures/*.md"],
    "SolvingMicroDSOPs": ["*.tex"],
    "actuar": ["vignettes/*.Rnw"],
    "Loss-Data-Analytics": ["Chapters/[!S]*.Rmd", "Chapters/Simulation.Rmd"],
    "Actuarial-Notes-Wiki": ["Concepts/*.md", "questions/exam-fm/*.md"],
    "probability": ["*.Rmd"],
    "queueing_book": ["tex_files/*.tex"],
    "textbook": ["content/**/*.ipynb"],
    "all-of-statistics": ["*.ipynb"],
    "ESL_Solution": ["docs/**/*.md"],
    "lecture-python-intro": ["lectures/*.md"],
    "lecture-python.myst": ["lectures/*.md"],
    "math1710": ["sections/*.Rmd", "problems/questions/*.Rmd"],
    "math2750": ["sections/*.Rmd", "problems/*.Rmd"],
    "stat88": ["content/**/*.ipynb"],
    "stappit": ["solutions/*.ipynb"],
    "d2l-en": ["chapter_appendix-math*/*.md", "chapter_optimization/*.md", "chapter_linear*/*.md"],
    "CLRS": ["docs/Chap0*/**/*.md"],
}
# No file of these is used in development.
UNSEEN = {
    "math5835": ["lectures/*.qmd", "problems/*.qmd"],
    "gov2002-book": ["*.qmd"],
    "book": ["*.Rmd"],
    "fall-2024": ["reader/*.qmd"],
    "bayesian_notes": ["*.Rmd"],
    "continuous_time_mcs": ["lectures/*.md"],
    "cs228-notes": ["**/index.md"],
    "fiveMinuteStats": ["analysis/*.Rmd"],
}
MAIN_DOCUMENTS = {
    "SolvingMicroDSOPs": "SolvingMicroDSOPs.tex",
    "queueing_book": "tex_files/queueing_book.tex",
}


def is_aside(repository: str, file: str) -> bool:
    """One file in three, by a hash of its name alone."""
    digest = hashlib.sha256(f"{SEED}:{repository}:{file}".encode()).digest()
    return int.from_bytes(digest, "big") % 3 == 0


def documents(part: str, clones: list[Path]) -> list[tuple[Path, str]]:
    """Each document of one part, as its clone and its path within it."""
    return [
        (clone, file)
        for clone in clones
        for pattern in (UNSEEN if part == "unseen" else REPOSITORIES)[clone.name]
        for file in sorted(path.relative_to(clone).as_posix() for path in clone.glob(pattern))
        if part == "unseen" or is_aside(clone.name, file) == (part == "aside")
    ]


def planned(part: str, clones: list[Path]) -> list[CheckedStep | Step]:
    """The steps of one part. A LaTeX file is read through the main document, for its macros."""
    wanted = {clone / file for clone, file in documents(part, clones)}
    main = [clone / MAIN_DOCUMENTS[clone.name] for clone in clones if clone.name in MAIN_DOCUMENTS]
    reader = Reader()
    reader.add_paths([*main, *sorted(path for path in wanted if path.suffix != ".tex")])
    return [
        each
        for each in reader.planned
        if Path((each.entry if isinstance(each, Step) else each).file) in wanted
    ]


if __name__ == "__main__":
    for clone, file in documents(sys.argv[1], [Path(each) for each in sys.argv[2:]]):
        print(clone / file)
