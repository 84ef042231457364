"""A display split into its statements: rows joined, and tags, words and side conditions apart."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from kenzan.reading import _vocabulary as words
from kenzan.reading._tokens import TIGHT_COMMA, closing_brace, is_number, is_word
from kenzan.reading._tree import UnreadError

_MOST_RELATIONS = 400
Tokens = list[str]

_LAYOUT = re.compile(
    r"\\(begin|end)\{(equation|align|aligned|alignat|alignedat|flalign|gather|gathered|split"
    r"|multline|multlined|eqnarray|displaymath|math|dmath|subequations|array)\}"
)
_OPERATIONS = words.SIGNS | words.TIMES | words.DIVIDES
_INFIX = _OPERATIONS | words.RELATIONS
_OPENERS = frozenset({"{", *words.BRACKETS} - {r"\lvert", r"\lVert"})
_CLOSERS = frozenset({"}", *words.BRACKETS.values()} - {r"\rvert", r"\rVert"})
_COMMAS = (",", TIGHT_COMMA)
_PUNCTUATION = frozenset({*_COMMAS, ".", ";", ":", r"\quad", "&"})
_TAG = re.compile(r"\((\\mathrm\{[A-Z]\}|[A-Z])?[-.]?\d+([-.]\d+)*[a-z']?\)")
_CASE_WORDS = re.compile(r"\b(if|otherwise|when|else|for|with prob)|とき|場合")
_MODULAR = re.compile(r"\\pmod|\\mod\b|[{( ]mod(ulo)?\b")


@dataclass
class Chain:
    """Sides with relations between them. With no first side, it continues the display before."""

    sides: list[Tokens]
    relations: list[str] = field(default_factory=list)
    words_before: str = ""
    words_after: str = ""
    doubt: str = ""
    """Why the layout leaves it unsure that these are the sides that the author meant."""


def chains(stream: Tokens) -> list[Chain]:
    """The statements of a display or an inline formula, in order."""
    if sum(token in words.RELATIONS for token in stream) > _MOST_RELATIONS:
        raise UnreadError(f"it has more than {_MOST_RELATIONS} relations")
    found: list[Chain] = []
    main: Chain | None = None
    for row, doubt in _joined(_rows(_flattened(stream))):
        pieces = _pieces(row)
        if pieces and main and not pieces[0].sides[0]:
            _continue(main, pieces.pop(0), doubt)
            if any(len(piece.sides) > 1 and not piece.sides[0] for piece in pieces):
                main.doubt = "its rows hold several columns"
        elif pieces:
            stated = [piece for piece in pieces if set(piece.relations) & words.EQUALS]
            main = (stated or pieces)[0]
            main.doubt = main.doubt or doubt
            if len(stated) > 1:
                main.words_after += " (several)"
        found += [piece for piece in pieces if piece.sides[0] or piece is main]
    if _MODULAR.search(" ".join(stream)):
        for chain in found:
            chain.doubt = "it is modular arithmetic"
    return found


def _continue(chain: Chain, rest: Chain, doubt: str) -> None:
    if _CASE_WORDS.search(chain.words_after) and _CASE_WORDS.search(rest.words_after):
        doubt = "its rows may be separate cases"
    elif "(several)" in chain.words_after:
        doubt = "a row may continue either of two statements"
    chain.sides += rest.sides[1:]
    chain.relations += rest.relations
    chain.words_after += f" {rest.words_after}"
    chain.doubt = chain.doubt or rest.doubt or doubt


def _step(token: str) -> int:
    """What a token does to the depth of nesting."""
    opens = token in _OPENERS or token.startswith(r"\begin")
    return opens - (token in _CLOSERS or token.startswith(r"\end"))


def _flattened(stream: Tokens) -> Tokens:
    """Without the environments that only arrange rows. A lone left brace makes cases."""
    out: Tokens = []
    opened: list[tuple[int, str]] = []  # where each open environment began, and its treatment
    for place, token in enumerate(stream):
        if token.startswith(r"\begin{"):
            before = out[-1] if out else ""
            is_inner = any(treatment != "drop" for _, treatment in opened)
            is_table = "array" in token and before in (*words.BRACKETS, "|")
            is_layout = _LAYOUT.match(token) or ("cases" in token and before in ("", "\\\\"))
            treatment = "drop" if is_layout and not is_table and not is_inner else "keep"
            if before == r"\{":
                treatment = "brace"
            opened.append((len(out), treatment))
            out += [] if treatment == "drop" else [token]
        elif token.startswith(r"\end{") and opened:
            start, treatment = opened.pop()
            if treatment == "brace" and stream[place + 1 : place + 2] != [r"\}"]:
                is_system = start == 1 or out[start - 2] in ("\\\\", *words.CONNECTIVES)
                out[start - 1 : start + 1] = [] if is_system else [r"\begin{cases}"]
                out += [] if is_system else [r"\end{cases}"]
            elif treatment != "drop":
                out.append(token)
        else:
            out.append(token)
    return _unwrapped(out)


def _unwrapped(row: Tokens) -> Tokens:
    """Without braces round the whole, as a box leaves them."""
    while row[:1] == ["{"] and row.count("{") == row.count("}"):
        end = closing_brace(row, 0)
        if not set(row[end + 1 :]) <= _PUNCTUATION or {r"\over", r"\choose"} & set(row):
            break
        row = row[1:end]
    return row


def _rows(stream: Tokens) -> list[Tokens]:
    rows: list[Tokens] = [[]]
    depth = 0
    for token in stream:
        depth += token == "{" or token.startswith(r"\begin")
        depth -= token == "}" or token.startswith(r"\end")
        if token == "\\\\" and depth <= 0:
            rows.append([])
        else:
            rows[-1].append(token)
    return [row for row in map(_untagged, rows) if _content(row)]


def _untagged(row: Tokens) -> Tokens:
    """Without an equation number that was typed, or scanned, as part of the formula."""
    end = len(row)
    while end and row[end - 1] in _PUNCTUATION:
        end -= 1
    start = next((i for i in range(end - 1, max(end - 9, -1), -1) if row[i] == "("), None)
    if start is None or not _TAG.fullmatch("".join(row[start:end])):
        return row
    if start and row[start - 1] not in _PUNCTUATION | {r"\dots"} and not is_word(row[start - 1]):
        return row
    while start and row[start - 1] in _PUNCTUATION | {r"\dots"}:
        if row[start - 1] == r"\dots" and start > 1 and row[start - 2] in _OPERATIONS:
            break
        start -= 1
    return row if start and row[start - 1] in _INFIX else row[:start]


def _content(row: Tokens) -> Tokens:
    kept = [place for place, token in enumerate(row) if token not in _PUNCTUATION]
    return row[kept[0] : kept[-1] + 1] if kept else []


def _joined(rows: list[Tokens]) -> list[tuple[Tokens, str]]:
    """Rows with the lines that only continue them, each with any doubt about that."""
    out: list[tuple[Tokens, str]] = []
    for row in rows:
        content = _content(row)
        first = content[0]
        if not out or first in words.RELATIONS:
            if out and _content(out[-1][0])[-1] == first:  # repeated at the break
                out[-1] = (_content(out[-1][0])[:-1], out[-1][1])
            out.append((row, ""))
            if len(out) > 1 and not _content(out[-2][0]):
                del out[-2]
            continue
        before, doubt = _content(out[-1][0]), out[-1][1]
        is_related = any(token in words.RELATIONS for token in _outermost(content))
        is_indented = row[0] in ("&", r"\quad")
        if before[-1] in _INFIX or sum(map(_step, before)) > 0:
            is_repeated = before[-1] == first and first in _OPERATIONS
            out[-1] = (before + content[is_repeated:], doubt)
        elif first in _OPERATIONS and (first != "-" or is_indented or not is_related):
            out[-1] = (before + content, doubt)
        elif first == "-" and "&" not in content:
            doubt = "a row may continue the one before"
            out[-1] = (out[-1][0], doubt)
            out.append((row, doubt))
        elif not is_related and not is_word(first) and first not in words.CONNECTIVES:
            is_ended = out[-1][0][-1] in _PUNCTUATION
            if is_indented and not is_ended:
                out[-1] = (before + content, "a row may be a factor of the one before")
            else:
                doubt = "" if is_ended else "a row may continue the one before"
                out[-1] = (out[-1][0], out[-1][1] or doubt)
                out.append((row, doubt))
        else:
            out.append((row, ""))
    return out


def _outermost(row: Tokens) -> Tokens:
    """The tokens outside all brackets, with the others blanked."""
    depth, out = 0, []
    for token in row:
        depth = max(0, depth + _step(token))
        out.append(token if depth == 0 and _step(token) == 0 else "")
    return out


def _pieces(row: Tokens) -> list[Chain]:
    found: list[Chain] = []
    row = _unwrapped(_content(row))
    current: Tokens = []
    said = ""
    for place, (token, outer) in enumerate(zip(row, _outermost(row), strict=True)):
        before = current[-1] if current else ""
        after = next((t for t in row[place + 1 : place + 9] if t not in ("&", r"\quad")), "")
        if outer in ("&", r"\quad"):
            is_related = any(t in words.RELATIONS for t in _outermost(current))
            is_break = is_related and before not in _INFIX and after not in _INFIX
            is_break |= outer == r"\quad" and before in _PUNCTUATION
            if not is_break:
                continue
        elif is_word(outer):
            is_break = not _is_operand(outer, before, after)
        else:
            is_break = outer in words.CONNECTIVES or outer in (";", ".", ":", r"\pmod")
        if not is_break:
            current += [] if token == "&" and not _is_in_table(current) else [token]
            continue
        if _content(current):
            found += _statements(_content(current), said)
            said = ""
        current = []
        if is_word(outer) or outer in words.CONNECTIVES:
            text = outer[len(r"\text{") : -1] if is_word(outer) else outer
            said += f" {text}"
            for chain in found[-2:]:
                chain.words_after += f" {text}"
    return found + (_statements(_content(current), said) if _content(current) else [])


def _is_in_table(before: Tokens) -> bool:
    return sum(t.startswith(r"\begin") - t.startswith(r"\end") for t in before) > 0


def _is_operand(word: str, before: str, after: str) -> bool:
    """Whether words name a quantity, as in `\\text{net premium} = P`."""
    text = word[len(r"\text{") : -1].lower().strip(" ,.:")
    if text in words.CONNECTING_WORDS or text.partition(" ")[0] in words.CONNECTING_WORDS:
        return before in _INFIX
    return before in _INFIX or (after in _INFIX and after != "-") or after in ("_", "^")


def _statements(piece: Tokens, said: str) -> list[Chain]:
    """Split at the commas that part statements, and not at those of `a, b > 0` or `i = 1, 2`."""
    outer = _outermost(piece)
    cuts = [-1, *(place for place, token in enumerate(outer) if token in _COMMAS), len(piece)]
    starts, last_relation = [0], ""
    for start, end in pairwise(cuts):
        relations = [token for token in outer[start + 1 : end] if token in words.RELATIONS]
        is_value = end > start + 1 and (
            is_number(piece[start + 1]) or r"\dots" in piece[starts[-1] : end]
        )
        if last_relation and (relations or not (is_value and last_relation in ("=", r"\in"))):
            starts.append(start + 1)
            last_relation = ""
        last_relation = relations[-1] if relations else last_relation
    found = [
        _chain(_content(piece[start:end]), said)
        for start, end in zip(starts, [*starts[1:], len(piece)], strict=True)
        if _content(piece[start:end])
    ]
    if TIGHT_COMMA in outer:
        for chain in found:
            chain.doubt = "a comma between digits may be a decimal comma"
    return found


def _chain(piece: Tokens, said: str) -> Chain:
    chain = Chain([[]], words_before=said.strip())
    for token, outer in zip(piece, _outermost(piece), strict=True):
        if outer in words.RELATIONS:
            chain.relations.append(token)
            chain.sides.append([])
        else:
            chain.sides[-1].append(token)
    return chain
