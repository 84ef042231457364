"""Marking where two MathML trees differ, by the cheapest edit from the top down."""

from dataclasses import dataclass
from functools import cache
from xml.etree.ElementTree import Element

# Two groups that differ in a larger share of their symbols are marked whole, and not in specks.
_LARGEST_PATCHED_SHARE = 0.6
_MOST_COMPARISONS = 400_000
_ROWS = ("math", "mrow", "msqrt", "mtd", "mtr", "mtable", "mpadded", "mstyle")
_INVISIBLE = " \xa0\u2061\u2062\u2063"


@dataclass(frozen=True, eq=False)
class _Node:
    element: Element
    children: tuple["_Node", ...]
    form: str
    size: int


_Edit = tuple[int, tuple[_Node, ...]]  # its cost, and the nodes to mark


def mark_differences(first: Element, second: Element) -> None:
    """Give the class `differs` to the nodes of each tree that the other has not in that place."""
    one, other = _trimmed(_node(first).children, _node(second).children)
    is_affordable = _whole(*one)[0] * _whole(*other)[0] <= _MOST_COMPARISONS
    _, marked = _Editor().rows(one, other) if is_affordable else _whole(*one, *other)
    for node in marked:
        node.element.set("class", "differs")


def _node(element: Element) -> _Node:
    children = tuple(map(_node, element))
    if element.tag in _ROWS:
        children = tuple(child for child in children if child.size)
    if element.tag == "mrow" and len(children) == 1:
        return children[0]
    text = (element.text or "").strip(_INVISIBLE)
    form = f"{_kind(element)}({text!r}{''.join(child.form for child in children)})"
    size = sum(child.size for child in children) + bool(text or element.tag == "msqrt")
    return _Node(element, children, form, size)


def _kind(element: Element) -> str:
    """The tag, with what tells an upright letter from an italic, and a binomial from a fraction."""
    return element.tag + element.get("mathvariant", "") + element.get("linethickness", "")


def _whole(*nodes: _Node) -> _Edit:
    return sum(node.size for node in nodes), nodes


def _joined(*edits: _Edit) -> _Edit:
    return sum(cost for cost, _ in edits), tuple(node for _, nodes in edits for node in nodes)


def _trimmed(
    one: tuple[_Node, ...], other: tuple[_Node, ...]
) -> tuple[tuple[_Node, ...], tuple[_Node, ...]]:
    while one and other and one[0].form == other[0].form:
        one, other = one[1:], other[1:]
    while one and other and one[-1].form == other[-1].form:
        one, other = one[:-1], other[:-1]
    return one, other


class _Editor:
    def __init__(self) -> None:
        self._pair = cache(self._nodes)

    def rows(self, one: tuple[_Node, ...], other: tuple[_Node, ...]) -> _Edit:
        one, other = _trimmed(one, other)
        above = [_whole(*other[:count]) for count in range(len(other) + 1)]
        for left in one:
            row = [_joined(above[0], _whole(left))]
            for column, right in enumerate(other):
                choices = (
                    (above[column + 1], _whole(left)),
                    (row[column], _whole(right)),
                    (above[column], self._pair(left, right)),
                )
                row.append(_joined(*min(choices, key=lambda pair: pair[0][0] + pair[1][0])))
            above = row
        return above[-1]

    def _nodes(self, one: _Node, other: _Node) -> _Edit:
        if one.form == other.form:
            return 0, ()
        whole = _whole(one, other)
        tags = (_kind(one.element), _kind(other.element))
        if tags[0] == tags[1] and tags[0] in _ROWS:
            patch = self.rows(one.children, other.children)
        elif tags[0] == tags[1] and len(one.children) == len(other.children) > 0:
            patch = _joined(*map(self._pair, one.children, other.children))
        elif "mrow" in tags:
            patch = self.rows(_as_row(one), _as_row(other))
        elif scripts := _scripts(one, other) or _scripts(other, one):
            patch = _whole(*scripts)
        else:
            return whole
        if patch[0] == 0:
            return whole
        # The cost stays the patch's, or one group marked whole would spread to all around it.
        return patch if patch[0] <= _LARGEST_PATCHED_SHARE * whole[0] else (patch[0], whole[1])


def _as_row(node: _Node) -> tuple[_Node, ...]:
    return node.children if node.element.tag == "mrow" else (node,)


def _scripts(scripted: _Node, bare: _Node) -> tuple[_Node, ...]:
    """The scripts, such as a transpose, that are all that one node adds to the other."""
    has_scripts = scripted.element.tag in ("msup", "msub", "msubsup")
    return scripted.children[1:] if has_scripts and scripted.children[0].form == bare.form else ()
