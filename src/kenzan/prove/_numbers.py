"""Verdicts on a paper's numerical results: quoted numbers, and stated directions."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

import sympy
from flint import arb, fmpq
from sympy.core.function import AppliedUndef

from kenzan import certify
from kenzan.claims import Quoted, Rounded, Trend
from kenzan.errors import InputError, PrecisionError
from kenzan.prove._abbreviations import assumptions, spelled
from kenzan.prove._binding import with_plain_binders
from kenzan.prove._closed import closed, closed_at
from kenzan.prove._defined import Conditions, gaps
from kenzan.prove._derivatives import before_differentiating, differentiated, is_continuous
from kenzan.prove._display import formula, number_text, value_text, value_texts
from kenzan.prove._evaluate import Evaluator, NoValueError, UnsupportedError, is_true
from kenzan.prove._preparation import as_sympy, written_out
from kenzan.prove._relations import undecided
from kenzan.prove._sampling import admits
from kenzan.verdicts import Counterexample, Judgement, Verdict

_BITS = 2048
_MOST_ROUNDED_INPUTS = 8


def judge_quoted(statement: Quoted, domain: Conditions) -> Judgement:
    if domain:
        raise InputError("a quoted number has `inputs`, not a domain")
    printed = statement.printed
    quoted = printed if isinstance(printed, Rounded) else Rounded(printed)
    inputs = {key: _exact(value) for key, value in statement.inputs.items()}
    boxes = {key: v.bounds for key, v in statement.inputs.items() if isinstance(v, Rounded)}
    for key, value in inputs.items():
        if isinstance(key, sympy.Symbol) and not admits(key, sympy.Rational(value)):
            raise InputError(f"the input {key} = {number_text(value)} breaks {key}'s assumptions")
    point = {key: sympy.Rational(value) for key, value in inputs.items()}
    for assumed in (each for key in statement.where for each in assumptions(key, strictly=False)):
        if is_true(spelled(assumed, statement.where).negated, point):
            raise InputError(f"at these inputs, `where` breaks the assumption {formula(assumed)}")
    if len(boxes) > _MOST_ROUNDED_INPUTS:
        raise InputError(f"at most {_MOST_ROUNDED_INPUTS} inputs can be rounded")
    try:
        with certify.precision(_BITS):
            nominal = _value(statement, inputs)
            judgement = _against_rounding(statement, quoted, nominal, inputs, boxes)
    except (PrecisionError, NoValueError, UnsupportedError) as error:
        judgement, nominal = undecided(f"no value was found: {error or 'it is undefined'}"), None
    is_function = not isinstance(statement.derived, sympy.Basic)
    derived = formula(_like(nominal, quoted) if is_function else statement.derived)
    return replace(judgement, printed=formula(quoted.text), derived=derived)


def _against_rounding(
    statement: Quoted,
    quoted: Rounded,
    nominal: Any,
    inputs: dict[Any, Fraction],
    boxes: dict[Any, tuple[Fraction, Fraction]],
) -> Judgement:
    low, high = map(_rational, quoted.bounds)
    if low <= nominal <= high:
        return _confirmed(f"{_like(nominal, quoted)} rounds to it")
    corners = [dict(zip(boxes, corner, strict=True)) for corner in product(*boxes.values())]
    values = [nominal, *(_value(statement, inputs | corner) for corner in corners if corner)]
    least, most = (pick(values, key=lambda value: arb(value).mid()) for pick in (min, max))
    spread = f"the rounded inputs give {_like(least, quoted)} to {_like(most, quoted)}"
    if least <= high and most >= low:
        if not any(low <= value <= high for value in values) and _may_jump(
            statement, inputs, boxes
        ):
            return undecided(f"{spread}, but perhaps not everything in between")
        return _confirmed(f"{_like(nominal, quoted)} at the printed inputs, but {spread}")
    if boxes and not statement.monotone:
        values = [_enclosure(statement, inputs, boxes)]
    elif boxes and (nominal is least or nominal is most) and least < most:
        return undecided(f"it is said to be monotone in its inputs, but is not: {spread}")
    if not (all(value > high for value in values) or all(value < low for value in values)):
        return undecided(f"{spread if boxes else _like(nominal, quoted)}: too close to call")
    evidence = "it is outside the printed number's rounding"
    if boxes:
        evidence = f"{spread}, all outside the printed number's rounding"
        evidence += f" ({statement.monotone})" if statement.monotone else ""
    point = {str(key): number_text(value) for key, value in inputs.items()}
    mismatch = Counterexample(point=point, printed=quoted.text, derived=_like(nominal, quoted))
    return Judgement(verdict=Verdict.REFUTED, evidence=evidence, counterexample=mismatch)


def _may_jump(
    statement: Quoted, inputs: dict[Any, Fraction], boxes: dict[Any, tuple[Fraction, Fraction]]
) -> bool:
    """Whether a formula may have a jump or a pole within the rounding of its inputs."""
    if not isinstance(statement.derived, sympy.Basic):
        return False
    within = [
        kind(key, sympy.Rational(end), evaluate=False)
        for key, value in inputs.items()
        for kind, end in zip((sympy.Ge, sympy.Le), boxes.get(key, (value, value)), strict=True)
    ]
    expression = closed(_expression(statement), within)
    return bool(gaps(expression, within)) or not all(is_continuous(expression, x) for x in boxes)


def _confirmed(evidence: str) -> Judgement:
    return Judgement(verdict=Verdict.CONFIRMED, evidence=evidence)


def _exact(value: Any) -> Fraction:
    if isinstance(value, Rounded):
        return value.value
    number = certify.exact(
        Fraction(value.p, value.q) if isinstance(value, sympy.Rational) else value
    )
    return Fraction(int(number.p), int(number.q))


def _rational(number: Fraction) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def _value(statement: Quoted, inputs: Mapping[Any, Fraction]) -> Any:
    if callable(statement.derived) and not isinstance(statement.derived, sympy.Basic):
        return _ball(statement.derived(**{str(key): value for key, value in inputs.items()}))
    point = {key: sympy.Rational(value) for key, value in inputs.items()}
    expression = _expression(statement)
    stand_in = before_differentiating(_as_written(statement))
    there = [sympy.Eq(key, value, evaluate=False) for key, value in point.items()]
    if stand_in.has(AppliedUndef) and gaps(closed(differentiated(stand_in), there), there):
        raise UnsupportedError("a derivative was not shown to exist")
    return Evaluator(point)(closed_at(expression, point))


def _as_written(statement: Quoted) -> sympy.Expr:
    return with_plain_binders(written_out(as_sympy(statement.derived), statement.where))


def _expression(statement: Quoted) -> sympy.Expr:
    expression = differentiated(_as_written(statement))
    if missing := sorted(map(str, expression.free_symbols - set(statement.inputs))):
        raise InputError(f"`inputs` gives no value to {', '.join(missing)}")
    return expression


def _enclosure(
    statement: Quoted, inputs: dict[Any, Fraction], boxes: dict[Any, tuple[Fraction, Fraction]]
) -> arb:
    """All the values that the rounded inputs allow, which for a function could be any."""
    if not isinstance(statement.derived, sympy.Basic):
        raise UnsupportedError("a function is known only at points; say why it is `monotone`")
    point: dict[Any, Any] = {key: _rational(value) for key, value in inputs.items()}
    point |= {key: arb(_rational(a)).union(arb(_rational(b))) for key, (a, b) in boxes.items()}
    return arb(Evaluator(point)(closed(_expression(statement), ())))


def _ball(value: Any) -> Any:
    """A computed value, with the uncertainty of its last certified digit."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return _rational(Fraction(value))
    decimal = getattr(value, "decimal", value)
    if not isinstance(decimal, Decimal) or not decimal.is_finite():
        raise InputError(f"expected an exact or certified value, not {type(value).__name__}")
    unit = arb(10) ** int(decimal.as_tuple().exponent)
    return arb(str(decimal)) + arb(0, unit / 2) if decimal else fmpq(0)


