"""The SymPy objects behind one claim."""

import os

from kenzan.claims._statements import Statement
from kenzan.prove._loading import load, locate
from kenzan.verdicts import _only


def statement(target: str | os.PathLike[str], label: str, title: str = "") -> Statement:
    """What one claim of a paper states, derived in this process and not judged.

    Its `printed` and `derived` are SymPy objects, so a misprint's effect can be computed or drawn.
    Where claims share the label, `title` is any part of the wanted one's title.

    >>> statement("uchiyama", "24").printed
    rho*v*(1 - 1/gamma)/sigma + lambda/(gamma*sigma**2)
    """
    claims = [claim for paper in load(locate(target)) for claim in paper._claims]
    return _only(claims, label, title).build()
