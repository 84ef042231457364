"""How far each operator reaches in a run of terms and factors."""

from abc import ABC, abstractmethod

from kenzan.reading import _vocabulary as words
from kenzan.reading._amounts import SCALES
from kenzan.reading._choices import Choices
from kenzan.reading._printer import latex, plain
from kenzan.reading._symbols import Symbols, core, is_bracket, is_capital, is_head
from kenzan.reading._tree import (
    EMPTY,
    ONE,
    Node,
    UnreadError,
    has,
    joined,
    letters,
    make,
    rewritten,
    walk,
)
from kenzan.reading._units import (
    DIFFERENTIALS,
    Unit,
    Units,
    as_written,
    derivative_variables,
    differential_on_top,
    differential_place,
    factors_of,
    index_of,
    is_d,
    is_lone_d,
    is_phrase,
    is_prefix,
    opaque,
    unsigned,
    without_differential,
)

_MOST_FACTORS, _MOST_OPERATORS = 100, 20
_INFINITY = Node("name", r"\infty")
_RENAMED = {"lg": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_UNKNOWN_FUNCTIONS = frozenset({r"\arg", r"\dim", r"\ker", r"\deg", r"\gcd", r"\sharp"})


class Scopes(ABC):
    """The half of a reading that groups factors. A subclass says what single factors mean."""

    def __init__(self, symbols: Symbols, choices: Choices) -> None:
        self.symbols, self.choices = symbols, choices
        self.variable_hint = EMPTY
        """The variable of the step's integrals, for an evaluation bracket that names none."""

    @abstractmethod
    def of(self, node: Node) -> Node: ...
    @abstractmethod
    def is_call(self, head: Node, group: Node) -> bool: ...
    @abstractmethod
    def call(self, head: Node, group: Node) -> Node: ...
    @abstractmethod
    def operated(self, node: Node, base: Node) -> Node | None: ...
    @abstractmethod
    def is_difference(self, node: Node) -> bool:
        """Whether a letter acts on what follows, as in dW and Δx."""

    @abstractmethod
    def is_expectation(self, node: Node) -> bool: ...
    @abstractmethod
    def expectation(self, operator: Node, argument: Node) -> Node: ...

    def of_sequence(self, node: Node) -> Node:
        if node.kind == "terms":
            return joined("add", [self.of(term) for term in self._gathered(list(node.args))])
        gaps = ["~", *node.text.split()] if node.kind == "factors" else ["~"]
        if words.OTHER_PRODUCTS.intersection(gaps) or is_phrase(node):
            return opaque(node)
        operators = sum(part.kind == "operator" for part in factors_of(node))
        if len(gaps) > _MOST_FACTORS or operators > _MOST_OPERATORS:
            raise UnreadError(
                f"a term has over {_MOST_FACTORS} factors or {_MOST_OPERATORS} operators"
            )
        return self._product(self._units(gaps, factors_of(node)))

    def _units(self, gaps: list[str], factors: tuple[Node, ...]) -> Units:
        units: Units = []
        is_integral = any(factor.text in words.INTEGRALS for factor in factors)
        for gap, factor, after in zip(gaps, factors, (*factors[1:], EMPTY), strict=True):
            last = units[-1].first if units and gap == "~" and not units[-1].parts[1:] else EMPTY
            is_applied = is_head(last) and is_bracket(factor)
            if is_applied and is_d(last):  # a distance, unless it is a differential
                is_applied = not is_integral and last.text == "d"
                is_applied &= core(factor).args[0].kind in ("name", "list")
            is_numbered = last.kind == "name" and factor.text.isdigit()
            question = f"{factor.text} is a subscript"
            if is_numbered and self.choices.whether(question, after.text != r"\pi"):
                units[-1] = Unit(units[-1].gap, (make("scripts", last, factor, EMPTY),))
            elif last.kind == "number" and factor.text in SCALES:
                units[-1] = Unit(units[-1].gap, (self._scaled(last, SCALES[factor.text]),))
            elif is_applied and self.is_call(last, factor):
                units[-1] = Unit(units[-1].gap, (last, factor))
            else:
                units.append(Unit(gap, (factor,)))
        return units

    def _scaled(self, number: Node, power: int) -> Node:
        if self.choices.whether("thousands and millions are only units", False):
            return number
        scale = make("scripts", Node("number", "10"), EMPTY, Node("number", str(power)))
        return Node("group", "( )", (Node("factors", r"\cdot", (number, scale)),))

    def _gathered(self, terms: list[Node]) -> list[Node]:
        """Terms, with those that an earlier operator reaches over moved into its scope."""
        for place, term in enumerate(terms[:-1]):
            body = unsigned(term)
            for start, factor in enumerate(factors_of(body)[:-1]):
                if factor.kind == "operator" and (
                    count := self._reach(factor, body.args[start + 1 :], terms[place + 1 :])
                ):
                    gaps = body.text.split()
                    rest = [
                        Unit(*u)
                        for u in zip(gaps[start:], zip(body.args[start + 1 :]), strict=True)
                    ]
                    inside = [as_written(rest), *terms[place + 1 : place + 1 + count]]
                    after: tuple[Node, ...] = ()
                    if factor.text in words.INTEGRALS:
                        inside[-1], after = without_differential(inside[-1])
                    scope = (Node("group", "( )", (make("terms", *inside),)), *after)
                    gaps[start:] = "~" * len(scope)
                    new = Node("factors", " ".join(gaps), (*body.args[: start + 1], *scope))
                    terms[place : place + 1 + count] = [rewritten(term, {body: new}.get)]
                    return terms[: place + 1] + self._gathered(terms[place + 1 :])
        return terms

    def _reach(self, operator: Node, rest: tuple[Node, ...], later: list[Node]) -> int:
        """How many later terms an operator takes in."""
        if operator.text in words.INTEGRALS:
            if any(is_d(part) for factor in rest for part in walk(factor)):
                return 0
            for count, term in enumerate(later, start=1):
                factors = factors_of(unsigned(term))
                if any(factor.text in words.INTEGRALS for factor in factors):
                    break
                if len(factors) > 2 and is_d(factors[-2]):
                    return count
            return 0
        index = index_of(operator)
        if operator.text not in {r"\sum", r"\lim", *words.EXTREMA} or index.kind != "name":
            return 0
        count = 0
        for place, term in enumerate(later, start=1):
            if any(part.kind == "operator" and index_of(part) == index for part in walk(term)):
                break
            count = place if index.text in letters(term) else count
        question = f"the {operator.text[1:]} over {plain(index.text)} takes in the next terms"
        is_closed = (len(rest) == 1 and is_bracket(rest[0])) or has(later[0], "operator")
        if count or not is_closed:
            return (count or 1) * self.choices.whether(question, count > 0, is_remote=True)
        return 0

    def _product(self, units: Units) -> Node:
        if not units:
            raise UnreadError("an operator has nothing to act on")
        bars = [place for place, unit in enumerate(units) if unit.first.kind == "bar"]
        if bars and bars[-1]:
            return self._with_bar(units, bars[-1])
        factors: list[tuple[str, Node]] = []
        while units:
            gap = units[0].gap
            value, taken = self._next_factor(units)
            factors.append((gap, value))
            units = units[taken:]
        return self._with_divisions(factors)

    def _with_bar(self, units: Units, place: int) -> Node:
        before, after = units[:place], units[place + 1 :]
        value = self.evaluated(as_written(before), *units[place].first.args)
        value = value or opaque(as_written(units[: place + 1]))
        if not after:
            return value
        return self._with_divisions([("~", value), (after[0].gap, self._product(after))])

    def evaluated(self, body: Node, below: Node, above: Node) -> Node | None:
        """An evaluation bracket or bar, if its variable can be told."""
        variable = EMPTY
        ends = []
        for end in (below, above):
            if end.kind == "relation" and end.text == "=":
                variable, end = end.args
            ends.append(end)
        if below == EMPTY or any(end.kind in ("relation", "list", "label") for end in ends):
            return None
        if variable == EMPTY and above != EMPTY:
            free = letters(body) - letters(below) - letters(above) - {"e", r"\pi"}
            likely = [name for name in (self.variable_hint.text, *"xtuzsy") if name in free]
            names = list(free) if len(free) == 1 else likely
            if not names:
                return None
            question = f"a bracket is evaluated in {plain(names[0])}"
            is_first = len(set(names)) == 1 or self.choices.whether(question, True)
            variable = Node("name", names[0] if is_first else names[-1])
        if not is_head(variable) or self.of(variable).kind != "atom":
            return None
        low, high = (end if end == EMPTY else self.of(end) for end in ends)
        return make("at", self.of(body), self.of(variable), low, high)

    def _with_divisions(self, factors: list[tuple[str, Node]]) -> Node:
        above: list[Node] = []
        place = 0
        while place < len(factors):
            gap, value = factors[place]
            place += 1
            if gap not in words.DIVIDES or not above:
                is_mixed = (
                    gap == "~" and above and above[-1].kind == "number" and value.kind == "div"
                )
                is_mixed = is_mixed and all(part.kind == "number" for part in value.args)
                if is_mixed and self.choices.whether("a number and a fraction are added", False):
                    value = make("add", above.pop(), value)
                above.append(value)
                continue
            end = next(
                (i for i in range(place, len(factors)) if factors[i][0] != "~"), len(factors)
            )
            below = [value]
            if end > place:
                is_coefficient = value.kind == above[-1].kind == "number"
                question = f"all of the product after /{plain(latex(value))} divides"
                if self.choices.whether(question, not is_coefficient):
                    below += [part for _, part in factors[place:end]]
                    place = end
            above = [make("div", joined("mul", above), joined("mul", below))]
        return joined("mul", above)

    def _next_factor(self, units: Units) -> tuple[Node, int]:
        """The first factor with all in its scope, and how many units that is."""
        first, rest = units[0].first, units[1:]
        if len(units[0].parts) == 2:
            return self.call(*units[0].parts), 1
        if first.kind == "bar":
            raise UnreadError("an evaluation bar has nothing before it")
        if first.kind == "operator":
            if first.text in words.INTEGRALS:
                return self._integral(units)
            if first.text in words.FUNCTIONS:
                return self._function(units)
            return self._accumulation(units)
        if not rest or rest[0].gap != "~":
            return self.of(first), 1
        if is_prefix(units[0]):
            is_closed = is_bracket(rest[0].first) or len(rest[0].parts) == 2
            is_short = len(rest) > 1 and not is_prefix(rest[0])
            is_short = is_short and self.choices.whether("a derivative takes one factor", is_closed)
            scope = rest[:1] if is_short else rest
            value = self.derivative(first, as_written(scope))
            return value or opaque(as_written(units[: len(scope) + 1])), len(scope) + 1
        if is_head(first) and self.is_difference(first):
            taken = 2 if core(first).text in DIFFERENTIALS | {r"\Delta"} else len(units)
            taken = len(units) if rest[0].first.kind == "operator" else taken
            return opaque(as_written(units[:taken])), taken
        if is_head(first) and self.is_expectation(first):
            return self.expectation(first, self._product(rest)), len(units)
        return self.of(first), 1

    def derivative(self, fraction: Node, body: Node = EMPTY) -> Node | None:
        variables = derivative_variables(fraction)
        if variables is None:
            return None
        if body == EMPTY and not is_lone_d(fraction):
            top = fraction.args[0]
            body = as_written(
                [Unit(*u) for u in zip(top.text.split(), zip(top.args[1:]), strict=True)]
            )
        meant = [self.of(variable) for variable in variables if is_head(variable)]
        if body == EMPTY or len(meant) < len(variables) or any(v.kind != "atom" for v in meant):
            return opaque(fraction) if is_lone_d(fraction) == (body == EMPTY) else None
        return make("derivative", self.of(body), *meant)

    def _function(self, units: Units) -> tuple[Node, int]:
        operator, rest = units[0].first, units[1:]
        if not rest or rest[0].gap != "~":
            raise UnreadError(f"{operator.text} has no argument")
        count = self._argument_length(operator, rest)
        group = rest[0].first
        is_outside = count == 1 and group.kind in ("scripts", "postfix") and is_bracket(group)
        if is_outside:
            question = f"a power is outside {operator.text[1:]}"
            is_outside = self.choices.whether(question, operator.text not in (r"\log", r"\ln"))
        argument = self.of(group.args[0]) if is_outside else self._product(rest[:count])
        name = _RENAMED.get(operator.text[1:], operator.text[1:])
        below, above = operator.args
        if operator.text in _UNKNOWN_FUNCTIONS or argument.kind in ("list", "relation"):
            return opaque(as_written(units[: count + 1])), count + 1
        if latex(above) == "- 1" and name in ("sin", "cos", "tan"):
            name, above = "a" + name, EMPTY
        value = Node("function", name, (argument,))
        if name == "log" and (base := self._base_of_logarithm(operator)) != EMPTY:
            value = Node("function", "logb", (base, argument))
        elif below != EMPTY or above.kind not in ("empty", "number"):
            return opaque(as_written(units[: count + 1])), count + 1
        elif (
            name in ("sin", "cos", "tan")
            and argument.kind == "number"
            and self.choices.whether("angles are in degrees", False)
        ):
            radians = make("mul", argument, Node("constant", r"\pi"))
            value = value.with_args(make("div", radians, Node("number", "180")))
        value = value if above == EMPTY else make("pow", value, self.of(above))
        if is_outside:
            value = self.operated(group, value) or opaque(as_written(units[:2]))
        return value, count + 1

    def _base_of_logarithm(self, operator: Node) -> Node:
        if operator.args[0] != EMPTY:
            return self.of(operator.args[0])
        if self.choices.whether("logarithms are to base 10", operator.text == r"\lg"):
            return Node("number", "10")
        return (
            Node("number", "2") if self.choices.whether("logarithms are binary", False) else EMPTY
        )

    def _argument_length(self, operator: Node, rest: Units) -> int:
        if is_prefix(rest[0]):
            if rest[0].first.text in words.FUNCTIONS:
                return 1 + (self._argument_length(rest[0].first, rest[1:]) if rest[1:] else 0)
            return len(rest)
        stops = (
            i
            for i, unit in enumerate(rest)
            if i and (unit.gap != "~" or is_prefix(unit) or unit.first.text == r"\mathrm{d}")
        )
        run = next(stops, len(rest))
        name = f"{operator.text[1:]} {plain(latex(as_written(rest[:1])))}"
        is_closed = is_bracket(rest[0].first) or rest[0].first.kind in ("frac", "binom")
        is_closed |= len(rest[0].parts) == 2 or core(rest[0].first).kind == "group"
        if run > 1:
            question = f"{name} ends there"
            is_remote = is_bracket(rest[0].first)
            return 1 if self.choices.whether(question, is_closed, is_remote=is_remote) else run
        if run < len(rest) and not is_prefix(rest[run]) and not is_bracket(rest[0].first):
            return 1 if self.choices.whether(f"{name} ends there", True) else 2
        return 1

    def _accumulation(self, units: Units) -> tuple[Node, int]:
        operator, rest = units[0].first, units[1:]
        kind, (below, above) = operator.text[1:], operator.args
        if not rest:
            raise UnreadError(f"{operator.text} has nothing to act on")
        group = rest[0].first
        if (
            kind in ("max", "min")
            and below == above == EMPTY
            and is_bracket(group)
            and core(group).args[0].kind == "list"
            and set(core(group).args[0].text) <= set(", ")
        ):
            value = Node("function", kind, tuple(map(self.of, core(group).args[0].args)))
            if not has(value, "dots", "relation"):
                done = value if group.kind == "group" else self.operated(group, value)
                return done or opaque(as_written(units[:2])), 2
        index = index_of(operator)
        relation, start = (below.text, below.args[-1]) if below.kind == "relation" else ("", EMPTY)
        is_simple = is_head(index) and start.kind != "list" and rest[0].gap == "~"
        variable = Node("atom", index.text) if index.kind == "name" else self.of(index)
        if is_simple and kind == "lim" and relation in (r"\to", r"\downarrow", r"\uparrow"):
            side = {r"\downarrow": "+", r"\uparrow": "-"}.get(relation, "")
            if start.kind == "scripts" and start.args[2].text in ("+", "-"):
                side, start = start.args[2].text, start.args[0]
            return Node("limit", side, (variable, self.of(start), self._product(rest))), len(units)
        if relation == r"\ge" and above == EMPTY:
            relation, above = "=", _INFINITY
        if not (is_simple and kind in ("sum", "prod") and relation in ("=", r"\in", "")):
            return opaque(as_written(units)), len(units)
        count = self._product_length(index, rest) if kind == "prod" else len(rest)
        low = EMPTY if start == EMPTY else self.of(start)
        if above != EMPTY and relation != "=":
            low = ONE if relation == "" else low
        high = EMPTY if above == EMPTY or relation == r"\in" else self.of(above)
        return make(kind, variable, low, high, self._product(rest[:count])), count + 1

    def _product_length(self, index: Node, rest: Units) -> int:
        """Unlike a sum, a product is changed by which constant factors it takes in."""
        again = (
            i
            for i, u in enumerate(rest)
            if u.first.kind == "operator" and index_of(u.first) == index
        )
        end = next(again, len(rest)) or len(rest)
        using = [i for i in range(end) if index in walk(as_written(rest[i : i + 1]))]
        least = max(using, default=0) + 1
        while least < end and rest[least - 1].first.kind == "operator":
            least += 1
        run = next((i for i in range(least, end) if rest[i].gap != "~"), end)
        name = f"the product of {plain(latex(as_written(rest[:least])))}"
        if run < end and self.choices.whether(f"{name} runs to the end of its term", False):
            return end
        return least if least < run and self.choices.whether(f"{name} ends there", False) else run

    def _integral(self, units: Units) -> tuple[Node, int]:
        operator = units[0].first
        if operator.text in (r"\iint", r"\iiint"):
            single = Unit("~", (operator._replace(text=r"\int"),))
            extra = len(operator.text) - len(r"\int")
            value, taken = self._integral([single] * (extra + 1) + units[1:])
            return value, taken - extra
        if len(units) == 2 and (split := differential_on_top(units[1])):
            return self._integral([units[0], *split])[0], 2
        place = differential_place(units)
        if place is None or operator.text == r"\oint":
            return opaque(as_written(units)), len(units)
        is_first = place == 1 or (is_d(units[place - 2].first) and place + 2 < len(units))
        taken = len(units) if is_first and place + 2 < len(units) else place + 2
        inside = units[1:place] + units[place + 2 : taken]
        written = as_written(units[place + 1 : place + 2])
        variable = Node("atom", written.text) if written.kind == "name" else self.of(written)
        below, above = operator.args
        is_process = is_capital(written) and (written.kind != "name" or above != EMPTY)
        if variable.kind != "atom" or is_process or "relation" in (below.kind, above.kind):
            return opaque(as_written(units[:taken])), taken
        if below.text == r"\mathbb{R}":
            below, above = Node("sign", "-", (_INFINITY,)), _INFINITY
        self.variable_hint = written
        low, high = (end if end == EMPTY else self.of(end) for end in (below, above))
        return make(
            "integral", variable, low, high, self._product(inside) if inside else ONE
        ), taken