def _like(value: Any, quoted: Rounded) -> str:
    """A value in the style of the printed number, with three more digits."""
    if value is None:
        return "no value"
    digits = len(quoted.text.lower().partition("e")[0].strip("+-−%0.").replace(".", "")) + 3
    is_percentage = quoted.text.strip().endswith("%")
    return (
        value_text(value * 100, digits + 1) + "%"
        if is_percentage
        else value_text(value, digits + 1)
    )


def judge_trend(statement: Trend, domain: Conditions) -> Judgement:
    if statement.printed not in ("rises", "falls") or len(statement.at) < 2 or domain:
        raise InputError('a trend "rises" or "falls" along two or more points, and has no domain')
    if any(one == other for one, other in pairwise(statement.at)):
        raise InputError("a trend is taken along distinct points")
    direction = 1 if statement.printed == "rises" else -1
    with certify.precision(_BITS):
        values = [(point, _ball(statement.derived(point))) for point in statement.at]
        steps = [(a, b, (b[1] - a[1]) * direction) for a, b in pairwise(values)]
        wrong = next(((a, b) for a, b, change in steps if change <= 0), None)
        is_clear = all(change > 0 for _, _, change in steps)
    along = f"{statement.over} = {', '.join(map(number_text, statement.at))}"
    if wrong is not None:
        first, second = (f"at {statement.over} = {number_text(point)}" for point, _ in wrong)
        texts = value_texts(wrong[0][1], wrong[1][1])
        mismatch = Counterexample(
            point={}, printed=texts[0], derived=texts[1], sides=(f"{first}:", f"{second}:")
        )
        evidence = f"it does not {statement.printed[:-1]} between two points"
        judgement = Judgement(verdict=Verdict.REFUTED, evidence=evidence, counterexample=mismatch)
    elif is_clear:
        judgement = _confirmed(f"true along {along}")
    else:
        judgement = undecided("two neighbouring values agree in all the digits computed")
    return replace(
        judgement,
        printed=formula(f"{statement.printed} along {along}"),
        derived=formula(", ".join(value_text(value, 6) for _, value in values)),
    )
