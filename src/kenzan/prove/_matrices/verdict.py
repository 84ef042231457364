"""The verdict on one relation among matrices, for every size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

import sympy
from flint import arb, fmpq
from sympy import Basic, Eq, Expr, MatrixExpr, MatrixSymbol
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from kenzan import certify
from kenzan.errors import PrecisionError
from kenzan.prove._algebra import holds
from kenzan.prove._defined import Conditions, gaps
from kenzan.prove._display import formula, number_text, value_texts
from kenzan.prove._evaluate import COMPARISONS, NoValueError, UnsupportedError
from kenzan.prove._matrices.forms import Algebra
from kenzan.prove._matrices.nodes import (
    Gradient,
    Hessian,
    PositiveDefinite,
    Symmetric,
    has_matrices,
)
from kenzan.prove._matrices.shapes import SCALAR, MismatchError, Shape
from kenzan.prove._matrices.values import MatrixEvaluator
from kenzan.prove._matrices.words import Form, total
from kenzan.prove._relations import counted, undecided
from kenzan.prove._sampling import Point, admits, ordered, points, regions
from kenzan.verdicts import Counterexample, Judgement, Verdict

_SIZES = (2, 3, 1, 4, 5, 6)
_BITS = 512
_TRIES = 8
_SPOT_CHECKS = (3, 3)  # choices of the sizes, and points for each
_SEARCH = (9, 12)
_MOST_CLEARINGS = 3


@dataclass
class _Argument:
    """What the normal form showed."""

    is_true: bool = False
    provided: list[Basic] = field(default_factory=list)
    lopsided: Basic | None = None
    mismatch: MismatchError | None = None


@dataclass
class _Findings:
    agreed: int = 0
    sizes: dict[str, None] = field(default_factory=dict)
    counterexample: Counterexample | None = None
    mismatch: MismatchError | None = None
    obstacle: str = "no sampled point lies in the domain"


def judge_matrices(
    kind: type, left: Expr, right: Expr, domain: Sequence[Basic], *, is_equation: bool = False
) -> Judgement:
    """Judge `kind(left, right)` as `judge_relation` does, where the formulas hold matrices."""
    sides, domain = _with_equations_used((left, right), tuple(domain))
    try:
        argument = _argue(kind, sides, domain, is_equation)
    except MismatchError as error:
        argument = _Argument(mismatch=error)
    except UnsupportedError:
        argument = _Argument()
    found = _search(kind, sides, domain, _SPOT_CHECKS if argument.is_true else _SEARCH)

    if found.counterexample and argument.is_true:
        return undecided(f"the normal form and the matrices disagree, {found.counterexample}")
    if found.counterexample:
        return _refutation(
            found.counterexample, found.mismatch and (argument.mismatch or found.mismatch)
        )
    if not found.agreed:
        return undecided(found.obstacle)
    provided = tuple(text for need in argument.provided if (text := formula(need)))
    tried = counted(found.agreed, "point") + (f" ({'; '.join(found.sizes)})" * any(found.sizes))
    if argument.is_true and argument.lopsided is None:
        evidence = f"matrix normal form, for every size, spot-checked at {tried}"
        return Judgement(verdict=Verdict.PROVED, evidence=evidence, provided=provided)
    evidence = f"true at {tried}"
    if argument.is_true:
        what = formula(argument.lopsided)
        evidence += f"; proved wherever {what}, which was not shown of the whole domain"
    return Judgement(verdict=Verdict.CONFIRMED, evidence=evidence, provided=provided)


def _refutation(example: Counterexample, mismatch: MismatchError | None) -> Judgement:
    evidence = "it fails at explicit matrices"
    if mismatch is not None:
        evidence = f"the shapes do not fit: {mismatch}"
        sides = example.sides if isinstance(mismatch, _SidesDifferError) else ("has", "against")
        printed, derived = mismatch.shapes
        example = Counterexample(point=example.point, printed=printed, derived=derived, sides=sides)
    return Judgement(verdict=Verdict.REFUTED, evidence=evidence, counterexample=example)


class _SidesDifferError(MismatchError):
    def __init__(self, left: Shape, right: Shape) -> None:
        super().__init__("one side is {} and the other {}", left, right)


def _with_equations_used(sides: Sequence[Expr], domain: Conditions) -> tuple[Any, Conditions]:
    """Use up the conditions that say what a matrix symbol is."""
    domain = tuple(part for each in domain for part in sympy.And.make_args(each))
    for condition in domain:
        if change := _substitution(condition):
            rest = tuple(_replaced(each, change) for each in domain if each != condition)
            return _with_equations_used([side.xreplace(change) for side in sides], rest)
    return sides, domain


def _replaced(condition: Basic, change: dict[Any, Any]) -> Basic:
    if isinstance(condition, sympy.Rel):
        return condition.func(*(side.xreplace(change) for side in condition.args), evaluate=False)
    return condition.xreplace(change)


def _substitution(condition: Basic) -> dict[Expr, Expr]:
    if isinstance(condition, sympy.AppliedPredicate):
        matrix = condition.arguments[0]
        if condition.function == sympy.Q.positive_definite and isinstance(matrix, Symmetric):
            return {matrix: PositiveDefinite(matrix.name, matrix.rows)}
        if condition.function == sympy.Q.symmetric and isinstance(matrix, MatrixSymbol):
            return _as_symmetric(matrix)
    for one, other in (condition.args, condition.args[::-1]) if isinstance(condition, Eq) else ():
        if isinstance(one, MatrixSymbol) and one.shape == getattr(other, "shape", None):
            if other == sympy.Transpose(one):
                return _as_symmetric(one)
            # The symbol's own symmetry would be lost, and with it part of the domain.
            if not other.has(one) and not isinstance(one, Symmetric):
                return {one: other}
    return {}


def _as_symmetric(matrix: MatrixSymbol) -> dict[Expr, Expr]:
    if matrix.rows != matrix.cols:
        return {}
    return {
        matrix: matrix if isinstance(matrix, Symmetric) else Symmetric(matrix.name, matrix.rows)
    }


def _size_symbols(whole: Basic) -> list[sympy.Symbol]:
    leaves = whole.atoms(MatrixExpr)
    return ordered(
        {s for leaf in leaves for size in leaf.shape for s in sympy.S(size).free_symbols}
    )


def _argue(kind: type, sides: Sequence[Expr], domain: Conditions, is_equation: bool) -> _Argument:
    sizes = _size_symbols(sympy.Tuple(*sides))
    fixed = {c.lhs: c.rhs for c in domain if isinstance(c, Eq) and c.lhs in sizes}
    algebra = Algebra(fixed)
    algebra.known = known = tuple(_scalar_conditions(algebra, domain))
    forms, own = [], []
    for side in sides:
        algebra.partial = []
        forms.append(algebra.form(side))
        own.append(gaps(sympy.Tuple(*dict.fromkeys(algebra.partial)), known))
    needed = list(dict.fromkeys(own[0] + own[1]))
    defined = known + tuple(need for need in needed if isinstance(need, Boolean))

    left, right = (Form(forms[1 - i].shape, {}) if sides[i] == 0 else forms[i] for i in (0, 1))
    if left.shape != right.shape:
        raise _SidesDifferError(left.shape, right.shape)
    if kind is Eq:
        difference = total(left.shape, [(1, left), (-1, right)])
        is_true = _vanishes(algebra, difference, defined, _MOST_CLEARINGS)
    else:
        is_true = left.shape == SCALAR and holds(
            kind(left.value, right.value, evaluate=False), defined
        )

    def is_given(need: Basic, theirs: list[Basic]) -> bool:
        if not isinstance(need, Boolean):
            return need in theirs and not is_equation
        given = tuple(each for each in theirs if isinstance(each, Boolean))
        return is_equation or need in theirs or holds(need, known + given)

    def shown(need: Basic) -> Basic:
        return _replaced(need, algebra.meanings)

    unmatched = (n for mine, theirs in (own, own[::-1]) for n in mine if not is_given(n, theirs))
    return _Argument(is_true, list(map(shown, needed)), next(map(shown, unmatched), None))


def _scalar_conditions(algebra: Algebra, domain: Conditions) -> Iterator[Basic]:
    for condition in domain:
        if condition.has(sympy.AppliedPredicate):
            continue
        try:
            yield algebra.scalar(condition)
        except (MismatchError, UnsupportedError):
            continue  # a proof without it is a proof with it


def _vanishes(algebra: Algebra, form: Form, known: Conditions, clearings: int) -> bool:
    """Whether each coefficient is zero, perhaps once an inverse at either end is cleared."""
    terms = {
        word: coefficient
        for word, coefficient in form.terms.items()
        if not holds(Eq(coefficient, 0, evaluate=False), known)
    }
    if not terms or not clearings:
        return not terms
    form = Form(form.shape, terms)
    for end in (0, -1):
        for letter in sorted({word[end] for word in terms if word}):
            if letter.serial in algebra.inverted:
                matrix = algebra.inverse(algebra.word((letter,)))
                cleared = algebra.times(form, matrix) if end else algebra.times(matrix, form)
                if _vanishes(algebra, cleared, known, clearings - 1):
                    return True
    return False


def _carried_out(expression: Basic) -> Basic:
    """The expression with its derivatives carried out, and all else as it stands."""
    algebra = Algebra()
    done = {}
    for node in expression.atoms(Gradient, Hessian, sympy.Derivative):
        try:
            result = algebra.expression(algebra.form(node))
        except (MismatchError, UnsupportedError):
            continue
        is_demoted = isinstance(node, MatrixExpr) and not isinstance(result, MatrixExpr)
        done[node] = sympy.ImmutableMatrix([[result]]) if is_demoted else result
    return expression.xreplace(done)


def _points(
    whole: Basic, domain: Conditions, effort: tuple[int, int]
) -> Iterator[tuple[Point, Point]]:
    """Sizes, and points of all the scalars. Sizes of 1, and equal sizes, hide errors: they wait."""
    sizes = _size_symbols(whole)
    scalars = {s for s in whole.free_symbols if isinstance(s, sympy.Symbol)} - set(sizes)
    plain = [c for c in domain if not has_matrices(c) and not c.atoms(AppliedUndef)]
    stated = {
        int(n) + k for c in plain if c.has(*sizes) for n in c.atoms(sympy.Integer) for k in (0, 1)
    }
    values = [sympy.Integer(n) for n in dict.fromkeys([*_SIZES, *sorted(stated)]) if 0 < n <= 40]
    choices = sorted(
        islice(product(*([v for v in values if admits(size, v)] for size in sizes)), 2000),
        key=lambda choice: max(map(values.index, choice), default=0) - 2 * len(set(choice)),
    )
    wanted, count = effort[0], effort[1] * (1 if sizes else 3)
    for seed, choice in enumerate(choices):
        chosen = dict(zip(sizes, choice, strict=True))
        conditions = [condition.xreplace(chosen) for condition in plain]
        if sympy.false in conditions:
            continue
        for region in regions(scalars, [c for c in conditions if c != sympy.true]):
            for point in points(region, count, plain=max(2, count // 2), seed=seed):
                yield from [(chosen, {**chosen, **point})] * (1 if region.free else count)
        if not (wanted := wanted - 1):
            return


def _search(
    kind: type, sides: Sequence[Expr], domain: Conditions, effort: tuple[int, int]
) -> _Findings:
    whole = sympy.Tuple(*sides, *domain)
    sides, domain = list(map(_carried_out, sides)), tuple(map(_carried_out, domain))
    found = _Findings()
    with certify.precision(_BITS):
        for count, (sizes, point) in enumerate(_points(whole, domain, effort)):
            for seed in range(count * _TRIES, (count + 1) * _TRIES):
                evaluator = MatrixEvaluator(point, seed)
                try:
                    if not _is_inside(evaluator, domain):
                        continue
                    found.counterexample = _compared(kind, sides, evaluator, point)
                except MismatchError as error:
                    found.mismatch = error
                    found.counterexample = Counterexample(
                        point=_texts(sizes), printed="", derived=""
                    )
                except (NoValueError, PrecisionError, UnsupportedError) as error:
                    reason = str(error) or "the formula has no real value there"
                    found.obstacle = f"no sampled point gave an answer: {reason}"
                    continue
                if found.counterexample:
                    return found
                found.agreed += 1
                found.sizes[", ".join(f"{size} = {n}" for size, n in sizes.items())] = None
                break
    return found


def _is_inside(evaluator: MatrixEvaluator, domain: Conditions) -> bool:
    try:
        return all(map(evaluator.truth, domain))
    except MismatchError:
        raise UnsupportedError(
            "a condition on matrices must be A.T = A, A = ..., or scalar"
        ) from None


def _texts(point: Point) -> dict[str, str]:
    return {symbol.name: number_text(point[symbol]) for symbol in ordered(set(point))}


def _compared(
    kind: type, sides: Sequence[Expr], evaluator: MatrixEvaluator, point: Point
) -> Counterexample | None:
    values = [evaluator.matrix(side) for side in sides]
    left, right = (values[1 - i] * 0 if sides[i] == 0 else values[i] for i in (0, 1))
    if left.shape != right.shape:
        raise _SidesDifferError(left.shape, right.shape)
    if kind is not Eq and left.shape != SCALAR:
        raise UnsupportedError("an inequality between matrices is not covered")
    for i, j in product(range(left.rows), range(left.cols)):
        if _fails(kind, left[i, j], right[i, j]):
            entry = "" if left.shape == SCALAR else f" in entry ({i + 1}, {j + 1})"
            printed, derived = value_texts(left[i, j], right[i, j])
            coordinates = {**_texts(point), **dict(sorted(evaluator.drawn.items()))}
            return Counterexample(point=coordinates, printed=printed + entry, derived=derived)
    return None


def _fails(kind: type, left: Any, right: Any) -> bool:
    compare, difference = COMPARISONS[kind], left - right
    if isinstance(difference, fmpq) or difference.is_exact() or not difference.contains(0):
        return not compare(difference, 0)
    scale = max(abs(arb(left)).lower(), abs(arb(right)).lower(), arb(1))
    if compare(0, 0) and difference.rad() < scale * arb(2) ** -(_BITS // 2):
        return False
    raise certify.UndecidedError("the sides could not be told apart")
