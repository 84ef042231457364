"""Templates as pages that stand alone: style, script, font and figures are all inside."""

import base64
import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from kenzan import __version__
from kenzan._text import printable
from kenzan.report import _wording
from kenzan.report._font import font_face
from kenzan.report._mathml import contrasted, typeset
from kenzan.verdicts import Formula

_FONT = "<style></style>"
_LONGEST_SLUG = 60


def render(template: str, **values: Any) -> str:
    """A page that lacks only its font. It is ASCII, so no terminal's encoding can spoil it."""
    page = _environment().get_template(template).render(**values)
    return page.encode("ascii", "xmlcharrefreplace").decode()


def with_font(pages: Mapping[str, str]) -> dict[str, str]:
    """The finished pages. The font is cut once for them all, because that is slow."""
    style = f"<style>{font_face(''.join(pages.values()))}</style>"
    return {name: page.replace(_FONT, style, 1) for name, page in pages.items()}


def single_page(template: str, **values: Any) -> str:
    return with_font({template: render(template, **values)})[template]


def slugs(names: Iterable[str]) -> list[str]:
    """A distinct name for each, fit for a link or a file: `table-1`, and then `table-1_2`."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        slug = re.sub(r"[^a-z0-9.]+", "-", name.lower())[:_LONGEST_SLUG].strip("-.") or "x"
        seen[slug] += 1
        distinct.append(slug if seen[slug] == 1 else f"{slug}_{seen[slug]}")
    return distinct


def _shown(value: object) -> object:
    return value if isinstance(value, Markup) else printable(str(value))


def _asset(name: str) -> Markup:
    return Markup(files(__package__).joinpath("templates", name).read_text(encoding="utf-8"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("kenzan.report"),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    script = _asset("page.js")
    environment.globals.update(
        version=__version__,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        wording=_wording,
        typeset=cache(typeset),
        contrasted=contrasted,
        latex=lambda source: Formula(source, source, source),
    )
    return environment
