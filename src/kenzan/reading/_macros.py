"""TeX's macros: their definitions, and their expansion within a budget. Nothing is executed."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from string import ascii_uppercase

from kenzan.reading import _vocabulary as words
from kenzan.reading._tree import UnreadError

_TOKEN = re.compile(r"\\[A-Za-z@]+|\\.|##?[1-9]|\$\$|\n[ \t]*\n|\n|[^\\${}\[\]#\n]+|.", re.DOTALL)
_COMMAND_WORD = re.compile(r"\\[A-Za-z@]+")
_BUILT_IN = "\0"  # marks a command that `\let` saved before the document redefined it
_MOST_TOKENS = 20_000
_MOST_FAILURES = 5
_LONGEST_DEFINITION = 5_000
_LATEX_DEFINERS = frozenset(
    rf"\{name}" for name in ("newcommand", "renewcommand", "providecommand", "DeclareRobustCommand")
)
_TEX_DEFINERS = frozenset({r"\def", r"\gdef", r"\edef", r"\xdef"})
DEFINERS = (
    _LATEX_DEFINERS | _TEX_DEFINERS | {r"\let", r"\DeclareMathOperator", r"\DeclarePairedDelimiter"}
)
# A document may restyle these, but it still means the same by them.
_KEPT = words.IGNORED_WITH_ARGUMENT - {r"\color"} | {r"\left", r"\right", r"\begin", r"\end"}
_KEPT |= words.ACCENTS | words.FONTS | words.UPRIGHT | words.TEXTS
_KEPT |= {r"\frac", r"\sqrt", r"\sum", r"\int", r"\input", r"\include", r"\[", r"\]", "\\\\"}

# What the usual packages provide, unless the document defines it otherwise.
_PRELUDE = r"""
\def\R{\mathbb{R}} \def\N{\mathbb{N}} \def\Z{\mathbb{Z}} \def\E{\mathbb{E}} \def\Var{\mathrm{Var}}
\def\Cov{\mathrm{Cov}} \def\dd{\mathrm{d}} \def\diff{\mathrm{d}} \def\abs#1{\left|#1\right|}
\def\norm#1{\left\|#1\right\|} \def\num#1{#1} \def\degree{^{\circ}} \def\angln{\angl{n}}
\def\ax#1{a_{#1}} \def\Ax#1{A_{#1}} \def\sx#1{s_{#1}} \def\lx#1{\ell_{#1}}
\newcommand\px[2][]{{}_{#1}p_{#2}} \newcommand\qx[2][]{{}_{#1}q_{#2}}
\def\prescript#1#2#3{{}^{#1}_{#2}#3} \def\pdftooltip#1#2{#1} \def\texorpdfstring#1#2{#1}
\def\cancelto#1#2{#2} \def\nn{} \def\non{} \def\bb#1{\mathbf{#1}}
"""


@dataclass(frozen=True)
class _Macro:
    body: tuple[str, ...]
    arity: int = 0
    default: tuple[str, ...] | None = None
    is_starrable: bool = False


# A common shorthand, whose definitions a site often keeps out of sight.
_BOLD_LETTERS = {
    rf"\b{letter}": _Macro((r"\mathbf", "{", letter, "}")) for letter in ascii_uppercase + "uvwxyz"
}


class Stream:
    """Tokens of TeX, with plain text in runs. It knows its line, and tokens can be put back."""

    def __init__(self, text: str, line: int = 1) -> None:
        self._source: Iterator[re.Match[str]] = _TOKEN.finditer(text)
        self._returned: list[str] = []
        self._was_returned = False  # the last token taken
        self._failures = 0
        self.line = line

    @property
    def is_expanding(self) -> bool:
        return self._was_returned or bool(self._returned)

    def take(self) -> str:
        """The next token, or "" at the end."""
        self._was_returned = bool(self._returned)
        if self._returned:
            return self._returned.pop()
        found = next(self._source, None)
        self.line += found[0].count("\n") if found else 0
        return found[0] if found else ""

    def put_back(self, *tokens: str) -> None:
        self._returned.extend(token for token in reversed(tokens) if token)

    def take_one(self) -> str:
        """The next command or character that is not a space."""
        while (token := self.take()).isspace():
            pass
        if token[:1] in ("\\", "#"):
            return token
        token = token.lstrip()
        self.put_back(token[1:])
        return token[:1]

    def skip(self, wanted: str) -> bool:
        skipped = []
        while (token := self.take()).isspace():
            skipped.append(token)
        if token.lstrip().startswith(wanted):
            self.put_back(token.lstrip()[len(wanted) :])
            return True
        self.put_back(*skipped, token)
        return False

    def until(self, closer: str) -> tuple[str, ...]:
        """The tokens before a closer that is outside all braces."""
        taken: list[str] = []
        depth = 0
        while (token := self.take()) != closer or depth:
            if not token or len(taken) > _LONGEST_DEFINITION:
                self._failures += 1
                if self._failures <= _MOST_FAILURES:  # reading it again each time is quadratic
                    self.put_back(*taken, token)
                raise UnreadError(f"an argument lacks its closing {closer}")
            depth += (token == "{") - (token == "}")
            taken.append(token)
        return tuple(taken)

    def argument(self) -> tuple[str, ...]:
        token = self.take_one()
        if not token:
            raise UnreadError("a command lacks its argument")
        return self.until("}") if token == "{" else (token,)

    def option(self) -> tuple[str, ...] | None:
        return self.until("]") if self.skip("[") else None


def as_text(tokens: list[str]) -> str:
    """Tokens joined, so that a command does not run into the letters after it."""
    tokens = [token.removesuffix(_BUILT_IN) for token in tokens]
    return "".join(
        token + " " if following[:1].isalpha() and _COMMAND_WORD.fullmatch(token) else token
        for token, following in zip(tokens, [*tokens[1:], ""], strict=False)
    )


class Macros:
    """The macros in force."""

    def __init__(self) -> None:
        self._defaults = dict(_BOLD_LETTERS)
        self._own: dict[str, _Macro] = {}
        self._spent = 0
        self._overruns: Counter[str] = Counter()
        self.provide([_PRELUDE])

    def provide(self, definitions: Iterable[str]) -> None:
        """Learn definitions that yield to the user's own. One that cannot be read is left out."""
        own, self._own = self._own, {}
        for definition in definitions:
            with suppress(UnreadError):
                self.expanded(definition)
        self._defaults, self._own = self._defaults | self._own, own

    def body(self, name: str) -> tuple[str, ...]:
        macro = self._own.get(name)
        return macro.body if macro else ()

    def renew_budget(self) -> None:
        self._spent = 0

    def expanded(self, tex: str, *, renew: bool = True) -> str:
        """A formula with its own definitions learnt and every macro expanded."""
        stream, out = Stream(tex), []
        if renew:
            self.renew_budget()
        while token := stream.take():
            if not self.handle(token, stream):
                out.append(token)
        return as_text(out)

    def handle(self, token: str, stream: Stream) -> bool:
        """Learn a definition or expand a macro, if the token starts one."""
        if token in DEFINERS:
            self.define(token, stream)
            return True
        macro = self._own.get(token) or self._defaults.get(token)
        if macro is None:
            return False
        if macro.is_starrable:
            stream.skip("*")
        arguments = []
        if macro.default is not None:
            given = stream.option()
            arguments.append(macro.default if given is None else given)
        arguments += [stream.argument() for _ in range(macro.arity - len(arguments))]
        places = {f"#{place}": argument for place, argument in enumerate(arguments, start=1)}
        places |= {part: (part[1:],) for part in macro.body if part.startswith("##")}
        self._spent += 1 + sum(len(places.get(part, "#")) for part in macro.body)
        if self._spent > _MOST_TOKENS or self._overruns[token] > _MOST_FAILURES:
            self._overruns[token] += 1
            raise UnreadError(f"the macro {token} expands without end, or past the limit")
        stream.put_back(*(new for part in macro.body for new in places.get(part, (part,))))
        return True

    def repeat(self, stream: Stream) -> None:
        r"""LaTeX's `\@for\item:=a,b\do{...}`, with which packages define families of macros."""
        variable = stream.take_one()
        stream.skip(":=")
        items, body = "".join(stream.until(r"\do")).split(","), stream.argument()
        self._spent += len(items) * (1 + len(body))
        if self._spent > _MOST_TOKENS:
            raise UnreadError("a loop of macros expands past the limit")
        parts = (part for part in body if part != r"\expandafter")
        stream.put_back(*(i.strip() if p == variable else p for i, p in product(items, parts)))

    def define(self, definer: str, stream: Stream) -> None:
        stream.skip("*")
        name = "".join(stream.argument()).strip()
        if name == r"\csname":
            name = "\\" + "".join(stream.until(r"\endcsname")).replace(" ", "")
        macro = self._definition(definer, stream)
        is_taken = name in self._own or name in words.NAMES or name in words.OPERATORS
        if name in _KEPT or name[:1] != "\\" or (definer == r"\providecommand" and is_taken):
            return
        if macro is None:
            self._own.pop(name, None)
        else:
            self._own[name] = macro

    def _definition(self, definer: str, stream: Stream) -> _Macro | None:
        if definer in _LATEX_DEFINERS:
            count = "".join(stream.option() or "0").strip()
            default, body = stream.option(), stream.argument()
            return _Macro(body, int(count), default) if re.fullmatch("[0-9]", count) else None
        if definer in _TEX_DEFINERS:
            pattern = []
            while (token := stream.take_one()) not in ("{", ""):
                pattern.append(token)
            body = stream.until("}")
            is_plain = pattern == [f"#{place + 1}" for place in range(len(pattern))]
            return _Macro(body, len(pattern)) if is_plain else None
        if definer == r"\let":
            stream.skip("=")
            other = stream.take_one()
            frozen = other + _BUILT_IN if _COMMAND_WORD.fullmatch(other) else other
            return None if other == r"\relax" else self._own.get(other, _Macro((frozen,)))
        if definer == r"\DeclareMathOperator":
            return _Macro((r"\operatorname", "{", *stream.argument(), "}"))
        opener, closer = stream.argument(), stream.argument()
        return _Macro((r"\left", *opener, "#1", r"\right", *closer), 1, is_starrable=True)
